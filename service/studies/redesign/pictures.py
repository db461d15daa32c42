"""The pictures of a redesign."""

import colorsys
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from service.reports.content import Result
from service.reports.drawing import (
    COLOURS,
    FAINT,
    INK,
    as_chart,
    frame_map,
    label,
    legend_below,
    positions,
)
from service.reports.speech import say

LINES_A_PICTURE = 20
_COLUMNS = 4
_GOLDEN = 0.618034
_FEW = 12  # lines, which can then be drawn boldly and their stops named


def colours_of(result: Result) -> dict[str, Any]:
    """By name, so that a line has the same one before and after."""
    names = dict.fromkeys(line["name"] for line in [*result["services"], *result.get("today", ())])
    more = (
        colorsys.hls_to_rgb(number * _GOLDEN % 1, 0.3 + 0.08 * (number % 3), 0.75)
        for number in range(len(names))
    )
    colours: dict[str, Any] = dict(zip(names, [*COLOURS, *more], strict=False))
    own = {line["name"]: line["color"] for line in result.get("today", ()) if line.get("color")}
    if len(set(own.values())) == len(own):  # many feeds give all their buses one colour
        colours |= {name: _legible(color) for name, color in own.items()}
    return colours


def _legible(color: str) -> tuple[float, float, float]:
    """A feed's RRGGBB, dark enough to be read on white."""
    hue, lightness, saturation = colorsys.rgb_to_hls(*(part / 255 for part in bytes.fromhex(color)))
    return colorsys.hls_to_rgb(hue, min(lightness, 0.42), saturation)


def points_of(result: Result) -> dict[str, np.ndarray]:
    """By stop. Where stops have no coordinates, they are laid out by their links."""
    points = positions(result["stops"])
    ids = [stop["id"] for stop in result["stops"]]
    if not np.isnan(points).any():
        return dict(zip(ids, points, strict=True))

    import networkx as nx

    graph = nx.Graph(link for line in result["services"] for link in pairwise(line["stops"]))
    return dict(nx.kamada_kawai_layout(graph))


def draw_lines(result: Result, lines: Sequence[Result], axes: Any) -> None:
    """Lines that share a street lie side by side, and the more frequent are wider."""
    points = points_of(result)
    colours = colours_of(result)
    drawn = [line for line in lines if _is_drawn(line)]
    visited = _where_it_matters(result, points)
    is_few = len(drawn) <= _FEW
    gap = np.ptp(visited, axis=0).max() * (0.007 if is_few else 0.0022)
    for line, path in zip(drawn, _side_by_side(drawn, points, _places(result), gap), strict=True):
        width = 2.2 if is_few else np.clip(0.45 * math.sqrt(60 / line.get("headwayMinutes", 15)), 0.5, 1.6)
        axes.plot(*path.T, color=colours[line["name"]], linewidth=width, solid_joinstyle="round")
    for line in sorted(drawn, key=lambda line: -line.get("boardings", 0)):
        for end in (0, -1):
            label(
                axes,
                line["name"],
                points[line["stops"][end]],
                offset=4,
                fontsize=9 if is_few else 7,
                fontweight="bold",
                color=colours[line["name"]],
            )
    if is_few:
        names = {stop["id"]: stop.get("name", stop["id"]) for stop in result["stops"]}
        for stop in dict.fromkeys(line["stops"][end] for line in drawn for end in (0, -1)):
            label(axes, names[stop], points[stop], fontsize=7)
    frame_map(axes, visited, np.ones(len(visited)))


def draw_service_change(result: Result, axes: Any) -> None:
    from matplotlib.collections import LineCollection

    points = points_of(result)
    before, after = (_vehicles_by_link(result[side]) for side in ("today", "services"))
    classes: dict[str, list[Any]] = {
        say("About as today"): [],
        say("A quarter more or over"): [],
        say("A quarter fewer or under"): [],
        say("None any more"): [],
    }
    same, more, fewer, none = classes.values()
    for link in before | after:
        ends = [points[stop] for stop in link]
        if not after[link]:
            none.append(ends)
        elif after[link] >= 1.25 * before[link]:
            more.append(ends)
        elif after[link] <= 0.75 * before[link]:
            fewer.append(ends)
        else:
            same.append(ends)
    styles = ((FAINT, 1.2, "-"), (COLOURS[0], 1.8, "-"), (COLOURS[4], 1.4, "-"), (COLOURS[7], 0.9, ":"))
    for (name, lines), (colour, width, dashes) in zip(classes.items(), styles, strict=True):
        axes.add_collection(
            LineCollection(lines, colors=colour, linewidths=width, linestyles=dashes, label=name)
        )
    visited = _where_it_matters(result, points)
    frame_map(axes, visited, np.ones(len(visited)))
    legend_below(axes, 4)


def line_by_line_height(count: int) -> float:
    return 2.0 * math.ceil(count / _COLUMNS)


