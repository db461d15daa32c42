"""The report of a line plan."""

from functools import partial

from planning.inputs.vehicles import plural
from service.reports.content import (
    Picture,
    Report,
    Reporter,
    Result,
    Sheet,
    counted,
    feature,
    frontier_note,
    readable,
    standing,
)
from service.reports.drawing import COLOURS
from service.reports.ridden import is_worse
from service.reports.riders import percent
from service.reports.speech import say, say_each
from service.reports.stored import retold
from service.studies.lines.fields import direct_of, passengers_of, paths_of
from service.studies.lines.pictures import draw_frontier, draw_runs, draw_services

_MOST_OF_A_DAY = 16  # hours


def line_report(result: Result) -> Report:
    stops = {stop["id"]: stop for stop in result["stops"]}
    services = result["services"]
    everyone = passengers_of(result)
    share = direct_of(result) / everyone
    lines = len({each["line"] for each in services})
    cost, passengers = readable(result["cost"]), readable(everyone)
    if share > 1 - 1e-9:
        decision = say(
            "The plan runs {lines} at a cost of {cost}, and takes all {passengers} passengers to their "
            "destination without a change.",
            lines=counted(lines, "line"),
            cost=cost,
            passengers=passengers,
        )
    else:
        decision = say(
            "The plan runs {lines} at a cost of {cost}, and takes {share:.1%} of the {passengers} "
            "passengers to their destination without a change.",
            lines=counted(lines, "line"),
            cost=cost,
            share=min(share, 0.999),
            passengers=passengers,
        )
    return Report(
        title=say("Line plan"),
        decision=decision,
        standing=standing(result),
        notices=_notices(result),
        limits=result["bindingLimits"],
        figures=_figures(result),
        pictures=_pictures(result),
        sheets=_sheets(result, {name: stop["name"] for name, stop in stops.items()}),
        features=[
            drawn
            for each in services
            for path in paths_of(each)
            for drawn in feature(
                "LineString",
                [stops[stop] for stop in path],
                {key: each[key] for key in each if key not in ("direct", "ways")},
            )
        ],
    )


def _vehicles(result: Result) -> str:
    return retold(plural(result.get("vehicle", "train")))


def _vehicle(result: Result) -> str:
    return retold(result.get("vehicle", "train"))


def _notices(result: Result) -> list[str]:
    notices = []
    if "ridden" in result and is_worse(result["ridden"]):
        notices.append(
            say(
                "This model does not count waiting. Lower max_headway_minutes, or use `masir plan "
                "redesign`, which plans for riders' time."
            )
        )
    if result.get("today") and "period" not in result and result["periodHours"] < _MOST_OF_A_DAY:
        notices.append(
            say(
                "The plan is for {period_hours} hours, but today's lines are costed for the whole day, and "
                "the plan's scenario replaces the whole day. Name the hours with `from` and `to`.",
                period_hours=readable(result["periodHours"]),
            )
        )
    if result.get("unlinkedTrips"):
        notices.append(
            say(
                "No links join the two ends of {unlinked_trips} of the trips. The model plans no seats for "
                "them, and counts them as not direct.",
                unlinked_trips=percent(result["unlinkedTrips"] / result["trips"]),
            )
        )
    return notices


def _figures(result: Result) -> list[tuple[str, str]]:
    def measures(plan: Result) -> list[str]:
        lines = len({each["line"] for each in plan["services"]})
        return [readable(plan["cost"]), percent(direct_of(plan) / passengers_of(plan)), readable(lines)]

    names = say_each("Cost", "Passengers with no change", "Lines")
    if not result.get("today"):
        runs = readable(sum(each["runs"] for each in result["services"]))
        name = say("Runs each way in {period_hours:g} h", period_hours=result["periodHours"])
        return [*zip(names, measures(result), strict=True), (name, runs)]
    both = zip(names, measures(result["today"]), measures(result), strict=True)
    return [(say("{name} (today {today})", name=name, today=today), planned) for name, today, planned in both]


