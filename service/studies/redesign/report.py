"""The report of a redesign."""

from functools import partial
from typing import Any

from planning.redesign.outcome import in_riders_order
from service.reports.content import Picture, Report, Reporter, Result, Sheet, feature
from service.reports.gains import gains_map
from service.reports.riders import percent, period_words
from service.reports.speech import listed, number, say, say_each
from service.reports.stored import retold
from service.studies.redesign import pictures, words

Pair = tuple[Result | None, Result | None]  # a line today, and in the plan


def redesign_report(result: Result) -> Report:
    stops = {stop["id"]: stop for stop in result["stops"]}
    title = say("Redesign")
    if result["isOfTimetable"]:
        period = period_words(result["period"])
        title = (
            say("Redesign of {network}, {period}", network=result["network"], period=period)
            if result["network"]
            else say("Redesign of the network, {period}", period=period)
        )
    return Report(
        title=title,
        decision=words.decision(result),
        standing=words.standing(result),
        limits=None,
        figures=_figures(result),
        pictures=_pictures(result),
        sheets=_sheets(result, stops) if result["waiting"] else [_routes(result, stops)],
        features=[
            each
            for line in result["services"]
            for way in line["ways"]
            for each in feature("LineString", [stops[stop] for stop in way["stops"]], _properties(line))
        ],
        notices=words.notices(result),
    )


def _properties(line: Result) -> dict[str, Any]:
    return {
        key: line[key] for key in ("name", "mode", "change", "headwayMinutes", "boardings") if key in line
    }


def _is_a_change(result: Result) -> bool:
    return bool(result["isOfTimetable"] and not result["isToday"])


def _figures(result: Result) -> list[tuple[str, str]]:
    if not result["waiting"]:
        return [
            (say("Minutes a trip"), number(result["meanMinutes"], ".2f")),
            (say("Minutes of route, one way"), number(result["routeMinutes"], ",.0f")),
        ]

    def both(before: float | None, after: float, form: str) -> str:
        if before is None or not _is_a_change(result):
            return number(after, form)
        return say("{before}\u202f→\u202f{after}", before=number(before, form), after=number(after, form))

    hours = result["vehicleHours"]
    figures = [(say("Vehicle-hours in the period"), both(hours["today"], hours["plan"], ",.0f"))]
    ridden = result["ridden"]
    if not ridden:
        today, plan = (result["estimate"][side] or {} for side in ("today", "plan"))
        return [
            (
                say("Minutes a trip, with the penalty for changes"),
                both(today.get("meanMinutes"), plan["meanMinutes"], ".1f"),
            ),
            (say("Changes a trip"), both(today.get("meanChanges"), plan["meanChanges"], ".2f")),
            *figures,
        ]
    changes = ridden["transfers"] or {"base": 0, "scenario": 0}
    figures = [
        (say("Minutes a trip"), both(*words.minutes_a_trip(result), ".1f")),
        (say("Changes a trip"), both(changes["base"], changes["scenario"], ".2f")),
        *figures,
        (say("Vehicles in use at once"), both(ridden["fleet"]["base"], ridden["fleet"]["scenario"], ",.0f")),
    ]
    if _is_a_change(result):
        bands = ridden["bands"]
        far_slower = sum(bands["passengers"][bands["edges"].index(300) + 1 :]) / ridden["passengers"]["total"]
        far_quicker = (
            sum(bands["passengers"][: bands["edges"].index(-300) + 1]) / ridden["passengers"]["total"]
        )
        figures += [
            (say("Trips quicker by 5 minutes or more"), percent(far_quicker)),
            (say("Trips slower by 5 minutes or more"), percent(far_slower)),
            (say("Places that must walk to another stop"), number(len(result["stopsLeft"]), ",")),
        ]
    return figures


def _pictures(result: Result) -> list[Picture]:
    caption = say("Each is named at its ends. Lines that share a street are drawn side by side.")
    shown = [
        Picture(say("The lines"), caption, partial(pictures.draw_lines, result, result["services"]), 7.5)
    ]
    if _is_a_change(result):
        shown = [
            *(gains_map(result["ridden"]) if result["ridden"] else ()),
            Picture(
                say("The lines today"), caption, partial(pictures.draw_lines, result, result["today"]), 7.5
            ),
            Picture(say("The lines in the plan"), say("In the same colours."), shown[0].draw, 7.5),
            Picture(
                say("Where there is more service, and less"),
                say(
                    "Vehicles from stop to stop in the period, all lines together. Where none runs any more, "
                    "another stop is within a short walk."
                ),
                partial(pictures.draw_service_change, result),
                7.5,
            ),
            *_line_by_line(result),
        ]
    if "frontier" in result:
        caption = say(
            "Each point is a plan for another budget, searched more briefly. There may be better ones."
        )
        shown.append(
            Picture(
                say("Riders' time against vehicle-hours"), caption, partial(pictures.draw_frontier, result)
            )
        )
    return shown


def _pairs(result: Result) -> list[Pair]:
    today = result["today"]
    pairs: list[Pair] = [
        (None if line["continues"] is None else today[line["continues"]], line) for line in result["services"]
    ]
    pairs += [(line, None) for line in words.withdrawn_lines(result)]
    return sorted(pairs, key=lambda pair: in_riders_order((pair[1] or pair[0] or {})["name"]))


def _line_by_line(result: Result) -> list[Picture]:
    moved = [(old, new) for old, new in _pairs(result) if new and new["change"] in ("rerouted", "new")]
    shown = []
    for first in range(0, len(moved), pictures.LINES_A_PICTURE):
        some = moved[first : first + pictures.LINES_A_PICTURE]
        shown.append(
            Picture(
                say("Line by line") if not first else say("Line by line, continued"),
                say("Today's route is the grey band, and the plan's is in colour."),
                partial(pictures.draw_line_by_line, result, some),
                pictures.line_by_line_height(len(some)),
            )
        )
    return shown


