"""The report of an assignment."""

from collections import Counter
from functools import partial
from typing import Any

from service.analysis.assignment.pictures import PROFILES_A_PICTURE, draw_loads, draw_profiles, profile_height
from service.reports.content import Picture, Report, Reporter, Result, Sheet, counted, feature, readable
from service.reports.riders import demand_notices, percent, period_words
from service.reports.speech import number, phrase, say, say_each
from service.reports.stored import retold

_MOST_PROFILES = 160
_PARTS = {
    "walk": phrase("Walking"),
    "wait": phrase("Waiting"),
    "ride": phrase("Riding"),
    "changePenalty": phrase("Penalty for changes"),
    "crowding": phrase("Crowding"),
}


def assignment_report(result: Result) -> Report:
    stops = {stop["id"]: stop for stop in result["stops"]}
    result = {**result, "routes": _told_apart(result["routes"])}
    return Report(
        title=say(
            "Riders on {network}, {period}", network=result["network"], period=period_words(result["period"])
        ),
        decision=_decision(result),
        standing=_method(result),
        notices=_notices(result),
        limits=None,
        figures=_figures(result),
        pictures=_pictures(result),
        sheets=_sheets(result, stops),
        features=[
            each
            for link in result["links"]
            for each in feature("LineString", [stops[link["from"]], stops[link["to"]]], link)
        ],
    )


def _told_apart(routes: list[Result]) -> list[Result]:
    """A bus and a trolleybus may both be route 7."""
    uses = Counter(route["name"] for route in routes)
    return [
        route if uses[route["name"]] == 1 else {**route, "name": f"{route['name']} ({route['routeId']})"}
        for route in routes
    ]


def _notices(result: Result) -> list[str]:
    notices = demand_notices(result["demand"])
    if result["demand"]["allInPeriod"]:
        notices.append(
            say(
                "The demand has no hours, so all {total:,.0f} of its trips are put in this period. If it "
                "is a whole day's, give the period's share with --trips.",
                total=result["trips"]["total"],
            )
        )
    return notices


def _decision(result: Result) -> str:
    trips = result["trips"]
    total = readable(trips["total"]) if result["meanMinutes"] is None else number(trips["total"], ",.0f")
    all_trips = (
        say("{count} estimated trips", count=total)
        if result["demand"]["estimated"]
        else say("{count} trips", count=total)
    )
    if result["meanMinutes"] is None:
        return say("None of the {all_trips} can be made in this period.", all_trips=all_trips)
    sentences = [
        say(
            "{all_trips} take {mean_minutes:.1f} minutes on average.",
            all_trips=all_trips,
            mean_minutes=result["meanMinutes"],
        )
    ]
    if trips["riding"]:
        fullest = max(result["routes"], key=lambda route: route["peakLoadPerVehicle"])
        aboard = fullest["peakLoadPerVehicle"]
        sentences.append(
            say(
                "The fullest vehicles are on route {name}, with {aboard:,.0f} aboard.",
                name=fullest["name"],
                aboard=aboard,
            )
        )
    if result["crowding"]:
        over = sum(route["peakLoadPerVehicle"] > route["capacity"] for route in result["routes"])
        if over:
            sentences.append(say("Loads are over capacity on {routes}.", routes=counted(over, "route")))
    if trips["notServed"] >= 0.5:
        share = percent(trips["notServed"] / trips["total"])
        sentences.append(
            say(
                "{not_served:,.0f} trips ({share}) cannot be made.",
                not_served=trips["notServed"],
                share=share,
            )
        )
    return " ".join(sentences)


def _method(result: Result) -> str:
    words = say(
        "Riders take the first vehicle of the lines that suit them, and wait half their joint headway. "
        "The average counts each change as {transfer_minutes} minutes more.",
        transfer_minutes=readable(result["transferMinutes"]),
    )
    if result["crowding"] is None:
        return " ".join([words, say("Vehicles are taken to have room for all.")])
    crowding = say(
        "Riders avoid crowded vehicles, to within {gap:.2%} of equilibrium.", gap=result["crowding"]["gap"]
    )
    return f"{words} {crowding}"


