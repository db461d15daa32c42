"""The pictures of a siting."""

from typing import Any

import numpy as np

from service.reports.content import Result
from service.reports.drawing import (
    COLOURS,
    FAINT,
    INK,
    as_map,
    frame_map,
    label,
    legend_below,
    positions,
    trade_off,
)
from service.reports.speech import say
from service.reports.stored import retold

HOUR = 3600
_MOST_LABELS = 25


def draw_plan(result: Result, axes: Any) -> None:
    points = positions([*result["zones"], *result["candidates"], *result["existing"]])
    zones, stations = np.split(points, [len(result["zones"])])
    sites, existing = np.split(stations, [len(result["candidates"])])

    at = {stop["id"]: point for stop, point in zip(result["existing"], existing, strict=True)}
    for ends in result["links"]:
        axes.plot(*np.array([at[end] for end in ends]).T, color=INK, linewidth=1, zorder=2)
    _draw_zones(axes, result["zones"], zones)
    opened = np.array([site["opened"] for site in result["candidates"]])
    _draw_stations(axes, existing, closed=sites[~opened], opened=sites[opened])
    _draw_catchments(axes, result, sites[opened])
    legend_below(axes, 5, columnspacing=1, handletextpad=0.2)
    as_map(axes)
    if "period" in result:
        _frame_candidates(axes, result, sites, existing)


def _frame_candidates(axes: Any, result: Result, sites: np.ndarray, existing: np.ndarray) -> None:
    """A stored line may run far beyond them, and a city's zones far from the line."""
    reach = 1.5 * result["radiusMetres"] / 1000
    corners = np.array([sites.min(axis=0) - reach, sites.max(axis=0) + reach])
    frame_map(axes, corners, np.ones(2))
    is_shown = ((corners[0] <= existing) & (existing <= corners[1])).all(axis=1)
    for site, point in zip(result["candidates"], sites, strict=True):
        if site["opened"]:  # a neighbour's name would hide it
            is_shown &= np.linalg.norm(existing - point, axis=1) > result["radiusMetres"] / 1000
    if is_shown.sum() <= _MOST_LABELS:
        for row in np.flatnonzero(is_shown):
            label(axes, result["existing"][row]["name"], existing[row], fontsize=7.5)


def draw_frontier(result: Result, axes: Any) -> None:
    def point(plan: Result) -> tuple[float, float]:
        return plan["newlyCovered"], plan["objective"] / HOUR

    labels = (
        say("People newly covered"),
        say("Hours saved, by the {model} model", model=retold(result["model"])),
    )
    trade_off(
        axes, list(map(point, result["frontier"])), {say("The plan"): point(result)}, labels, "steps-pre"
    )


def _draw_zones(axes: Any, zones: list[Result], points: np.ndarray) -> None:
    people = np.array([zone.get("trips", zone["population"]) for zone in zones])
    gains = np.array([bool(zone["station"]) for zone in zones])
    scale = min(1, (250 / len(zones)) ** 0.6)
    sizes = scale * (6 + 110 * people / (people.max() or 1))
    for chosen, colour, name in ((~gains, FAINT, say("Zone")), (gains, COLOURS[5], say("Zone that gains"))):
        axes.scatter(*points[chosen].T, s=sizes[chosen], color=colour, linewidths=0, label=name)


def _draw_stations(axes: Any, existing: np.ndarray, closed: np.ndarray, opened: np.ndarray) -> None:
    scale = min(1, (30 / (len(existing) + len(closed) + len(opened))) ** 0.4)
    axes.scatter(*existing.T, s=55 * scale, marker="s", color=INK, label=say("Existing station"), zorder=4)
    axes.scatter(
        *closed.T,
        s=40 * scale,
        facecolors="white",
        edgecolors=INK,
        linewidths=0.8,
        label=say("Candidate left closed"),
        zorder=3,
    )
    axes.scatter(
        *opened.T, s=95 * scale, color=COLOURS[1], edgecolors="white", label=say("New station"), zorder=5
    )


def _draw_catchments(axes: Any, result: Result, points: np.ndarray) -> None:
    """A ring around each new station, and its name."""
    from matplotlib.patches import Circle

    opened = [site for site in result["candidates"] if site["opened"]]
    radius = result["radiusMetres"] / 1000
    for site, point in zip(opened, points, strict=True):
        axes.add_patch(Circle(point, radius, fill=False, color=COLOURS[1], linewidth=0.7, alpha=0.6))
        if len(opened) <= _MOST_LABELS:
            label(axes, site["name"], point, fontweight="bold", fontsize=9)
