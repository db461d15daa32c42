"""The report of a scenario beside its base."""

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from service.reports.content import Picture, Report, Reporter, Result, Sheet, counted, feature, readable
from service.reports.drawing import COLOURS, FAINT, INK, as_chart, as_map, label, legend_below, positions

_GROUPS = {
    "gain": "Faster",
    "unchanged": "About the same",
    "lose": "Slower",
    "cutOff": "Cut off",
    "newlyConnected": "Newly connected",
    "neverConnected": "Connected by neither",
}
_MOST_LABELS = 30


def comparison_report(result: Result) -> Report:
    who = "passengers" if result["demand"] == "stored" else "trips"
    placed = _placed_stops(result)
    pictures = []
    if placed:
        caption = "Each stop's colour is the mean change in the trips from it and to it."
        pictures.append(Picture("Who gains and who loses", caption, partial(_draw_map, result, placed), 6.8))
    pictures.append(
        Picture("By how much", f"The {who} whose time changes.", partial(_draw_bands, result, who), 3)
    )
    return Report(
        title=f"{result['scenario']['name']} beside {result['base']['name']}",
        decision=_decision(result, who),
        standing=_method(result),
        limits=None,
        figures=[
            (_GROUPS[group], _share(result, group)) for group in ("gain", "lose", "cutOff", "newlyConnected")
        ],
        pictures=pictures,
        sheets=[*_summary_sheets(result, who.capitalize()), *_place_sheets(result, who.capitalize())],
        features=[drawn for stop in placed for drawn in feature("Point", [stop], stop)],
    )


def _placed_stops(result: Result) -> list[dict[str, Any]]:
    """Those on the globe; or with none there, those on a plane."""
    on_globe = [stop for stop in result["stops"] if "lat" in stop]
    return on_globe or [stop for stop in result["stops"] if "x" in stop]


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
        decision += f" The mean journey is {abs(time['change']):,.0f} s {direction}."
    return decision


def _method(result: Result) -> str:
    trips = {
        "stored": "The trips are the stored demand.",
        "all pairs": "Every pair of stations counts once.",
        "sample": f"The trips go from a sample of {counted(result['origins'], 'station')} to all the others.",
    }[result["demand"]]
    sentences = [trips]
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
    ]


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
            "By stop",
            ["Id", "Stop", who, "Mean change (s)", "Cut off", "Newly connected"],
            by_stop,
        ),
    ]


def _draw_map(result: Result, stops: list[dict[str, Any]], axes: Any) -> None:
    axis = "lat" if "lat" in stops[0] else "x"
    links = [link for link in result["links"] if all(axis in end for end in link["ends"])]
    link_ends = [end for link in links for end in link["ends"]]
    points, end_points = np.split(positions([*stops, *link_ends]), [len(stops)])
    _draw_links(axes, links, end_points.reshape(-1, 2, 2))
    _draw_stops(axes, stops, points)
    if len(stops) <= _MOST_LABELS:
        for stop, point in zip(stops, points, strict=True):
            label(axes, stop["name"], point, fontsize=9)
    handles, _ = axes.get_legend_handles_labels()
    if handles:
        legend_below(axes, 4)
    as_map(axes)


def _draw_links(axes: Any, links: list[dict[str, Any]], segments: np.ndarray) -> None:
    from matplotlib.collections import LineCollection

    for change, name, colour, style, width in (
        (None, None, FAINT, "-", 0.7),
        ("removed", "Link removed", COLOURS[1], ":", 1.8),
        ("added", "Link added", COLOURS[2], "-", 1.8),
    ):
        chosen = [link["change"] == change for link in links]
        if any(chosen):
            lines = LineCollection(
                list(segments[chosen]),
                colors=colour,
                linestyles=style,
                linewidths=width,
                label=name,
                zorder=1,
            )
            axes.add_collection(lines)


def _draw_stops(axes: Any, stops: list[dict[str, Any]], points: np.ndarray) -> None:
    changes = np.array([stop["change"] for stop in stops], float) / 60
    magnitudes = np.nan_to_num(np.abs(changes))
    order = np.argsort(magnitudes)  # the greatest lie on top
    most = max(0.5, np.percentile(magnitudes, 98))
    size = 110 * min(1, (30 / len(stops)) ** 0.5)
    dots = axes.scatter(
        *points[order].T,
        c=changes[order],
        s=size,
        cmap="RdBu_r",
        vmin=-most,
        vmax=most,
        edgecolors="#8793a0",
        linewidths=0.3,
        zorder=3,
    )
    axes.figure.colorbar(dots, ax=axes, shrink=0.55, extend="both", label="Change in travel time (min)")
    for key, marker, colour in (("cutOff", "X", INK), ("newlyConnected", "P", COLOURS[2])):
        chosen = [stop[key] > stop["passengers"] / 2 for stop in stops]
        if any(chosen):
            axes.scatter(
                *points[chosen].T,
                marker=marker,
                s=max(size, 40),
                color=colour,
                linewidths=0,
                label=f"Mostly {_GROUPS[key].lower()}",
                zorder=4,
            )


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


REPORTER = Reporter(comparison_report, sheets=("means", "groups", "gainers", "losers", "cut-off", "by-stop"))
