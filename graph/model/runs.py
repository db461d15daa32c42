"""What a timetable's trips add up to: their runs, and the links between consecutive stops."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graph.model.columns import build_table, flatten, numbers, rows_of, spans


class Runs(NamedTuple):
    """Each departure from a first stop: one for a plain trip, many for a trip with frequencies."""

    trips: NDArray[np.int32]
    starts: NDArray[np.int32]  # on the service day's clock
    estimated: NDArray[np.bool_]  # spaced by a headway that is not exact


def expand_runs(trips: pa.Table, frequencies: pa.Table) -> Runs:
    repeated = rows_of(frequencies["trip_id"], trips["id"])
    firsts, ends, headways = (numbers(frequencies[name]) for name in ("start_time", "end_time", "headway"))
    counts = -((firsts - ends) // headways)
    periods = np.repeat(np.arange(len(counts)), counts)
    starts = firsts[periods] + headways[periods] * spans(np.zeros_like(counts), counts)
    plain = np.setdiff1d(np.arange(trips.num_rows), repeated)
    return Runs(
        np.concatenate((plain, repeated[periods])).astype(np.int32),
        np.concatenate((numbers(pc.list_element(trips["departures"], 0))[plain], starts)).astype(np.int32),
        np.concatenate((np.zeros(len(plain), bool), ~numbers(frequencies["exact"], False)[periods])),
    )


def pattern_offsets(calls: pa.Table) -> NDArray[np.int64]:
    """Pattern i has the calls offsets[i]:offsets[i + 1]."""
    return np.append(np.flatnonzero(numbers(calls["position"]) == 0), calls.num_rows)


def summarise_links(tables: Mapping[str, pa.Table]) -> pa.Table:
    """One link for each route and pair of consecutive stops, with its runs and their mean time."""
    trips = tables["trips"]
    calls = tables["calls"]
    routes = tables["routes"]
    offsets, arrivals = flatten(trips["arrivals"])
    hops = np.append(arrivals[1:] - flatten(trips["departures"])[1][:-1], 0)
    runs = np.bincount(expand_runs(trips, tables["frequencies"]).trips, minlength=trips.num_rows)
    weights = np.repeat(runs, np.diff(offsets))
    firsts = pattern_offsets(calls)
    call_rows = spans(firsts[rows_of(trips["pattern_id"], tables["patterns"]["id"])], np.diff(offsets))

    starts = np.setdiff1d(np.arange(calls.num_rows), firsts[1:] - 1)
    by_call = pa.table(
        {
            "from_stop_id": calls["stop_id"].take(starts),
            "to_stop_id": calls["stop_id"].take(starts + 1),
            "route_id": tables["patterns"]["route_id"].take(np.searchsorted(firsts, starts, "right") - 1),
            "runs": np.bincount(call_rows, weights, calls.num_rows)[starts],
            "seconds": np.bincount(call_rows, weights * hops, calls.num_rows)[starts],
        }
    )
    key = ["route_id", "from_stop_id", "to_stop_id"]
    links = by_call.group_by(key, use_threads=False).aggregate([("runs", "sum"), ("seconds", "sum")])
    links = links.filter(pc.greater(links["runs_sum"], 0))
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
