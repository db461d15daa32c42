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
from service.studies.lines.fields import direct_of, passengers_of, paths_of
from service.studies.lines.pictures import draw_frontier, draw_runs, draw_services

_MOST_OF_A_DAY = 16  # hours


def line_report(result: Result) -> Report:
    stops = {stop["id"]: stop for stop in result["stops"]}
    services = result["services"]
    everyone = passengers_of(result)
    share = direct_of(result) / everyone
    lines = len({each["line"] for each in services})
    carried = "all" if share > 1 - 1e-9 else f"{min(share, 0.999):.1%} of the"
    return Report(
        title="Line plan",
        decision=f"The plan runs {counted(lines, 'line')} at a cost of {readable(result['cost'])}, "
        f"and takes {carried} {readable(everyone)} passengers to their destination without a change.",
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
    return plural(result.get("vehicle", "train"))


def _notices(result: Result) -> list[str]:
    notices = []
    if "ridden" in result and is_worse(result["ridden"]):
        notices.append(
            "This model does not count waiting. Lower max_headway_minutes, or use `masir plan redesign`, "
            "which plans for riders' time."
        )
    if result.get("today") and "period" not in result and result["periodHours"] < _MOST_OF_A_DAY:
        notices.append(
            f"The plan is for {readable(result['periodHours'])} hours, but today's lines are costed for the "
            "whole day, and the plan's scenario replaces the whole day. Name the hours with `from` and `to`."
        )
    if result.get("unlinkedTrips"):
        notices.append(
            f"No links join the two ends of {percent(result['unlinkedTrips'] / result['trips'])} of the "
            "trips. The model plans no seats for them, and counts them as not direct."
        )
    return notices


def _figures(result: Result) -> list[tuple[str, str]]:
    def measures(plan: Result) -> list[str]:
        lines = len({each["line"] for each in plan["services"]})
        return [readable(plan["cost"]), percent(direct_of(plan) / passengers_of(plan)), readable(lines)]

    names = ["Cost", "Passengers with no change", "Lines"]
    if not result.get("today"):
        runs = readable(sum(each["runs"] for each in result["services"]))
        name = f"Runs each way in {result['periodHours']:g} h"
        return [*zip(names, measures(result), strict=True), (name, runs)]
    both = zip(names, measures(result["today"]), measures(result), strict=True)
    return [(f"{name} (today {today})", planned) for name, today, planned in both]


def _pictures(result: Result) -> list[Picture]:
    if len(result["services"]) <= len(COLOURS):
        caption = f"Each colour is one line and type of {result.get('vehicle', 'train')}."
        pictures = [
            Picture("The plan", caption, partial(draw_services, result), 6.5 if result["routes"] else 4.6)
        ]
    else:
        caption = f"A link is wider the more {_vehicles(result)} run on it."
        pictures = [Picture("The plan", caption, partial(draw_runs, result), 6.5)]
    if "frontier" in result:
        pictures.append(
            Picture("What more money buys", frontier_note(result), partial(draw_frontier, result), 3.6)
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
    direct = "Direct passengers" if result.get("byDirection") else "Direct, the busier way"
    vehicles = _vehicles(result).capitalize()
    headings = ["Line", "From", "To", "Type", "Runs", "Headway (min)", vehicles, direct, "Cost"]
    rows = [
        [
            each["line"],
            names[each["stops"][0]],
            names[each["stops"][-1]],
            *(each[key] for key in ("type", "runs", "headwayMinutes", "trains", "directPassengers", "cost")),
        ]
        for each in sorted(result["services"], key=lambda each: -each["directPassengers"])
    ]
    return Sheet("services", "Services", headings, rows, is_headline=True)


def _today_sheet(result: Result) -> Sheet:
    vehicles = _vehicles(result).capitalize()
    headings = ["Lines", "Count", "Cost", "Direct passengers", vehicles, "Links short of seats"]
    rows = [
        [
            name,
            len({each["line"] for each in plan["services"]}),
            plan["cost"],
            direct_of(plan),
            sum(kind["used"] for kind in plan["fleet"]),
            sum(link["seats"] < link["demand"] for link in plan["links"]),
        ]
        for name, plan in (("Today", result["today"]), ("The plan", result))
    ]
    note = (
        f"Today's lines are costed by the same rates, all with the largest {result.get('vehicle', 'train')}. "
        "Seats are set against the riders whose shortest path takes the link, though they may go another way."
    )
    return Sheet("today", "Beside today's lines", headings, rows, note, is_headline=True)


def _frontier_sheet(result: Result) -> Sheet:
    headings = ["Cost", "Direct passengers", "Services"]
    rows = [[each["cost"], direct_of(each), len(each["services"])] for each in result["frontier"]]
    return Sheet("frontier", "Frontier", headings, rows, frontier_note(result), is_headline=True)


def _links_sheet(result: Result, names: dict[str, str]) -> Sheet:
    ends = ["From", "To"] if result.get("byDirection") else ["Between", "And"]
    headings = [*ends, "Passengers", "Seats", "Full (%)", _vehicles(result).capitalize(), "Limit"]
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
    return Sheet("links", "Links", headings, rows)


def _fleet_sheet(result: Result) -> Sheet:
    rows = [[each["type"], each["used"], each["trains"]] for each in result["fleet"]]
    vehicles = _vehicles(result).capitalize()
    return Sheet("fleet", "Fleet", ["Type", f"{vehicles} used", f"{vehicles} available"], rows)


REPORTER = Reporter(line_report, sheets=("services", "today", "frontier", "links", "fleet"))
