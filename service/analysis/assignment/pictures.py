"""The pictures of an assignment."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from service.reports.content import Result, readable
from service.reports.drawing import COLOURS, FAINT, INK, frame_map, label, legend_below, positions
from service.reports.speech import say

PROFILES_A_PICTURE = 32
_COLUMNS = 4
_WIDEST = 11  # points
_PLACES_NAMED = 12


def draw_loads(result: Result, axes: Any) -> None:
    from matplotlib.collections import LineCollection

    points = dict(zip((stop["id"] for stop in result["stops"]), positions(result["stops"]), strict=True))
    places = {stop["id"]: stop["placeId"] for stop in result["stops"]}
    riders = Counter[frozenset[str]]()
    ends = {}
    for link in result["links"]:
        between = frozenset((places[link["from"]], places[link["to"]]))
        riders[between] += link["riders"]
        ends[between] = (points[link["from"]], points[link["to"]])
    most = max(riders.values()) or 1
    quietest_first = sorted(riders, key=riders.__getitem__)
    shares = np.array([riders[each] for each in quietest_first]) / most
    lines = [ends[each] for each in quietest_first]
    axes.add_collection(LineCollection(lines, colors=FAINT, linewidths=0.5))
    axes.add_collection(
        LineCollection(lines, colors=_shades(shares), linewidths=_WIDEST * shares, capstyle="round")
    )
    for load in _round_figures(most):
        colour = _shades(np.array([load / most]))[0]
        axes.plot(
            [],
            [],
            color=colour,
            linewidth=_WIDEST * load / most,
            solid_capstyle="butt",
            label=say("{load} riders", load=readable(load)),
        )

    busiest = result["changes"][:_PLACES_NAMED]
    if busiest:
        centres = positions([result["stops"][0], *busiest])[1:]
        sizes = [20 + 160 * place["changes"] / busiest[0]["changes"] for place in busiest]
        axes.scatter(*centres.T, s=sizes, facecolor="white", edgecolor=COLOURS[1], linewidth=1.5, zorder=5)
        for place, centre in zip(busiest, centres, strict=True):
            label(axes, place.get("name", place["id"]), centre, fontsize=8)
    frame_map(axes, np.array(lines).reshape(-1, 2), np.repeat(shares, 2))
    legend_below(axes, 3)


def profile_height(count: int) -> float:
    return 1.25 * math.ceil(count / _COLUMNS)


def draw_profiles(result: Result, routes: Sequence[Result], axes: Any) -> None:
    """On one pair of axes, since a pair for each route takes seconds to lay out."""
    loads = {(link["routeId"], link["from"], link["to"]): link["riders"] for link in result["links"]}
    names = {stop["id"]: stop.get("name", stop["id"]) for stop in result["stops"]}
    for number, route in enumerate(routes):
        row, column = divmod(number, _COLUMNS)
        middle = -row - 0.52
        for side, stops, colour in zip((1, -1), route["profiles"], COLOURS, strict=False):
            riders = np.array([loads[route["routeId"], *ends] for ends in pairwise(stops)])
            heights = side * 0.27 * riders[::side] / (route["peakLoad"] or 1)
            edges = column + np.linspace(0, 0.92, len(riders) + 1)
            axes.stairs(middle + heights, edges, baseline=middle, fill=True, color=colour, alpha=0.85)
        axes.plot([column, column + 0.92], [middle] * 2, color=INK, linewidth=0.5)
        title = say(
            "{name}: peak {peak_load:,.0f}", name=_short(route["name"], 18), peak_load=route["peakLoad"]
        )
        axes.text(column, -row - 0.2, title, color=INK, fontsize=9, fontweight="bold")
        first, *_, last = (_short(names[stop], 14) for stop in route["profiles"][0])
        axes.text(column, -row - 0.92, first, color=INK, fontsize=6.5)
        axes.text(column + 0.92, -row - 0.92, last, color=INK, fontsize=6.5, ha="right")
    axes.set(xlim=(0, _COLUMNS), ylim=(-math.ceil(len(routes) / _COLUMNS), 0))
    axes.set_axis_off()


def _shades(shares: np.ndarray) -> Any:
    from matplotlib import colormaps

    return colormaps["Blues"](0.5 + 0.5 * shares)


def _round_figures(most: float) -> list[float]:
    top = float(f"{most:.1g}")
    return [top / 10, top / 2, top]


def _short(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