def _pictures(result: Result) -> list[Picture]:
    if len(result["services"]) <= len(COLOURS):
        caption = say("Each colour is one line and type of {vehicle}.", vehicle=_vehicle(result))
        pictures = [
            Picture(
                say("The plan"), caption, partial(draw_services, result), 6.5 if result["routes"] else 4.6
            )
        ]
    else:
        caption = say("A link is wider the more {vehicles} run on it.", vehicles=_vehicles(result))
        pictures = [Picture(say("The plan"), caption, partial(draw_runs, result), 6.5)]
    if "frontier" in result:
        pictures.append(
            Picture(say("What more money buys"), frontier_note(result), partial(draw_frontier, result), 3.6)
        )
    return pictures


def _sheets(result: Result, names: dict[str, str]) -> list[Sheet]:
    sheets = [_services_sheet(result, names)]
    if result.get("today"):
        sheets.append(_today_sheet(result))
    if "frontier" in result:
        sheets.append(_frontier_sheet(result))
    return [*sheets, _links_sheet(result, names), _fleet_sheet(result)]


def _services_sheet(result: Result, names: dict[str, str]) -> Sheet:
    # A two-way study's model counts only the busier direction of each pair.
    direct = say("Direct passengers") if result.get("byDirection") else say("Direct, the busier way")
    vehicles = _vehicles(result).capitalize()
    headings = [
        say("Line"),
        say("From"),
        say("To"),
        say("Type"),
        say("Runs"),
        say("Headway (min)"),
        vehicles,
        direct,
        say("Cost"),
    ]
    rows = [
        [
            each["line"],
            names[each["stops"][0]],
            names[each["stops"][-1]],
            *(each[key] for key in ("type", "runs", "headwayMinutes", "trains", "directPassengers", "cost")),
        ]
        for each in sorted(result["services"], key=lambda each: -each["directPassengers"])
    ]
    return Sheet("services", say("Services"), headings, rows, is_headline=True)


def _today_sheet(result: Result) -> Sheet:
    vehicles = _vehicles(result).capitalize()
    headings = [
        say("Lines"),
        say("Count"),
        say("Cost"),
        say("Direct passengers"),
        vehicles,
        say("Links short of seats"),
    ]
    rows = [
        [
            name,
            len({each["line"] for each in plan["services"]}),
            plan["cost"],
            direct_of(plan),
            sum(kind["used"] for kind in plan["fleet"]),
            sum(link["seats"] < link["demand"] for link in plan["links"]),
        ]
        for name, plan in ((say("Today"), result["today"]), (say("The plan"), result))
    ]
    note = say(
        "Today's lines are costed by the same rates, all with the largest {vehicle}. Seats are set "
        "against the riders whose shortest path takes the link, though they may go another way.",
        vehicle=_vehicle(result),
    )
    return Sheet("today", say("Beside today's lines"), headings, rows, note, is_headline=True)


def _frontier_sheet(result: Result) -> Sheet:
    headings = say_each("Cost", "Direct passengers", "Services")
    rows = [[each["cost"], direct_of(each), len(each["services"])] for each in result["frontier"]]
    return Sheet("frontier", say("Frontier"), headings, rows, frontier_note(result), is_headline=True)


def _links_sheet(result: Result, names: dict[str, str]) -> Sheet:
    ends = say_each("From", "To") if result.get("byDirection") else say_each("Between", "And")
    headings = [
        *ends,
        say("Passengers"),
        say("Seats"),
        say("Full (%)"),
        _vehicles(result).capitalize(),
        say("Limit"),
    ]
    rows = [
        [
            names[link["from"]],
            names[link["to"]],
            link["demand"],
            link["seats"],
            100 * link["demand"] / (link["seats"] or 1),
            link["runs"],
            link["maxTrains"],
        ]
        for link in sorted(result["links"], key=lambda link: -link["demand"])
    ]
    return Sheet("links", say("Links"), headings, rows)


def _fleet_sheet(result: Result) -> Sheet:
    rows = [[each["type"], each["used"], each["trains"]] for each in result["fleet"]]
    vehicles = _vehicles(result).capitalize()
    return Sheet(
        "fleet",
        say("Fleet"),
        [
            say("Type"),
            say("{vehicles} used", vehicles=vehicles),
            say("{vehicles} available", vehicles=vehicles),
        ],
        rows,
    )


REPORTER = Reporter(line_report, sheets=("services", "today", "frontier", "links", "fleet"))
