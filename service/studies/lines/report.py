"""The report of a line plan."""

from functools import partial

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
from service.studies.lines.pictures import draw_frontier, draw_runs, draw_services


def line_report(result: Result) -> Report:
    stops = {stop["id"]: stop for stop in result["stops"]}
    services = result["services"]
    share = result["directPassengers"] / result["passengers"]
    lines = len({each["line"] for each in services})
    carried = "all" if share > 1 - 1e-9 else f"{min(share, 0.999):.1%} of the"
    return Report(
        title="Line plan",
        decision=f"Run {counted(lines, 'line')} at a cost of {readable(result['cost'])}, "
        f"which takes {carried} {readable(result['passengers'])} passengers to "
        "their destination without a change.",
        standing=standing(result),
        limits=result["bindingLimits"],
        figures=[
            ("Cost", readable(result["cost"])),
            ("Direct passengers", readable(result["directPassengers"])),
            (
                f"Runs each way in {result['periodHours']:g} h",
                readable(sum(each["runs"] for each in services)),
            ),
            ("Goal deviation", readable(result["deviation"])),
        ],
        pictures=_pictures(result),
        sheets=_sheets(result, {name: stop["name"] for name, stop in stops.items()}),
        features=[
            drawn
            for each in services
            for drawn in feature(
                "LineString",
                [stops[stop] for stop in each["stops"]],
                {key: each[key] for key in each if key != "direct"},
            )
        ],
    )


def _pictures(result: Result) -> list[Picture]:
    if len(result["services"]) <= len(COLOURS):
        caption = "Each colour is one line and type of train."
        pictures = [Picture("The plan", caption, partial(draw_services, result), 4.6)]
    else:
        caption = "A link is wider the more trains run on it."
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
    headings = ["Line", "From", "To", "Type", "Runs", "Headway (min)", "Trains", "Direct passengers", "Cost"]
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
    headings = ["Lines", "Count", "Cost", "Direct passengers", "Trains", "Links short of seats"]
    rows = [
        [
            name,
            len({each["line"] for each in plan["services"]}),
            plan["cost"],
            plan["directPassengers"],
            sum(kind["used"] for kind in plan["fleet"]),
            sum(link["seats"] < link["demand"] for link in plan["links"]),
        ]
        for name, plan in (("Today", result["today"]), ("The plan", result))
    ]
    note = "Today's lines are costed by the same rates, all with the largest type of train."
    return Sheet("today", "Beside today's lines", headings, rows, note, is_headline=True)


def _frontier_sheet(result: Result) -> Sheet:
    headings = ["Cost", "Direct passengers", "Services"]
    rows = [[each["cost"], each["directPassengers"], len(each["services"])] for each in result["frontier"]]
    return Sheet("frontier", "Frontier", headings, rows, frontier_note(result), is_headline=True)


def _links_sheet(result: Result, names: dict[str, str]) -> Sheet:
    headings = ["Between", "And", "Passengers", "Seats", "Full (%)", "Trains", "Limit"]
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
    return Sheet("fleet", "Fleet", ["Type", "Trains used", "Trains available"], rows)


REPORTER = Reporter(line_report, sheets=("services", "today", "frontier", "links", "fleet"))
