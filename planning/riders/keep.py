"""An assignment as tables of its network, so that a planner can query it in the store."""

import numpy as np
import pyarrow as pa

from graph import Network
from graph.model.columns import build_table, numbers, totals
from graph.model.outdoors import Points, outdoors_of
from graph.model.pathways import compile_stations
from graph.model.period import Period
from graph.model.places import group_places
from graph.model.platform_walks import walks_from_points
from graph.model.stops import stop_arrays
from planning.riders.assignment import Assignment
from planning.riders.outcome import link_loads, route_name


def with_assignment(network: Network, period: Period, assignment: Assignment) -> Network:
    """In place of any that it had."""
    demand = assignment.demand
    record = {
        "date": [period.day],
        "start_time": [period.start],
        "end_time": [period.end],
        "trips": [demand.total],
        "estimated_from": [demand.source if demand.is_estimated else None],
    }
    return network.with_tables(
        _places(network["stops"], assignment)
        | {
            "connectors": _connectors(network),
            "assignments": build_table("assignments", record),
            "loads": _loads(network, assignment),
        }
    )


def _places(stops: pa.Table, assignment: Assignment) -> dict[str, pa.Table]:
    places = group_places(stops)
    main = stops.take(places.main_stop)
    columns = {name: main[name] for name in ("id", "name", "lat", "lon")}
    changes = totals(places.of_stop, assignment.changes, len(main))
    members = {"place_id": main["id"].take(places.of_stop), "stop_id": stops["id"]}
    return {
        "places": build_table("places", columns | {"changes": changes}),
        "place_stops": build_table("place_stops", members),
    }


def _connectors(network: Network) -> pa.Table:
    zones = network["zones"]
    if not len(zones):
        return build_table("connectors", {})
    lats = numbers(zones["lat"], np.nan)
    lons = numbers(zones["lon"], np.nan)
    stops = stop_arrays(network)
    doors = compile_stations(network, stops).ways_in
    walks = walks_from_points(outdoors_of(network, stops), Points(lats, lons), doors=doors)
    ends = {
        "zone_id": zones["id"].take(walks.starts),
        "stop_id": network["stops"]["id"].take(walks.walk_stop),
    }
    return build_table("connectors", ends | {"time": walks.walk_time})


def _loads(network: Network, assignment: Assignment) -> pa.Table:
    loads = link_loads(assignment)
    routes, starts, ends = np.array(list(loads)).T
    stop_ids = network["stops"]["id"]
    return build_table(
        "loads",
        {
            "from_stop_id": stop_ids.take(starts),
            "to_stop_id": stop_ids.take(ends),
            "route_id": network["routes"]["id"].take(routes),
            "line": list(map(route_name, network["routes"].take(routes).to_pylist())),
            "riders": [load["riders"] for load in loads.values()],
            "runs": [round(load["runs"]) for load in loads.values()],
        },
    )
