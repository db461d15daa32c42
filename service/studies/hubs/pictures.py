"""The pictures of a hub-and-spoke design."""

from itertools import cycle
from typing import Any

import numpy as np

from service.reports.content import Result, rounded
from service.reports.drawing import (
    COLOURS,
    FAINT,
    INK,
    as_chart,
    as_map,
    frame_map,
    label,
    legend_below,
    positions,
    trade_off,
)
from service.reports.speech import phrase, say
from service.reports.stored import retold

PARTS = {
    "revenue": phrase("Revenue"),
    "hubOperation": phrase("Running on hub lines"),
    "spokeOperation": phrase("Running on spoke lines"),
    "hubTrack": phrase("Hub track"),
    "spokeTrack": phrase("Spoke track"),
    "hubStations": phrase("Hub stations"),
    "spokeStations": phrase("Spoke stations"),
}
_MOST_LABELS = 30
_ROLES = (
    ("hub", phrase("Hub"), 30, {"facecolors": "white", "edgecolors": INK, "linewidths": 1.3, "zorder": 4}),
    (
        "spoke",
        phrase("Spoke station"),
        0,
        {"facecolors": INK, "edgecolors": "white", "linewidths": 0.6, "zorder": 4},
    ),
    (
        None,
        phrase("Not built"),
        0,
        {"facecolors": FAINT, "edgecolors": "none", "linewidths": 0.6, "zorder": 1},
    ),
)


def draw_network(result: Result, axes: Any) -> None:
    stops = result["stops"]
    points = positions(result["stops"])
    at = {stop["id"]: point for stop, point in zip(stops, points, strict=True)}
    # Each is thinner than the one before, so that all show where they share an edge.
    for index, (line, colour) in enumerate(zip(result["hubLines"], cycle(COLOURS))):
        width = 7.5 - 3.5 * index / max(1, len(result["hubLines"]) - 1)
        axes.plot(
            *np.array([at[stop] for stop in line]).T,
            color=colour,
            linewidth=width,
            label=say("Hub line {index}", index=index + 1),
        )
    for index, line in enumerate(result["spokeLines"]):
        axes.plot(
            *np.array([at[stop] for stop in line]).T,
            color=INK,
            linewidth=1.3,
            label=say("Spoke line") if index == 0 else None,
        )
    _draw_stops(axes, stops, points)
    legend_below(axes, 5)
    as_map(axes)
    is_built = np.array([bool(stop["role"]) for stop in stops])
    if len(stops) > _MOST_LABELS and is_built.any():
        frame_map(axes, points, is_built.astype(float))


def _draw_stops(axes: Any, stops: list[Result], points: np.ndarray) -> None:
    demand = np.array([stop["demand"] for stop in stops])
    sizes = min(1, (25 / len(stops)) ** 0.4) * (25 + 220 * demand / demand.max())
    for role, name, extra_size, style in _ROLES:
        chosen = [stop["role"] == role for stop in stops]
        if any(chosen):
            axes.scatter(*points[chosen].T, s=sizes[chosen] + extra_size, label=say(name), **style)
    for stop, point, size in zip(stops, points, sizes, strict=True):
        if len(stops) <= _MOST_LABELS or stop["role"] == "hub":
            label(axes, stop["name"], point, size**0.5 / 2 + 3, fontsize=9)


def draw_breakdown(result: Result, axes: Any) -> None:
    """A waterfall: each cost is taken off what the last one left."""
    revenue, *costs = result["profitBreakdown"].values()
    names = [*(say(PARTS[part]) for part in result["profitBreakdown"]), say("Profit")]
    amounts = [revenue, *costs, result["profit"]]
    starts = [0, *(revenue - np.cumsum(costs)), 0]
    colours = [COLOURS[0], *[COLOURS[1]] * len(costs), COLOURS[2]]
    bars = axes.barh(names, amounts, left=starts, color=colours, height=0.65)
    axes.bar_label(bars, list(map(rounded, amounts)), padding=4, color=INK)
    axes.set(xlim=(min(0, result["profit"]), revenue * 1.18), xticks=[])
    axes.invert_yaxis()
    axes.spines[["top", "right", "bottom"]].set_visible(False)


def draw_loads(result: Result, edges: list[dict[str, Any]], names: dict[str, str], axes: Any) -> None:
    rows = np.arange(len(edges))
    loads = np.array([edge["loads"] for edge in edges])
    if all(edge["capacity"] for edge in edges):
        axes.barh(
            rows, [edge["capacity"] for edge in edges], color="#e6eaee", height=0.8, label=say("Capacity")
        )
    offsets = np.linspace(-0.3, 0.3, loads.shape[1] + 2)[1:-1]  # so that equal loads do not hide each other
    is_named = len(offsets) <= len(COLOURS)
    for scenario, load, offset, colour in zip(result["scenarios"], loads.T, offsets, cycle(COLOURS)):
        axes.plot(
            load,
            rows + offset,
            "o",
            markersize=4,
            color=colour if is_named else COLOURS[0],
            label=scenario["name"] if is_named else "",
        )
    axes.set_yticks(
        rows,
        [
            say(
                "{start} - {end} ({tier})",
                start=names[edge["from"]],
                end=names[edge["to"]],
                tier=retold(edge["tier"]),
            )
            for edge in edges
        ],
        fontsize=9,
    )
    axes.set(xlabel=say("Passengers"), xlim=(0, None), ylim=(len(edges) - 0.4, -0.6))
    as_chart(axes)
    axes.locator_params("x", nbins=5)
    axes.xaxis.set_major_formatter(lambda value, _: rounded(value))
    axes.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=7, fontsize=9)


def draw_frontier(result: Result, axes: Any) -> None:
    def point(plan: Result) -> tuple[float, float]:
        return plan["serviceHours"], plan["profit"]

    labels = (say("Service hours"), say("Profit"))
    trade_off(axes, list(map(point, result["frontier"])), {say("The plan"): point(result)}, labels, "default")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda value, _: rounded(value))
