"""The report of an assignment."""

from collections import Counter
from functools import partial
from typing import Any

from service.analysis.assignment.pictures import PROFILES_A_PICTURE, draw_loads, draw_profiles, profile_height
from service.reports.content import Picture, Report, Reporter, Result, Sheet, counted, feature, readable
from service.reports.riders import demand_notices, percent, period_words

_MOST_PROFILES = 160
_PARTS = {
    "walk": "Walking",
    "wait": "Waiting",
    "ride": "Riding",
    "changePenalty": "Penalty for changes",
    "crowding": "Crowding",
}


def assignment_report(result: Result) -> Report:
    stops = {stop["id"]: stop for stop in result["stops"]}
    result = {**result, "routes": _told_apart(result["routes"])}
    return Report(
        title=f"Riders on {result['network']}, {period_words(result['period'])}",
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
            f"The demand has no hours, so all {result['trips']['total']:,.0f} of its trips are put in this "
            "period. If it is a whole day's, give the period's share with --trips."
        )
    return notices


def _decision(result: Result) -> str:
    trips = result["trips"]
    whose = "estimated trips" if result["demand"]["estimated"] else "trips"
    if result["meanMinutes"] is None:
        return f"None of the {readable(trips['total'])} {whose} can be made in this period."
    words = f"{trips['total']:,.0f} {whose} take {result['meanMinutes']:.1f} minutes on average."
    if trips["riding"]:
        fullest = max(result["routes"], key=lambda route: route["peakLoadPerVehicle"])
        aboard = fullest["peakLoadPerVehicle"]
        words += f" The fullest vehicles are on route {fullest['name']}, with {aboard:,.0f} aboard."
    if result["crowding"]:
        over = sum(route["peakLoadPerVehicle"] > route["capacity"] for route in result["routes"])
        if over:
            words += f" Loads are over capacity on {counted(over, 'route')}."
    if trips["notServed"] >= 0.5:
        share = percent(trips["notServed"] / trips["total"])
        words += f" {trips['notServed']:,.0f} trips ({share}) cannot be made."
    return words


def _method(result: Result) -> str:
    words = (
        "Riders take the first vehicle of the lines that suit them, and wait half their joint headway. "
        f"The average counts each change as {readable(result['transferMinutes'])} minutes more."
    )
    if result["crowding"] is None:
        return f"{words} Vehicles are taken to have room for all."
    return f"{words} Riders avoid crowded vehicles, to within {result['crowding']['gap']:.2%} of equilibrium."


def _figures(result: Result) -> list[tuple[str, str]]:
    figures = [
        (f"{name}, a trip", f"{result['parts'][part]:.1f} min")
        for part, name in _PARTS.items()
        if result["parts"][part]
    ]
    if result["meanChanges"] is not None:
        figures.append(("Changes a trip", f"{result['meanChanges']:.2f}"))
    if result["oneSeatShare"] is not None:
        figures.append(("Trips with a direct line", f"{result['oneSeatShare']:.0%}"))
    figures.append(("Boardings", f"{result['boardings']:,.0f}"))
    figures.append(("Vehicle-hours", readable(round(result["vehicleHours"], 1))))
    figures.append(("Vehicles in use at once", readable(result["fleet"])))
    return figures


def _pictures(result: Result) -> list[Picture]:
    pictures = []
    if all("lat" in stop for stop in result["stops"]):
        caption = (
            "Riders in the period, both ways and all routes together. Circles are where most of them change."
        )
        pictures.append(Picture("Loads", caption, partial(draw_loads, result), height=7.5))
    routes = result["routes"][:_MOST_PROFILES]
    for first in range(0, len(routes), PROFILES_A_PICTURE):
        some = routes[first : first + PROFILES_A_PICTURE]
        pictures.append(
            Picture(
                f"Load profiles of routes {first + 1} to {first + len(some)}, by boardings",
                "Riders aboard between stops: one way above the line and the way back below it, "
                "each route to its own scale. Every link is in links.csv.",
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
            route["mode"].lower(),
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
        [end.get("name", end["id"]), round(end["leaving"], 1), round(end["arriving"], 1), end["reason"]]
        for end in result["notServed"]
    ]
    route_headings = [
        "Route",
        "Mode",
        "Runs",
        "Vehicle-hours",
        "Boardings",
        "For each hour",
        "Peak load",
        "In a vehicle",
        "Peak after",
    ]
    return [
        Sheet(
            "routes",
            "Routes",
            route_headings,
            routes,
            "The peak load is all the period's riders on the busiest link, one way.",
            is_headline=True,
        ),
        Sheet("links", "The busiest links", ["Route", "From", "To", "Riders", "Runs", "In a vehicle"], links),
        Sheet("changes", "Where riders change", ["Place", "Changes"], changes),
        Sheet("not-served", "Who is not served", ["Where", "Trips from it", "Trips to it", "Why"], lost),
    ]


REPORTER = Reporter(assignment_report, sheets=["routes", "links", "changes", "not-served"])
