"""The report of a scenario beside its base."""

from functools import partial
from itertools import pairwise
from typing import Any

from service.reports.content import Picture, Report, Reporter, Result, Sheet, counted, feature, readable
from service.reports.drawing import COLOURS, INK, as_chart
from service.reports.gains import gains_map, placed_ends

_GROUPS = {
    "gain": "Faster",
    "unchanged": "About the same",
    "lose": "Slower",
    "cutOff": "Cut off",
    "newlyConnected": "Newly connected",
    "neverConnected": "Connected by neither",
}


def comparison_report(result: Result) -> Report:
    who = "passengers" if result["demand"] == "stored" else "trips"
    bands = Picture("By how much", f"The {who} whose time changes.", partial(_draw_bands, result, who), 3)
    return Report(
        title=f"{result['scenario']['name']} beside {result['base']['name']}",
        decision=_decision(result, who),
        standing=_method(result),
        limits=None,
        notices=[result["demandNote"]] if result.get("demandNote") else [],
        figures=[
            (_GROUPS[group], _share(result, group)) for group in ("gain", "lose", "cutOff", "newlyConnected")
        ],
        pictures=[*gains_map(result), bands],
        sheets=[*_summary_sheets(result, who.capitalize()), *_place_sheets(result, who.capitalize())],
        features=[drawn for stop in placed_ends(result) for drawn in feature("Point", [stop], stop)],
    )


def _share(result: Result, group: str) -> str:
    share = result["passengers"][group] / result["passengers"]["total"]
    if share == 0 or share >= 0.1:
        return f"{share:.0%}"
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"


def _decision(result: Result, who: str) -> str:
    decision = (
        f"Of all {who}, {_share(result, 'gain')} get faster, {_share(result, 'lose')} get slower "
        f"and {_share(result, 'cutOff')} are cut off."
    )
    if time := result["travelTime"]:
        direction = "shorter" if time["change"] <= 0 else "longer"
        seconds = abs(time["change"])
        decision += (
            f" The mean journey is {readable(round(seconds, 1 if seconds < 10 else 0))} s {direction}."
        )
    return decision


def _method(result: Result) -> str:
    trips = {
        "stored": "The trips are the stored demand.",
        "estimated": "The trips are an estimate, made from the zones.",
        "all pairs": "Every pair of stations counts once.",
        "sample": f"The trips go from a sample of {counted(result['origins'], 'station')} to all the others.",
    }[result["demand"]]
    sentences = [trips]
    if result.get("between") == "zones":
        sentences.append("Trips run from door to door, with the walks at both ends.")
    if result["time"]:
        start = result["time"][:16].replace("T", " ")
        departures = counted(result["departures"], "departure")
        minutes = readable(result["window"] / 60)
        sentences.append(
            f"Times include the first wait, averaged over {departures} in {minutes} minutes from {start}."
        )
    sentences.append(f"A trip over {readable(result['maxTravelTime'] / 60)} minutes counts as not connected.")
    if result["base"]["kind"] != result["scenario"]["kind"]:
        sentences.append("Only one network has a timetable, and the other has no waits.")
    return " ".join(sentences)


def _summary_sheets(result: Result, who: str) -> list[Sheet]:
    measures = {"travelTime": "Travel time (s)", "fare": "Least fare", "transfers": "Transfers"}
    means = [[name, *result[key].values()] for key, name in measures.items() if result[key]]
    groups = [[name, result["passengers"][key]] for key, name in _GROUPS.items()]
    if result["fare"]:
        groups += [["Pay less", result["payLess"]], ["Pay more", result["payMore"]]]
    return [
        Sheet(
            "means",
            "The mean journey",
            ["Measure", "Base", "Scenario", "Change"],
            means,
            "Of those that both networks connect.",
            is_headline=True,
        ),
        Sheet("groups", "Who is affected", ["Effect", who], groups, is_headline=True),
        *_network_sheet(result),
    ]


def _network_sheet(result: Result) -> list[Sheet]:
    measures = {
        "cappedTime": f"Mean time, with no connection as {readable(result['maxTravelTime'] / 60)} min (s)",
        "vehicleHours": "Vehicle-hours in the window",
        "fleet": "Vehicles",
    }
    if access := result.get("access"):
        what = "Jobs" if access["to"] == "jobs" else "People"
        measures["access"] = f"{what} within {access['withinMinutes']} min of the average resident"
    rows = [
        [name, *(result[key][side] for side in ("base", "scenario", "change"))]
        for key, name in measures.items()
        if result.get(key)
    ]
    headings = ["Measure", "Base", "Scenario", "Change"]
    return [Sheet("whole-network", "The whole network", headings, rows, is_headline=True)] if rows else []


def _place_sheets(result: Result, who: str) -> list[Sheet]:
    sheets = []
    for key, title in (("gainers", "The greatest gains"), ("losers", "The greatest losses")):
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
        sheets.append(Sheet(key, title, ["From", "To", who, "Base (min)", "Scenario (min)"], rows))
    end = "zone" if result.get("between") == "zones" else "stop"
    rows = [[pair["from"]["name"], pair["to"]["name"], pair["cutOff"]] for pair in result["cutOffPairs"]]
    stops = sorted(result["stops"], key=lambda stop: (-stop["cutOff"], -abs(stop["change"] or 0)))
    by_stop = [
        [stop[key] for key in ("id", "name", "passengers", "change", "cutOff", "newlyConnected")]
        for stop in stops
    ]
    return [
        *sheets,
        Sheet("cut-off", "Cut off", ["From", "To", who], rows),
        Sheet(
            "by-stop",
            f"By {end}",
            ["Id", end.capitalize(), who, "Mean change (s)", "Cut off", "Newly connected"],
            by_stop,
        ),
    ]


def _draw_bands(result: Result, who: str, axes: Any) -> None:
    edges = [readable(edge / 60) for edge in result["bands"]["edges"] if edge > 0]
    counts = result["bands"]["passengers"]
    sizes = [*map(" to ".join, pairwise(edges)), f"over {edges[-1]}"]
    colours = [COLOURS[0]] * len(sizes) + [COLOURS[1]] * len(sizes)
    counts = counts[: len(sizes)] + counts[-len(sizes) :]
    bars = axes.bar(range(len(counts)), counts, color=colours, tick_label=[*sizes[::-1], *sizes])
    axes.bar_label(bars, list(map(_bar_label, counts)), color=INK, fontsize=9)
    axes.set(xlabel="Minutes faster, on the left, and slower, on the right", ylabel=who.capitalize())
    axes.tick_params(axis="x", labelsize=9)
    as_chart(axes)


def _bar_label(count: float) -> str:
    if count <= 0:
        return ""
    return readable(count if count < 10 else round(count))


REPORTER = Reporter(
    comparison_report, sheets=("means", "groups", "whole-network", "gainers", "losers", "cut-off", "by-stop")
)
