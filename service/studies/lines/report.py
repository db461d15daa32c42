"""The report of a line plan."""

from collections import Counter
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from service.reports.content import (
    Picture,
    Report,
    Reporter,
    Result,
    Sheet,
    counted,
    feature,
    frontier_note,
    readable,
    standing,
)
from service.reports.drawing import COLOURS, FAINT, INK, as_map, label, legend_below, positions, trade_off

_MOST_LABELS = 40


def line_report(result: Result) -> Report:
    stops = {stop["id"]: stop for stop in result["stops"]}
    services = result["services"]
    share = result["directPassengers"] / result["passengers"]
    lines = len({each["line"] for each in services})
    carried = "all" if share > 1 - 1e-9 else f"{min(share, 0.999):.1%} of the"
    few = len(services) <= len(COLOURS)
    caption = (
        "Each colour is one line and type of train." if few else "A link is wider the more trains run on it."
    )
    pictures = [Picture("The plan", caption, partial(_draw_plan, result, few), 4.6 if few else 6.5)]
    if "frontier" in result:
        pictures.append(
            Picture("What more money buys", frontier_note(result), partial(_draw_frontier, result), 3.6)
        )
    return Report(
        title="Line plan",
        decision=f"Run {counted(lines, 'line')} at a cost of {readable(result['cost'])}, "
        f"which takes {carried} {readable(result['passengers'])} passengers to "
        "their destination without a change.",
        standing=standing(result),
        limits=result["bindingLimits"],
        figures=[
            ("Cost", readable(result["cost"])),
            ("Direct passengers", readable(result["directPassengers"])),
            (
                f"Runs each way in {result['periodHours']:g} h",
                readable(sum(each["runs"] for each in services)),
            ),
            ("Goal deviation", readable(result["deviation"])),
        ],
        pictures=pictures,
        sheets=_sheets(result, {name: stop["name"] for name, stop in stops.items()}),
        features=[
            drawn
            for each in services
            for drawn in feature(
                "LineString",
                [stops[stop] for stop in each["stops"]],
                {key: each[key] for key in each if key != "direct"},
            )
        ],
    )


def _sheets(result: Result, names: dict[str, str]) -> list[Sheet]:
    services = [
        [
            each["line"],
            names[each["stops"][0]],
            names[each["stops"][-1]],
            *(each[key] for key in ("type", "runs", "headwayMinutes", "trains", "directPassengers", "cost")),
        ]
        for each in sorted(result["services"], key=lambda each: -each["directPassengers"])
    ]
    headings = ["Line", "From", "To", "Type", "Runs", "Headway (min)", "Trains", "Direct passengers", "Cost"]
    sheets = [Sheet("services", "Services", headings, services, is_headline=True)]
    if today := result.get("today"):
        rows = [
            [
                name,
                len({each["line"] for each in plan["services"]}),
                plan["cost"],
                plan["directPassengers"],
                sum(kind["used"] for kind in plan["fleet"]),
                sum(link["seats"] < link["demand"] for link in plan["links"]),
            ]
            for name, plan in (("Today", today), ("The plan", result))
        ]
        note = "Today's lines are costed by the same rates, all with the largest type of train."
        sheets.append(
            Sheet(
                "today",
                "Beside today's lines",
                ["Lines", "Count", "Cost", "Direct passengers", "Trains", "Links short of seats"],
                rows,
                note,
                True,
            )
        )
    if "frontier" in result:
        rows = [
            [each["cost"], each["directPassengers"], len(each["services"])] for each in result["frontier"]
        ]
        sheets.append(
            Sheet(
                "frontier",
                "Frontier",
                ["Cost", "Direct passengers", "Services"],
                rows,
                frontier_note(result),
                True,
            )
        )
    links = [
        [
            names[link["from"]],
            names[link["to"]],
            link["demand"],
            link["seats"],
            100 * link["demand"] / (link["seats"] or 1),
            link["runs"],
            link["maxTrains"],
        ]
        for link in sorted(result["links"], key=lambda link: -link["demand"])
    ]
    return [
        *sheets,
        Sheet(
            "links", "Links", ["Between", "And", "Passengers", "Seats", "Full (%)", "Trains", "Limit"], links
        ),
        Sheet(
            "fleet",
            "Fleet",
            ["Type", "Trains used", "Trains available"],
            [[each["type"], each["used"], each["trains"]] for each in result["fleet"]],
        ),
    ]


def _layout(result: Result) -> dict[str, np.ndarray]:
    """Where the stops are; or with no coordinates, a diagram with its long side across."""
    import networkx as nx

    names = [stop["id"] for stop in result["stops"]]
    points = positions(result["stops"])
    if np.isnan(points).any():
        graph = nx.Graph((link["from"], link["to"]) for link in result["links"])
        graph.add_nodes_from(names)
        laid = (
            nx.kamada_kawai_layout(graph)
            if len(names) < 400 and nx.is_connected(graph)
            else nx.spring_layout(graph, seed=0)
        )
        points = np.array([laid[name] for name in names])
        points = points @ np.linalg.eigh(np.cov(points.T))[1][:, ::-1]
        points[:, 0] *= -1 if points[0, 0] > points[-1, 0] else 1
    return dict(zip(names, points, strict=True))


def _draw_plan(result: Result, few: bool, axes: Any) -> None:
    at = _layout(result)
    services = result["services"]
    busiest = max(link["runs"] for link in result["links"])
    for link in result["links"]:
        style = (
            {"color": FAINT, "linewidth": 1}
            if few or not link["runs"]
            else {"color": COLOURS[0], "linewidth": 0.5 + 5 * link["runs"] / busiest}
        )
        axes.plot(*np.array([at[link["from"]], at[link["to"]]]).T, solid_capstyle="round", **style)
    gap = np.ptp(np.array(list(at.values())), axis=0).max() / 110
    sharing = Counter(frozenset(ends) for each in services for ends in pairwise(each["stops"]))
    drawn = Counter[frozenset[str]]()
    for service, colour in zip(services, COLOURS if few else (), strict=False):
        name = f"{service['line']}: {counted(service['runs'], 'run')}, type {service['type']}"
        for index, ends in enumerate(pairwise(service["stops"])):
            first, last = (at[stop] for stop in sorted(ends))
            across = np.array([first[1] - last[1], last[0] - first[0]]) / (np.linalg.norm(last - first) or 1)
            shift = across * gap * (drawn[frozenset(ends)] - (sharing[frozenset(ends)] - 1) / 2)
            drawn[frozenset(ends)] += 1
            axes.plot(
                *np.array([first + shift, last + shift]).T,
                color=colour,
                linewidth=3,
                solid_capstyle="butt",
                label=None if index else f"Line {name}",
            )
    size = 4.6 * max(sharing.values()) + 5 if few else 5
    axes.plot(
        *np.array(list(at.values())).T,
        "o",
        markersize=size,
        markerfacecolor="white",
        markeredgecolor=INK,
        zorder=5,
    )
    for stop in result["stops"] if len(at) <= _MOST_LABELS else ():
        label(axes, stop["name"], at[stop["id"]], size / 2 + 3)
    if few:
        legend_below(axes, 3)
    as_map(axes)


def _draw_frontier(result: Result, axes: Any) -> None:
    def point(plan: Result) -> tuple[float, float]:
        return plan["cost"], plan["directPassengers"]

    marked = {"The plan": point(result)} | ({"Today": point(result["today"])} if "today" in result else {})
    trade_off(axes, list(map(point, result["frontier"])), marked, ("Cost", "Direct passengers"), "steps-post")


REPORTER = Reporter(line_report, sheets=("services", "today", "frontier", "links", "fleet"))
