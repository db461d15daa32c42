"""The map of who gains and who loses, for any report that holds a comparison."""

from functools import partial
from typing import Any

import numpy as np

from service.reports.content import Picture, Result
from service.reports.drawing import COLOURS, FAINT, INK, as_map, frame_map, label, legend_below, positions
from service.reports.speech import say

_MOST_LABELS = 30


def gains_map(result: Result) -> list[Picture]:
    """For the result of `compare_networks` or `ride_both`; none where no end has coordinates."""
    placed = placed_ends(result)
    if not placed:
        return []
    if result.get("between") == "zones":
        caption = say("Each zone's colour is the mean change in the trips from it and to it: blue is faster.")
    else:
        caption = say("Each stop's colour is the mean change in the trips from it and to it: blue is faster.")
    return [Picture(say("Who gains and who loses"), caption, partial(_draw_map, result, placed), 6.8)]


def placed_ends(result: Result) -> list[dict[str, Any]]:
    """Those on the globe; or with none there, those on a plane."""
    on_globe = [stop for stop in result["stops"] if "lat" in stop]
    return on_globe or [stop for stop in result["stops"] if "x" in stop]


def _draw_map(result: Result, stops: list[dict[str, Any]], axes: Any) -> None:
    axis = "lat" if "lat" in stops[0] else "x"
    links = [link for link in result["links"] if all(axis in end for end in link["ends"])]
    link_ends = [end for link in links for end in link["ends"]]
    points, end_points = np.split(positions([*stops, *link_ends]), [len(stops)])
    _draw_links(axes, links, end_points.reshape(-1, 2, 2))
    _draw_stops(axes, stops, points)
    if len(stops) <= _MOST_LABELS:
        for stop, point in zip(stops, points, strict=True):
            label(axes, stop.get("name", stop["id"]), point, fontsize=9)
    handles, _ = axes.get_legend_handles_labels()
    if handles:
        legend_below(axes, 4)
    if len(stops) <= _MOST_LABELS:
        as_map(axes)
    else:
        frame_map(axes, points, _interest(stops))


def _interest(stops: list[dict[str, Any]]) -> np.ndarray:
    """Each one's share of the riders and of every effect, so that a remote loser stays in the frame."""
    amounts = np.array(
        [
            [
                stop["passengers"],
                abs(stop["change"] or 0) * stop["passengers"],
                stop["cutOff"],
                stop["newlyConnected"],
            ]
            for stop in stops
        ]
    )
    totals = amounts.sum(axis=0)
    return np.asarray((amounts[:, totals > 0] / totals[totals > 0]).sum(axis=1))


def _draw_links(axes: Any, links: list[dict[str, Any]], segments: np.ndarray) -> None:
    from matplotlib.collections import LineCollection

    for change, name, colour, style, width in (
        (None, None, FAINT, "-", 0.7),
        ("removed", say("Link removed"), COLOURS[1], ":", 1.8),
        ("added", say("Link added"), COLOURS[2], "-", 1.8),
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
    riders = np.array([stop["passengers"] for stop in stops]) + 1e-9
    most = max(0.5, np.quantile(magnitudes, 0.98, weights=riders, method="inverted_cdf"))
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
    axes.figure.colorbar(dots, ax=axes, shrink=0.55, extend="both", label=say("Change in travel time (min)"))
    for key, name, marker, colour in (
        ("cutOff", say("Mostly cut off"), "X", INK),
        ("newlyConnected", say("Mostly newly connected"), "P", COLOURS[2]),
    ):
        chosen = [stop[key] > stop["passengers"] / 2 for stop in stops]
        if any(chosen):
            axes.scatter(
                *points[chosen].T,
                marker=marker,
                s=max(size, 40),
                color=colour,
                linewidths=0,
                label=name,
                zorder=4,
            )