def _figures(result: Result) -> list[tuple[str, str]]:
    figures = [
        (say("{name}, a trip", name=say(name)), say("{parts:.1f} min", parts=result["parts"][part]))
        for part, name in _PARTS.items()
        if result["parts"][part]
    ]
    if result["meanChanges"] is not None:
        figures.append((say("Changes a trip"), number(result["meanChanges"], ".2f")))
    if result["oneSeatShare"] is not None:
        figures.append((say("Trips with a direct line"), number(result["oneSeatShare"], ".0%")))
    figures.append((say("Boardings"), number(result["boardings"], ",.0f")))
    figures.append((say("Vehicle-hours"), readable(round(result["vehicleHours"], 1))))
    figures.append((say("Vehicles in use at once"), readable(result["fleet"])))
    return figures


def _pictures(result: Result) -> list[Picture]:
    pictures = []
    if all("lat" in stop for stop in result["stops"]):
        caption = say(
            "Riders in the period, both ways and all routes together. Circles are where most of them change."
        )
        pictures.append(Picture(say("Loads"), caption, partial(draw_loads, result), height=7.5))
    routes = result["routes"][:_MOST_PROFILES]
    for first in range(0, len(routes), PROFILES_A_PICTURE):
        some = routes[first : first + PROFILES_A_PICTURE]
        pictures.append(
            Picture(
                say(
                    "Load profiles of routes {first} to {last}, by boardings",
                    first=first + 1,
                    last=first + len(some),
                ),
                say(
                    "Riders aboard between stops: one way above the line and the way back below it, each "
                    "route to its own scale. Every link is in links.csv."
                ),
                partial(draw_profiles, result, some),
                profile_height(len(some)),
            )
        )
    return pictures


def _sheets(result: Result, stops: dict[str, Any]) -> list[Sheet]:
    names = {route["routeId"]: route["name"] for route in result["routes"]}
    routes = [
        [
            route["name"],
            retold(route["mode"].lower()),
            route["runs"],
            round(route["vehicleHours"], 1),
            round(route["boardings"], 1),
            round(route["boardings"] / route["vehicleHours"], 1) if route["vehicleHours"] else None,
            round(route["peakLoad"], 1),
            round(route["peakLoadPerVehicle"], 1),
            stops[route["peakFrom"]].get("name"),
        ]
        for route in result["routes"]
    ]
    links = [
        [
            names[link["routeId"]],
            stops[link["from"]].get("name"),
            stops[link["to"]].get("name"),
            round(link["riders"], 1),
            link["runs"],
            round(link["riders"] / link["runs"], 1),
        ]
        for link in sorted(result["links"], key=lambda link: -link["riders"])
    ]
    changes = [[place.get("name", place["id"]), round(place["changes"], 1)] for place in result["changes"]]
    lost = [
        [
            end.get("name", end["id"]),
            round(end["leaving"], 1),
            round(end["arriving"], 1),
            retold(end["reason"]),
        ]
        for end in result["notServed"]
    ]
    route_headings = say_each(
        "Route",
        "Mode",
        "Runs",
        "Vehicle-hours",
        "Boardings",
        "For each hour",
        "Peak load",
        "In a vehicle",
        "Peak after",
    )
    return [
        Sheet(
            "routes",
            say("Routes"),
            route_headings,
            routes,
            say("The peak load is all the period's riders on the busiest link, one way."),
            is_headline=True,
        ),
        Sheet(
            "links",
            say("The busiest links"),
            say_each("Route", "From", "To", "Riders", "Runs", "In a vehicle"),
            links,
        ),
        Sheet("changes", say("Where riders change"), say_each("Place", "Changes"), changes),
        Sheet(
            "not-served",
            say("Who is not served"),
            say_each("Where", "Trips from it", "Trips to it", "Why"),
            lost,
        ),
    ]


REPORTER = Reporter(assignment_report, sheets=["routes", "links", "changes", "not-served"])