def _sheets(result: Result, stops: dict[str, Any]) -> list[Sheet]:
    sheets = [_lines(result, stops), _timetable(result, stops)]
    if _is_a_change(result):
        by_vehicles = [
            [retold(each["vehicles"]).capitalize(), round(each["today"], 1), round(each["plan"], 1)]
            for each in result["vehicleHours"]["byVehicles"]
        ]
        termini = [
            [line["name"], stop] for line in result["services"] for stop in dict.fromkeys(line["newTermini"])
        ]
        sheets += [
            Sheet(
                "fleet",
                say("Vehicle-hours by kind of vehicle"),
                say_each("Kind", "Today", "Plan"),
                by_vehicles,
                say("Layovers are not counted."),
            ),
            Sheet(
                "losers",
                say("The trips that lose most"),
                say_each("From", "To", "Trips", "Minutes today", "In the plan"),
                _losers(result),
                say("By the time lost over all their riders."),
            ),
            Sheet(
                "places-left",
                say("Places where nothing calls any more"),
                say_each("Place", "Id"),
                [[stop.get("name"), stop["id"]] for stop in result["stopsLeft"]],
            ),
            Sheet(
                "termini",
                say("New termini"),
                say_each("Line", "Stop"),
                termini,
                say("No line starts or ends at these today, so each needs a place to turn and stand."),
            ),
        ]
    if "frontier" in result:
        rows = [
            [round(point["vehicleHours"], 1), point["minutes"], point["changes"]]
            for point in result["frontier"]
        ]
        sheets.append(
            Sheet(
                "frontier",
                say("Other budgets"),
                say_each("Vehicle-hours", "Minutes a trip", "Changes a trip"),
                rows,
                is_headline=True,
            )
        )
    return sheets


def _lines(result: Result, stops: dict[str, Any]) -> Sheet:
    def rounded(line: Result | None, key: str, digits: int = 1) -> float | None:
        return None if line is None else round(line[key], digits)

    rows = []
    for old, new in _pairs(result):
        line = new or old or {}
        row = [line["name"], _ends(line, stops), rounded(new, "headwayMinutes"), rounded(new, "vehicleHours")]
        row += [rounded(new, "boardings", 0), rounded(new, "peakLoadPerVehicle", 0)]
        if _is_a_change(result):
            row[2:2] = [_what_changed(old, new), rounded(old, "headwayMinutes", 0)]
        rows.append(row)
    headings = say_each("Line", "Between", "Minutes apart", "Vehicle-hours", "Boardings", "Most aboard")
    if _is_a_change(result):
        headings[2:2] = say_each("Change", "Minutes apart today")
    note = say("Boardings and loads are estimated from the lines' frequencies.")
    return Sheet("services", say("Every line"), headings, rows, note, is_headline=True, is_whole=True)


def _what_changed(old: Result | None, line: Result | None) -> str:
    if line is None:
        successors = old["takenOverBy"] if old else []
        return (
            say("withdrawn: use {successors}", successors=listed(successors))
            if successors
            else say("withdrawn")
        )
    if line["change"] == "rerouted":
        return say(
            "rerouted: {places_gained} places gained, {places_lost} lost",
            places_gained=line["placesGained"],
            places_lost=line["placesLost"],
        )
    return say("as today") if line["change"] == "kept" else retold(line["change"])


def _timetable(result: Result, stops: dict[str, Any]) -> Sheet:
    rows = [
        [
            line["name"],
            _name(stops[way["stops"][0]]),
            round((sum(way["runSeconds"]) + sum(way["dwellSeconds"])) / 60),
            _minutes_past(way["starts"]),
        ]
        for line in result["services"]
        if not line["isAsToday"]
        for way in line["ways"]
    ]
    return Sheet(
        "departures",
        say("Departures"),
        say_each("Line", "From", "Minutes to the end", "Minutes past each hour"),
        rows,
    )


def _minutes_past(starts: list[int]) -> str:
    minutes = [number(minute, "02") for minute in sorted({start // 60 % 60 for start in starts})]
    return listed(minutes if len(minutes) <= 8 else [*minutes[:3], say("and so on")], " ")


def _losers(result: Result) -> list[list[Any]]:
    pairs = result["ridden"]["losers"] if result["ridden"] else []
    return [
        [
            _name(pair["from"]),
            _name(pair["to"]),
            round(pair["passengers"], 1),
            round(pair["base"] / 60, 1),
            round(pair["scenario"] / 60, 1),
        ]
        for pair in pairs
    ]


def _routes(result: Result, stops: dict[str, Any]) -> Sheet:
    rows = [
        [line["name"], line["minutes"], listed((_name(stops[stop]) for stop in line["stops"]), " > ")]
        for line in result["services"]
    ]
    return Sheet(
        "services",
        say("Every line"),
        say_each("Line", "Minutes", "Stops"),
        rows,
        is_headline=True,
        is_whole=True,
    )


def _ends(line: Result, stops: dict[str, Any]) -> str:
    first, last = (_name(stops[line["stops"][end]]) for end in (0, -1))
    return (
        say("{first} and {last}", first=first, last=last)
        if len(line["ways"]) == 2
        else say("{first} to {last}, one way", first=first, last=last)
    )


def _name(stop: Result) -> str:
    return str(stop.get("name") or stop["id"])


REPORTER = Reporter(
    redesign_report,
    sheets=["services", "departures", "fleet", "losers", "places-left", "termini", "frontier"],
)