def draw_line_by_line(result: Result, pairs: Sequence[tuple[Result | None, Result]], axes: Any) -> None:
    """Each pair is a line today and in the plan. They share the axes, which are slow to lay out."""
    from matplotlib.collections import LineCollection

    points = points_of(result)
    colours = colours_of(result)
    streets = np.array(
        [[points[stop] for stop in link] for link in _vehicles_by_link(result["services"], ways=1)]
    )
    for number, (old, new) in enumerate(pairs):
        row, column = divmod(number, _COLUMNS)
        colour = colours[new["name"]]
        before = np.reshape([points[stop] for stop in old["stops"]] if old else [], (-1, 2))
        after = np.array([points[stop] for stop in new["stops"]])
        centre = np.array([column + 0.47, -row - 0.6])
        scale, shift = _fitted(np.vstack((before, after)), centre)

        near = streets * scale + shift
        is_inside = (np.abs(near - centre) <= (0.46, 0.38)).all(axis=(1, 2))
        axes.add_collection(LineCollection(list(near[is_inside]), colors="#e4e8ec", linewidths=0.5))
        axes.plot(
            *(before * scale + shift).T, color="#9aa4af", linewidth=4, solid_capstyle="round", alpha=0.7
        )
        axes.plot(*(after * scale + shift).T, color=colour, linewidth=1.6)
        axes.text(column + 0.02, -row - 0.08, new["name"][:22], color=colour, fontsize=10, fontweight="bold")
        axes.text(column + 0.02, -row - 0.17, _headways(old, new), color=INK, fontsize=7.5)
    axes.set(xlim=(0, _COLUMNS), ylim=(-math.ceil(len(pairs) / _COLUMNS), 0), aspect="equal")
    axes.set_axis_off()


def draw_frontier(result: Result, axes: Any) -> None:
    points = result["frontier"]
    hours = [point["vehicleHours"] for point in points]
    axes.plot(
        hours,
        [point["minutes"] for point in points],
        marker="o",
        color=COLOURS[0],
        label=say("The best found"),
    )
    (plan,) = (point for point in points if point["isPlan"])
    axes.plot(
        plan["vehicleHours"], plan["minutes"], "*", markersize=15, color=COLOURS[1], label=say("This plan")
    )
    if "minutesToday" in plan:
        axes.plot(
            result["vehicleHours"]["today"], plan["minutesToday"], "s", color=COLOURS[2], label=say("Today")
        )
    axes.set(xlabel=say("Vehicle-hours in the period"), ylabel=say("Minutes a trip"))
    as_chart(axes)
    axes.legend(frameon=False)


def _where_it_matters(result: Result, points: dict[str, np.ndarray]) -> np.ndarray:
    """The stops of the lines that change, or of all if none does. Before and after are framed alike."""
    changed = [line for line in result["services"] if not line["isAsToday"]]
    return np.array([points[stop] for line in changed or result["services"] for stop in line["stops"]])


def _fitted(points: np.ndarray, centre: np.ndarray) -> tuple[float, np.ndarray]:
    """The scale and the shift that bring them within one cell."""
    scale = 0.72 / max(np.ptp(points, axis=0).max(), 1e-9)
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    return scale, centre - middle * scale


def _headways(old: Result | None, new: Result) -> str:
    if old is None:
        return say("New; every {headway_minutes:g} min", headway_minutes=new["headwayMinutes"])
    return say(
        "Every {headway_minutes:g} min; was {old_headway_minutes:.0f}",
        headway_minutes=new["headwayMinutes"],
        old_headway_minutes=old["headwayMinutes"],
    )


def _is_drawn(line: Result) -> bool:
    """Depot runs and the like would only clutter the map."""
    return not line.get("isOdd")


def _places(result: Result) -> dict[str, str]:
    return {stop["id"]: stop.get("placeId", stop["id"]) for stop in result["stops"]}


def _side_by_side(
    lines: Sequence[Result], points: dict[str, np.ndarray], places: dict[str, str], gap: float
) -> list[np.ndarray]:
    """Each line's points, moved across the street by its rank among those on each of its links."""
    users = defaultdict(list)
    for number, line in enumerate(lines):
        for link in pairwise(line["stops"]):
            users[frozenset(map(places.get, link))].append(number)
    paths = []
    for number, line in enumerate(lines):
        shifts = []
        for start, end in pairwise(line["stops"]):
            sharing = users[frozenset((places[start], places[end]))]
            along = points[end] - points[start]
            if tuple(along) < (0, 0):  # so that both directions agree on which side is which
                along = -along
            across = np.array([-along[1], along[0]]) / (np.hypot(*along) or 1)
            shifts.append(across * gap * (sharing.index(number) - (len(sharing) - 1) / 2))
        at_stops = (np.array([shifts[0], *shifts]) + np.array([*shifts, shifts[-1]])) / 2
        paths.append(np.array([points[stop] for stop in line["stops"]]) + at_stops)
    return paths


def _vehicles_by_link(lines: Sequence[Result], ways: int = 2) -> Counter[tuple[str, str]]:
    vehicles = Counter[tuple[str, str]]()
    for line in lines:
        for way in line["ways"][:ways]:
            for link in pairwise(way["stops"]):
                vehicles[link] += len(way["starts"])
    return vehicles
