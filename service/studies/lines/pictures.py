"""The pictures of a line plan."""

import re
from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from service.reports.content import Result, counted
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
from service.studies.lines.fields import direct_of, paths_of

_MOST_LABELS = 40
_LEGEND_LETTERS = 120  # that fit across a picture

Layout = dict[str, np.ndarray]


def draw_services(result: Result, axes: Any) -> None:
    """Each in its own colour, side by side where they share a link."""
    at = _layout(result)
    for link in result["links"]:
        _draw_link(axes, at, link, FAINT, 1)

    gap = np.ptp(np.array(list(at.values())), axis=0).max() / 110
    sharing = Counter(link for each in result["services"] for link in _links_of(each))
    drawn = Counter[frozenset[str]]()
    for service, (colour, dashes) in zip(result["services"], _styles(result), strict=False):
        name = say(
            "Line {line}: {runs}, type {type}",
            line=service["line"],
            runs=counted(service["runs"], "run"),
            type=service["type"],
        )
        for index, link in enumerate(_links_of(service)):
            first, last = (at[stop] for stop in sorted(link))
            across = np.array([first[1] - last[1], last[0] - first[0]]) / (np.linalg.norm(last - first) or 1)
            shift = across * gap * (drawn[link] - (sharing[link] - 1) / 2)
            drawn[link] += 1
            axes.plot(
                *np.array([first + shift, last + shift]).T,
                color=colour,
                linestyle=dashes,
                linewidth=3,
                solid_capstyle="butt",
                label=name if index == 0 else None,
            )
    size = 4.6 * max(sharing.values()) + 5 if len(at) <= _MOST_LABELS else 4
    _draw_stops(axes, at, result, size)
    longest_name = max(len(each["line"]) for each in result["services"])
    legend_below(axes, max(1, min(3, _LEGEND_LETTERS // (longest_name + 25))))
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
    _draw_stops(axes, at, result, size=5 if len(at) <= _MOST_LABELS else 2)
    as_map(axes)
    if len(at) > _MOST_LABELS:
        frame_map(axes, np.array(list(at.values())), np.array(list(_busyness(result).values())))


def draw_frontier(result: Result, axes: Any) -> None:
    def point(plan: Result) -> tuple[float, float]:
        return plan["cost"], direct_of(plan)

    marked = {say("The plan"): point(result)}
    if "today" in result:
        marked[say("Today")] = point(result["today"])
    trade_off(
        axes,
        list(map(point, result["frontier"])),
        marked,
        (say("Cost"), say("Direct passengers")),
        "steps-post",
    )


def _styles(result: Result) -> list[tuple[str, str]]:
    """By service. Today's lines keep their colours if those tell them apart. A variant is dotted."""
    own = result.get("colours", {})
    routes = [re.sub(r" \(\d+\)$", "", each["line"]) for each in result["services"]]
    colours = {own.get(route, "").lstrip("#") for route in routes}
    if len(colours) < len(set(routes)) or not all(re.fullmatch("[0-9A-Fa-f]{6}", each) for each in colours):
        return [(colour, "-") for colour in COLOURS]
    return [
        (f"#{own[route].lstrip('#')}", ":" if route in routes[:index] else "-")
        for index, route in enumerate(routes)
    ]


def _links_of(service: Result) -> list[frozenset[str]]:
    """Each once, though both directions run on it."""
    return list(dict.fromkeys(frozenset(ends) for path in paths_of(service) for ends in pairwise(path)))


def _busyness(result: Result) -> dict[str, float]:
    """By stop: the passengers on its links."""
    passengers = dict.fromkeys((stop["id"] for stop in result["stops"]), 0.0)
    for link in result["links"]:
        passengers[link["from"]] += link["demand"]
        passengers[link["to"]] += link["demand"]
    return passengers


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
    style = {"markerfacecolor": "white", "markeredgecolor": INK, "markeredgewidth": min(1, size / 5)}
    axes.plot(*points.T, "o", markersize=size, zorder=5, **style)
    names = {stop["id"]: stop["name"] for stop in result["stops"]}
    if len(at) <= _MOST_LABELS:
        for stop, name in names.items():
            label(axes, name, at[stop], size / 2 + 3)
        return
    runs_ending = Counter[str]()
    for service in result["services"]:
        runs_ending.update(dict.fromkeys((service["stops"][0], service["stops"][-1]), service["runs"]))
    for stop, _ in runs_ending.most_common(_MOST_LABELS // 2):
        label(axes, names[stop], at[stop], size / 2 + 3, fontsize=8)
