"""Today's lines, and the study's part of a timetable, as the line model takes them."""

from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph import Network, Subgraph
from graph.model.columns import rows_of
from graph.model.period import runs_of_day
from graph.model.places import group_places
from graph.model.service import Pattern, group_runs
from planning.inputs.settings import StudyError
from planning.lines.study import RunningLine
from planning.riders.baseline import Baseline


def place_ids(stops: pa.Table) -> pa.ChunkedArray:
    """By row: the id that its place goes by."""
    places = group_places(stops)
    return stops["id"].take(places.main_stop[places.of_stop])


def station_ids(network: Network) -> pa.ChunkedArray:
    return pc.coalesce(network["stops"]["parent_id"], network["stops"]["id"])


def is_two_way(network: Network, subgraph: Subgraph) -> bool:
    """Whether each link has its opposite, and each station is a place by itself."""
    stations = subgraph.by_station()
    links = set(zip(*(stations.links[f"{end}_stop_id"].to_pylist() for end in ("from", "to")), strict=True))
    places = place_ids(network["stops"]).take(rows_of(stations.stops["id"], network["stops"]["id"]))
    return all(link[::-1] in links for link in links) and len(pc.unique(places)) == len(places)


def on_places(network: Network, subgraph: Subgraph, demand: pa.Table) -> Subgraph:
    """With each place standing for its stops. Demand at any stop of a place in the study counts."""
    stops = network["stops"]
    places = place_ids(stops)

    def merged(table: pa.Table) -> pa.Table:
        for column in ("from_stop_id", "to_stop_id"):
            ends = places.take(rows_of(table[column], stops["id"]))
            table = table.set_column(table.schema.get_field_index(column), column, ends)
        return table.filter(pc.not_equal(table["from_stop_id"], table["to_stop_id"]))

    studied = pc.unique(places.take(rows_of(subgraph.stops["id"], stops["id"])))
    main_stops = stops.filter(pc.is_in(stops["id"], value_set=studied))
    return replace(subgraph, stops=main_stops, links=merged(subgraph.links)).with_demand(merged(demand))


def running_lines(baseline: Baseline, subgraph: Subgraph, wholes: pa.ChunkedArray) -> list[RunningLine]:
    """The stretches on the subgraph's links. `wholes` has the station or place of each stop."""
    network = baseline.network
    links = subgraph.links.select(["route_id", "from_stop_id", "to_stop_id", "line"]).to_pylist()
    names = {link["route_id"]: link["line"] for link in links}
    studied = {(link["route_id"], link["from_stop_id"], link["to_stop_id"]) for link in links}
    route_ids = network["routes"]["id"].to_pylist()

    lines = []
    for pattern in _patterns(baseline):
        route = route_ids[pattern.route]
        kerbs = network["stops"]["id"].take(pattern.stops).to_pylist()
        stops = wholes.take(pattern.stops).to_pylist()
        seconds = np.diff(pattern.departures).tolist()
        is_studied = [(route, *ends) in studied for ends in pairwise(kerbs)]
        for is_within, group in groupby(range(len(seconds)), is_studied.__getitem__):
            hops = list(group)
            calls = slice(hops[0], hops[-1] + 2)
            if is_within and len(set(stops[calls])) > 1:
                runs = pattern.runs / 2  # a run of the model is there and back
                times = [seconds[hop] for hop in hops]
                lines.append(RunningLine(names[route], stops[calls], runs, route, kerbs[calls], times))
    return lines


def require_lines(lines: list[RunningLine], baseline: Baseline) -> list[RunningLine]:
    if not lines:
        when = f"from {baseline.period}" if baseline.has_hours else f"on {baseline.period.day}"
        raise StudyError(f"None of the study's routes runs {when}.")
    return lines


def _patterns(baseline: Baseline) -> list[Pattern]:
    """Those of the study's hours, or with none, of the whole service day."""
    if baseline.has_hours:
        return baseline.service.patterns
    runs = runs_of_day(baseline.network, baseline.period.day)
    return [pattern for pattern, _ in group_runs(baseline.network, runs.take(runs.is_own))]
