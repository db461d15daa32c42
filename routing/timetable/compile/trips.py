"""Trips and their runs as arrays, on the service day's clock."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graph import Network
from graph.model.bulk import find_rows, group_alike, list_codes
from graph.model.columns import NONE, flatten, ints, numbers, offsets_of, rows_of, spans
from graph.model.runs import expand_runs, pattern_offsets
from graph.model.schema import Transfer
from graph.support.jit import Flags, Ints, Longs


class Trips(NamedTuple):
    pattern: Ints  # among the lines
    service: Ints
    timezone: Ints
    profile: Ints  # where its times begin in `arrivals` and `departures`
    duration: Ints
    first_stop: Ints
    last_stop: Ints
    block: Ints  # NONE if riders cannot stay seated by its block
    arrivals: Ints
    departures: Ints
    run_trip: Ints  # by pattern, then by start
    run_start: Ints
    run_estimated: Flags
    stay_seated: Ints  # (n, 2): pairs of trips that transfers.txt links
    must_alight: Ints  # (n, 2): pairs that it parts
    max_layover: Ints  # one number: the most seconds that riders stay seated between trips of a block


def compile_trips(network: Network, patterns: Ints, timezones: list[str]) -> Trips:
    trips = network["trips"]
    calls = network["calls"]
    transfers = network["transfers"]
    stored = rows_of(trips["pattern_id"], network["patterns"]["id"])
    routes = rows_of(network["patterns"]["route_id"], network["routes"]["id"])[stored]
    agencies = rows_of(network["routes"]["agency_id"], network["agencies"]["id"])[routes]
    call_stops = rows_of(calls["stop_id"], network["stops"]["id"])
    offsets = pattern_offsets(calls)
    profiles, arrivals, departures = _share_profiles(trips)

    blocks = numbers(trips["block"].combine_chunks().dictionary_encode().indices, NONE).copy()
    # A trip with frequencies is many vehicles, so its block does not say which one goes on.
    blocks[find_rows(network["frequencies"]["trip_id"], trips["id"])] = NONE
    if network.settings.ignore_blocks:
        blocks[:] = NONE
    linked = np.column_stack(
        [find_rows(transfers[f"{side}_trip_id"], trips["id"]) for side in ("from", "to")]
    )

    runs = expand_runs(trips, network["frequencies"])
    order = np.lexsort((runs.starts, patterns[runs.trips]))
    return Trips(
        pattern=patterns,
        service=rows_of(trips["service_id"], network["services"]["id"]),
        timezone=rows_of(network["agencies"]["timezone"], pa.array(timezones))[agencies],
        profile=profiles,
        duration=arrivals[profiles + np.diff(offsets)[stored] - 1],
        first_stop=call_stops[offsets[stored]],
        last_stop=call_stops[offsets[stored + 1] - 1],
        block=blocks,
        arrivals=arrivals,
        departures=departures,
        run_trip=runs.trips[order],
        run_start=runs.starts[order],
        run_estimated=runs.estimated[order],
        stay_seated=linked[numbers(transfers["type"]) == Transfer.STAY_SEATED],
        must_alight=linked[numbers(transfers["type"]) == Transfer.MUST_ALIGHT],
        max_layover=ints([network.settings.max_layover]),
    )


def _share_profiles(trips: pa.Table) -> tuple[Ints, Ints, Ints]:
    """Times from the first departure, kept once for all trips with the same pace. Most share one."""
    offsets, arrivals = flatten(trips["arrivals"])
    _, departures = flatten(trips["departures"])
    lengths = np.diff(offsets)
    starts = departures[offsets[:-1]]
    # Nobody alights at the first call or boards at the last, so layovers there are no part of the pace.
    last_calls = offsets[1:] - 1
    arriving = _since(starts, lengths, arrivals)
    leaving = _since(starts, lengths, departures)
    leaving[last_calls] = arriving[last_calls]
    arriving[offsets[:-1]] = 0

    shared, models = group_alike(list_codes(offsets, times) for times in (arriving, leaving))
    kept = spans(offsets[models], lengths[models])
    return ints(offsets_of(lengths[models])[shared]), ints(arriving[kept]), ints(leaving[kept])


def _since(starts: Ints, lengths: Longs, times: Ints) -> Ints:
    elapsed = np.repeat(starts, lengths)
    np.subtract(times, elapsed, out=elapsed)
    return elapsed
