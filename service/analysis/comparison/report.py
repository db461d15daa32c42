"""The report of a scenario beside its base."""

from functools import partial
from itertools import pairwise
from typing import Any

from service.reports.content import Picture, Report, Reporter, Result, Sheet, counted, feature, readable
from service.reports.drawing import COLOURS, INK, as_chart
from service.reports.gains import gains_map, placed_ends
from service.reports.riders import moment_words
from service.reports.speech import number, phrase, say, say_each
from service.reports.stored import retold

_GROUPS = {
    "gain": phrase("Faster"),
    "unchanged": phrase("About the same"),
    "lose": phrase("Slower"),
    "cutOff": phrase("Cut off"),
    "newlyConnected": phrase("Newly connected"),
    "neverConnected": phrase("Connected by neither"),
}


def comparison_report(result: Result) -> Report:
    who = say("passengers") if result["demand"] == "stored" else say("trips")
    bands = Picture(
        say("By how much"),
        say("The {who} whose time changes.", who=who),
        partial(_draw_bands, result, who),
        3,
    )
    return Report(
        title=say(
            "{name} beside {base_name}", name=result["scenario"]["name"], base_name=result["base"]["name"]
        ),
        decision=_decision(result, who),
        standing=_method(result),
        limits=None,
        notices=[retold(result["demandNote"])] if result.get("demandNote") else [],
        figures=[
            (say(_GROUPS[group]), _share(result, group))
            for group in ("gain", "lose", "cutOff", "newlyConnected")
        ],
        pictures=[*gains_map(result), bands],
        sheets=[*_summary_sheets(result, who.capitalize()), *_place_sheets(result, who.capitalize())],
        features=[drawn for stop in placed_ends(result) for drawn in feature("Point", [stop], stop)],
    )


def _share(result: Result, group: str) -> str:
    share = result["passengers"][group] / result["passengers"]["total"]
    if share == 0 or share >= 0.1:
        return number(share, ".0%")
    return number(share, ".1%") if share >= 0.001 else say("under 0.1%")


def _decision(result: Result, who: str) -> str:
    decision = say(
        "Of all {who}, {gain} get faster, {lose} get slower and {cut_off} are cut off.",
        who=who,
        gain=_share(result, "gain"),
        lose=_share(result, "lose"),
        cut_off=_share(result, "cutOff"),
    )
    time = result["travelTime"]
    if not time:
        return decision
    change = abs(time["change"])
    seconds = readable(round(change, 1 if change < 10 else 0))
    mean = (
        say("The mean journey is {seconds} s shorter.", seconds=seconds)
        if time["change"] <= 0
        else say("The mean journey is {seconds} s longer.", seconds=seconds)
    )
    return f"{decision} {mean}"


def _method(result: Result) -> str:
    trips = {
        "stored": say("The trips are the stored demand."),
        "estimated": say("The trips are an estimate, made from the zones."),
        "all pairs": say("Every pair of stations counts once."),
        "sample": say(
            "The trips go from a sample of {stations} to all the others.",
            stations=counted(result["origins"], "station"),
        ),
    }[result["demand"]]
    sentences = [trips]
    if result.get("between") == "zones":
        sentences.append(say("Trips run from door to door, with the walks at both ends."))
    if result["time"]:
        start = moment_words(result["time"])
        departures = counted(result["departures"], "departure")
        minutes = readable(result["window"] / 60)
        sentences.append(
            say(
                "Times include the first wait, averaged over {departures} in {minutes} minutes from {start}.",
                departures=departures,
                minutes=minutes,
                start=start,
            )
        )
    sentences.append(
        say(
            "A trip over {max_travel_time} minutes counts as not connected.",
            max_travel_time=readable(result["maxTravelTime"] / 60),
        )
    )
    if result["base"]["kind"] != result["scenario"]["kind"]:
        sentences.append(say("Only one network has a timetable, and the other has no waits."))
    return " ".join(sentences)


