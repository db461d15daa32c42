"""What a timetable's trips add up to: their runs, and the links between consecutive stops."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graph.model.bulk import batches, find_rows
from graph.model.columns import build_table, flatten, numbers, rows_of, spans, totals


class Runs(NamedTuple):
    """Each departure from a first stop: one for a plain trip, many for a trip with frequencies."""

    trips: NDArray[np.int32]
    starts: NDArray[np.int32]  # on the service day's clock
    estimated: NDArray[np.bool_]  # spaced by a headway that is not exact


def expand_runs(trips: pa.Table, frequencies: pa.Table) -> Runs:
    """The plain trips, and then every run of each row of `frequencies`."""
    repeated = find_rows(frequencies["trip_id"], trips["id"])
    firsts = numbers(frequencies["start_time"])
    ends = numbers(frequencies["end_time"])
    headways = numbers(frequencies["headway"])
    counts = np.ceil((ends - firsts) / headways).astype(np.int32)
    periods = np.repeat(np.arange(len(counts)), counts)
    repeated_starts = firsts[periods] + headways[periods] * spans(np.zeros_like(counts), counts)
    exact = numbers(frequencies["exact"], False)[periods]

    plain = np.flatnonzero(~np.isin(np.arange(trips.num_rows), repeated))
    plain_starts = numbers(pc.list_element(trips["departures"], 0))[plain]
    return Runs(
        trips=np.concatenate((plain, repeated[periods])).astype(np.int32),
        starts=np.concatenate((plain_starts, repeated_starts)).astype(np.int32),
        estimated=np.concatenate((np.zeros(len(plain), bool), ~exact)),
    )


def pattern_offsets(calls: pa.Table) -> NDArray[np.int64]:
    """Pattern i has the calls offsets[i]:offsets[i + 1]."""
    return np.append(np.flatnonzero(numbers(calls["position"]) == 0), calls.num_rows)


def summarise_links(tables: Mapping[str, pa.Table]) -> pa.Table:
    """One link for each route and pair of consecutive stops, with its runs and their mean time."""
    key = ["route_id", "from_stop_id", "to_stop_id"]
    links = _hops(tables).group_by(key, use_threads=False).aggregate([("runs", "sum"), ("seconds", "sum")])
    links = links.filter(pc.greater(links["runs_sum"], 0))
    routes = tables["routes"]
    route_rows = rows_of(links["route_id"], routes["id"])
    return build_table(
        "links",
        {
            **{name: links[name] for name in key},
            "mode": routes["mode"].take(route_rows),
            "line": pc.coalesce(routes["short_name"], routes["long_name"], routes["id"]).take(route_rows),
            "time": pc.round(pc.divide(links["seconds_sum"], links["runs_sum"]), 1),
            "trips": links["runs_sum"],
        },
    )


def _hops(tables: Mapping[str, pa.Table]) -> pa.Table:
    """From each call of a pattern to the next: how many runs make the hop, and their seconds together."""
    trips = tables["trips"]
    calls = tables["calls"]
    patterns = tables["patterns"]
    first_calls = pattern_offsets(calls)

    offsets, arrivals = flatten(trips["arrivals"])
    _, departures = flatten(trips["departures"])
    lengths = np.diff(offsets)
    runs_by_trip = np.bincount(expand_runs(trips, tables["frequencies"]).trips, minlength=trips.num_rows)
    trip_patterns = rows_of(trips["pattern_id"], patterns["id"])
    runs = np.repeat(totals(trip_patterns, runs_by_trip, len(first_calls) - 1), np.diff(first_calls))
    seconds = np.zeros(calls.num_rows)
    for batch in batches(offsets):
        # One entry for each call of each trip.
        span = slice(offsets[batch.start], offsets[batch.stop])
        hops = np.append(arrivals[span][1:] - departures[span][:-1], 0)
        call_rows = spans(first_calls[trip_patterns[batch]], lengths[batch])
        seconds += totals(call_rows, np.repeat(runs_by_trip[batch], lengths[batch]) * hops, calls.num_rows)

    last_calls = first_calls[1:] - 1
    starts = np.delete(np.arange(calls.num_rows), last_calls)
    pattern_rows = np.searchsorted(first_calls, starts, "right") - 1
    return pa.table(
        {
            "from_stop_id": calls["stop_id"].take(starts),
            "to_stop_id": calls["stop_id"].take(starts + 1),
            "route_id": patterns["route_id"].take(pattern_rows),
            "runs": runs[starts],
            "seconds": seconds[starts],
        }
    )
