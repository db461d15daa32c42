"""The lines that a sketch touches, each with its path and its figures before and after."""

from collections import Counter
from typing import Any

import numpy as np
import pyarrow.compute as pc

from graph import Network
from planning.inputs.ground import Row
from planning.riders.outcome import link_loads, route_name
from planning.scenarios.edits import Edited
from service.analysis.geojson import collection, feature, lines_of
from service.analysis.sketch.drawing_board import Side


def sketched_lines(before: Side, after: Side, routes: dict[str, Edited]) -> dict[str, Any]:
    """A line that is removed is drawn as it was."""
    figures_before = _figures(before, list(routes))
    figures_after = _figures(after, list(routes))
    features = []
    for route_id, edited in routes.items():
        network = after.network if route_id in figures_after else before.network
        (route,) = _rows(network, "routes", "id", [route_id])
        ways = [_way(network, pattern) for pattern in _main_patterns(network, route_id)]
        properties = {
            "routeId": route_id,
            "name": route_name(route),
            "mode": route["mode"],
            "changes": list(dict.fromkeys(edited.changes)),
            "timedBy": dict(edited.timed_by),
            "stops": [stops for stops, _ in ways],
            "before": figures_before.get(route_id),
            "after": figures_after.get(route_id),
        }
        features.append(feature(lines_of([points for _, points in ways]), properties))
    return collection(features)


def _figures(side: Side, route_ids: list[str]) -> dict[str, Row]:
    """Of those that the network has."""
    assignment = side.assignment
    links = link_loads(assignment) if route_ids else {}
    segment_route = np.array([pattern.route for pattern in assignment.patterns])[assignment.segments.pattern]
    ids = side.network["routes"]["id"].to_pylist()
    figures = {}
    for route, route_id in enumerate(ids):
        if route_id not in route_ids:
            continue
        is_own = np.arange(len(ids)) == route
        patterns = [pattern for pattern in assignment.patterns if pattern.route == route]
        runs = sum(pattern.runs for pattern in patterns)
        loads = [load for link, load in links.items() if link[0] == route]
        figures[route_id] = {
            "runs": runs,
            "minutes": sum(each.runs * each.seconds for each in patterns) / runs / 60 if runs else None,
            "vehicleHours": side.service.vehicle_hours(is_own),
            "fleet": side.service.fleet(is_own),
            "boardings": float(assignment.boardings[segment_route == route].sum()),
            "peakLoad": max((load["riders"] for load in loads), default=0),
            "peakLoadPerVehicle": max((load["riders"] / load["runs"] for load in loads), default=0),
        }
    return figures


def _main_patterns(network: Network, route_id: str) -> list[Row]:
    """The one with most trips in each direction; or the two with most, where the feed has no directions."""
    patterns = {row["id"]: row for row in _rows(network, "patterns", "route_id", [route_id])}
    if not patterns:
        return []
    trips = network["trips"].filter(pc.field("pattern_id").isin(list(patterns)))
    counts = Counter(zip(trips["direction"].to_pylist(), trips["pattern_id"].to_pylist(), strict=True))
    ranked = [pair for pair, _ in counts.most_common()]
    others = [pair for pair in ranked[1:] if pair[0] != ranked[0][0] or pair[0] is None]
    main = sorted(ranked[:1] + others[:1], key=lambda pair: pair[0] or 0)
    return [patterns[pattern_id] for _, pattern_id in main]


def _way(network: Network, pattern: Row) -> tuple[list[str], list[tuple[float, float]]]:
    """Its stops, and its points."""
    stop_ids = [call["stop_id"] for call in _rows(network, "calls", "pattern_id", [pattern["id"]])]
    if pattern["shape_id"]:
        (shape,) = _rows(network, "shapes", "id", [pattern["shape_id"]])
        return stop_ids, list(zip(shape["lats"], shape["lons"], strict=True))
    stops = {stop["id"]: stop for stop in _rows(network, "stops", "id", stop_ids)}
    placed = [stops[stop_id] for stop_id in stop_ids if stops[stop_id]["lat"] is not None]
    return stop_ids, [(stop["lat"], stop["lon"]) for stop in placed]


def _rows(network: Network, table: str, column: str, values: list[str]) -> list[Row]:
    return list(network[table].filter(pc.field(column).isin(values)).to_pylist())