def _summary_sheets(result: Result, who: str) -> list[Sheet]:
    measures = {
        "travelTime": say("Travel time (s)"),
        "fare": say("Least fare"),
        "transfers": say("Transfers"),
    }
    means = [[name, *result[key].values()] for key, name in measures.items() if result[key]]
    groups = [[say(name), result["passengers"][key]] for key, name in _GROUPS.items()]
    if result["fare"]:
        groups += [[say("Pay less"), result["payLess"]], [say("Pay more"), result["payMore"]]]
    return [
        Sheet(
            "means",
            say("The mean journey"),
            say_each("Measure", "Base", "Scenario", "Change"),
            means,
            say("Of those that both networks connect."),
            is_headline=True,
        ),
        Sheet("groups", say("Who is affected"), [say("Effect"), who], groups, is_headline=True),
        *_network_sheet(result),
    ]


def _network_sheet(result: Result) -> list[Sheet]:
    measures = {
        "cappedTime": say(
            "Mean time, with no connection as {max_travel_time} min (s)",
            max_travel_time=readable(result["maxTravelTime"] / 60),
        ),
        "vehicleHours": say("Vehicle-hours in the window"),
        "fleet": say("Vehicles"),
    }
    if access := result.get("access"):
        minutes = access["withinMinutes"]
        if access["to"] == "jobs":
            measures["access"] = say("Jobs within {minutes} min of the average resident", minutes=minutes)
        else:
            measures["access"] = say("People within {minutes} min of the average resident", minutes=minutes)
    rows = [
        [name, *(result[key][side] for side in ("base", "scenario", "change"))]
        for key, name in measures.items()
        if result.get(key)
    ]
    headings = say_each("Measure", "Base", "Scenario", "Change")
    return (
        [Sheet("whole-network", say("The whole network"), headings, rows, is_headline=True)] if rows else []
    )


def _place_sheets(result: Result, who: str) -> list[Sheet]:
    sheets = []
    for key, title in (("gainers", say("The greatest gains")), ("losers", say("The greatest losses"))):
        rows = [
            [
                pair["from"]["name"],
                pair["to"]["name"],
                pair["passengers"],
                pair["base"] / 60,
                pair["scenario"] / 60,
            ]
            for pair in result[key]
        ]
        sheets.append(
            Sheet(key, title, [say("From"), say("To"), who, say("Base (min)"), say("Scenario (min)")], rows)
        )
    title, end = (
        (say("By zone"), say("Zone")) if result.get("between") == "zones" else (say("By stop"), say("Stop"))
    )
    rows = [[pair["from"]["name"], pair["to"]["name"], pair["cutOff"]] for pair in result["cutOffPairs"]]
    stops = sorted(result["stops"], key=lambda stop: (-stop["cutOff"], -abs(stop["change"] or 0)))
    by_stop = [
        [stop[key] for key in ("id", "name", "passengers", "change", "cutOff", "newlyConnected")]
        for stop in stops
    ]
    return [
        *sheets,
        Sheet("cut-off", say("Cut off"), [say("From"), say("To"), who], rows),
        Sheet(
            "by-stop",
            title,
            [say("Id"), end, who, say("Mean change (s)"), say("Cut off"), say("Newly connected")],
            by_stop,
        ),
    ]


def _draw_bands(result: Result, who: str, axes: Any) -> None:
    edges = [readable(edge / 60) for edge in result["bands"]["edges"] if edge > 0]
    counts = result["bands"]["passengers"]
    sizes = [
        *(say("{start} to {end}", start=start, end=end) for start, end in pairwise(edges)),
        say("over {edges}", edges=edges[-1]),
    ]
    colours = [COLOURS[0]] * len(sizes) + [COLOURS[1]] * len(sizes)
    counts = counts[: len(sizes)] + counts[-len(sizes) :]
    bars = axes.bar(range(len(counts)), counts, color=colours, tick_label=[*sizes[::-1], *sizes])
    axes.bar_label(bars, list(map(_bar_label, counts)), color=INK, fontsize=9)
    axes.set(xlabel=say("Minutes faster, on the left, and slower, on the right"), ylabel=who.capitalize())
    axes.tick_params(axis="x", labelsize=9)
    as_chart(axes)


def _bar_label(count: float) -> str:
    if count <= 0:
        return ""
    return readable(count if count < 10 else round(count))


REPORTER = Reporter(
    comparison_report, sheets=("means", "groups", "whole-network", "gainers", "losers", "cut-off", "by-stop")
)
