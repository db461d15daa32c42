"""The pictures of a line plan."""

from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from service.reports.content import Result, counted
from service.reports.drawing import COLOURS, FAINT, INK, as_map, label, legend_below, positions, trade_off

_MOST_LABELS = 40

Layout = dict[str, np.ndarray]


def draw_services(result: Result, axes: Any) -> None:
    """Each in its own colour, side by side where they share a link."""
    at = _layout(result)
    for link in result["links"]:
        _draw_link(axes, at, link, FAINT, 1)

    gap = np.ptp(np.array(list(at.values())), axis=0).max() / 110
    sharing = Counter(frozenset(ends) for each in result["services"] for ends in pairwise(each["stops"]))
    drawn = Counter[frozenset[str]]()
    for service, colour in zip(result["services"], COLOURS, strict=False):
        name = f"Line {service['line']}: {counted(service['runs'], 'run')}, type {service['type']}"
        for index, ends in enumerate(pairwise(service["stops"])):
            link = frozenset(ends)
            first, last = (at[stop] for stop in sorted(ends))
            across = np.array([first[1] - last[1], last[0] - first[0]]) / (np.linalg.norm(last - first) or 1)
            shift = across * gap * (drawn[link] - (sharing[link] - 1) / 2)
            drawn[link] += 1
            axes.plot(
                *np.array([first + shift, last + shift]).T,
                color=colour,
                linewidth=3,
                solid_capstyle="butt",
                label=name if index == 0 else None,
            )
    _draw_stops(axes, at, result, size=4.6 * max(sharing.values()) + 5)
    legend_below(axes, 3)
    as_map(axes)


def draw_runs(result: Result, axes: Any) -> None:
    """For more services than colours: each link is as wide as it is busy."""
    at = _layout(result)
    busiest = max(link["runs"] for link in result["links"])
    for link in result["links"]:
        if link["runs"]:
            _draw_link(axes, at, link, COLOURS[0], 0.5 + 5 * link["runs"] / busiest)
        else:
            _draw_link(axes, at, link, FAINT, 1)
    _draw_stops(axes, at, result, size=5)
    as_map(axes)


def draw_frontier(result: Result, axes: Any) -> None:
    def point(plan: Result) -> tuple[float, float]:
        return plan["cost"], plan["directPassengers"]

    marked = {"The plan": point(result)}
    if "today" in result:
        marked["Today"] = point(result["today"])
    trade_off(axes, list(map(point, result["frontier"])), marked, ("Cost", "Direct passengers"), "steps-post")


def _layout(result: Result) -> Layout:
    """Where the stops are; or with no coordinates, a diagram."""
    stop_ids = [stop["id"] for stop in result["stops"]]
    points = positions(result["stops"])
    if np.isnan(points).any():
        points = _diagram(stop_ids, result["links"])
    return dict(zip(stop_ids, points, strict=True))


def _diagram(stop_ids: list[str], links: list[Result]) -> np.ndarray:
    """With its long side across, and its first stop left of its last."""
    import networkx as nx

    graph = nx.Graph((link["from"], link["to"]) for link in links)
    graph.add_nodes_from(stop_ids)
    if len(stop_ids) < 400 and nx.is_connected(graph):
        laid = nx.kamada_kawai_layout(graph)
    else:
        laid = nx.spring_layout(graph, seed=0)
    loose = np.array([laid[stop] for stop in stop_ids])
    _, principal_axes = np.linalg.eigh(np.cov(loose.T))
    points = np.asarray(loose @ principal_axes[:, ::-1])
    if points[0, 0] > points[-1, 0]:
        points[:, 0] *= -1
    return points


def _draw_link(axes: Any, at: Layout, link: Result, colour: str, width: float) -> None:
    ends = np.array([at[link["from"]], at[link["to"]]])
    axes.plot(*ends.T, solid_capstyle="round", color=colour, linewidth=width)


def _draw_stops(axes: Any, at: Layout, result: Result, size: float) -> None:
    points = np.array(list(at.values()))
    axes.plot(*points.T, "o", markersize=size, markerfacecolor="white", markeredgecolor=INK, zorder=5)
    if len(at) <= _MOST_LABELS:
        for stop in result["stops"]:
            label(axes, stop["name"], at[stop["id"]], size / 2 + 3)
