"""What the pictures share."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from service.reports.speech import say

# Okabe and Ito's colours, which colour-blind readers can tell apart, and then some darker ones.
COLOURS = [
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#332288",
    "#882255",
    "#117733",
    "#999933",
    "#661100",
    "#444444",
]
INK = "#1d2733"
FAINT = "#c3cad2"
LABEL = "_name"  # marks the texts that `spread_labels` may move


def positions(places: Sequence[Mapping[str, Any]]) -> np.ndarray:
    """On a plane with one scale for both axes; NaN where a place has no coordinates."""
    if all(place.get("lat") is not None for place in places):
        degree = 111.2  # kilometres, north to south
        across = degree * math.cos(math.radians(places[0]["lat"]))
        return np.array([[place["lon"] * across, place["lat"] * degree] for place in places])
    return np.array([[place.get("x"), place.get("y")] for place in places], float)


def as_map(axes: Any) -> None:
    """One scale both ways, and no frame."""
    axes.set_aspect("equal", "datalim")
    axes.set_axis_off()
    axes.margins(0.06)


def as_chart(axes: Any) -> None:
    """A faint grid, and axes only on the left and below."""
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#eef0f3")
    axes.set_axisbelow(True)


def legend_below(axes: Any, columns: int, **style: Any) -> None:
    axes.legend(
        frameon=False, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns, fontsize=9, **style
    )


def label(axes: Any, text: str, point: np.ndarray, offset: float = 9, **style: Any) -> None:
    """Write a name `offset` typographic points above a place."""
    box = {"facecolor": "white", "alpha": 0.75, "edgecolor": "none", "pad": 0.8}
    axes.annotate(
        text,
        point,
        xytext=(0, offset),
        textcoords="offset points",
        ha="center",
        va="bottom",
        bbox=box,
        zorder=9,
        label=LABEL,
        **({"color": INK} | style),
    )


def trade_off(
    axes: Any,
    points: Sequence[tuple[float, float]],
    marked: Mapping[str, tuple[float, float]],
    labels: tuple[str, str],
    steps: str,
) -> None:
    """A frontier as the staircase that it is, with some plans picked out."""
    axes.plot(
        *zip(*points, strict=True),
        marker="o",
        markersize=5,
        color=COLOURS[0],
        linewidth=1,
        drawstyle=steps,
        label=say("Frontier"),
    )
    styles = [("*", 15, COLOURS[1]), ("s", 8, COLOURS[2])]
    for (name, point), (marker, size, colour) in zip(marked.items(), styles, strict=False):
        axes.plot(*point, marker=marker, markersize=size, color=colour, linestyle="none", label=name)
    axes.set(xlabel=labels[0], ylabel=labels[1])
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,.10g}")
    as_chart(axes)
    axes.legend(frameon=False)


def frame_map(axes: Any, points: np.ndarray, weights: np.ndarray) -> None:
    """On the points that have nearly all the weight, so that one long empty line does not shrink the city."""
    if not weights.any():
        weights = np.ones(len(points))
    corners = np.quantile(points, (0.002, 0.998), axis=0, weights=weights, method="inverted_cdf")
    axes.ignore_existing_data_limits = True
    axes.update_datalim(corners)
    as_map(axes)
    axes.autoscale()
