"""Which runs a rider can stay seated between: those of one block, and those that transfers.txt links."""

from typing import NamedTuple

import numpy as np

from graph.model.columns import NONE, spans
from graph.support.jit import Ints, Longs
from routing.timetable.compile.trips import Trips


class DatedRuns(NamedTuple):
    source: Ints  # the run among those of `Trips`
    trip: Ints
    day: Ints  # consecutive service days are consecutive numbers
    start: Ints  # on one clock for all days


def onward_pairs(trips: Trips, runs: DatedRuns, by_block: Longs) -> Longs:
    """(n, 2): a run, and one that its vehicle goes on as. `by_block` are the `block_pairs`."""
    ended, onward = by_block.T
    pair_trips = runs.trip.take(by_block)
    first, second = pair_trips.T
    layover = runs.start.take(onward) - runs.start.take(ended) - trips.duration.take(first)
    stays = (trips.last_stop.take(first) == trips.first_stop.take(second)) & (layover <= trips.max_layover[0])
    # Where transfers.txt says what a run goes on as, or does not, it overrules the block.
    linked = _linked(trips, runs)
    stays &= ~np.isin(ended, linked[:, 0])
    stays &= ~np.isin(_keys(pair_trips), _keys(trips.must_alight))
    return np.concatenate((linked, by_block.compress(stays, axis=0)))


def block_pairs(trips: Trips, runs: DatedRuns) -> Longs:
    """(n, 2): a run, and the next of its block, wherever and however much later that begins."""
    blocks = trips.block.take(runs.trip)
    in_blocks = np.flatnonzero(blocks != NONE)
    vehicles = (runs.day * (np.int64(blocks.max(initial=0)) + 1) + blocks).take(in_blocks)
    starts = runs.start.take(in_blocks)
    ends = starts + trips.duration.take(runs.trip.take(in_blocks))
    order = _in_order((vehicles << 32) + starts, ends)
    first = order[:-1]
    second = order[1:]
    meet = (vehicles.take(first) == vehicles.take(second)) & (ends.take(first) <= starts.take(second))
    return in_blocks.take(np.column_stack((first[meet], second[meet])))


def _in_order(keys: Longs, then_by: Ints) -> Longs:
    """As a stable sort by both, but several times as quick where few of the keys tie."""
    order = np.argsort(keys)
    ties = np.flatnonzero(np.diff(keys.take(order)) == 0)
    places = np.union1d(ties, ties + 1)
    tied = order[places]
    order[places] = tied[np.lexsort((tied, then_by[tied], keys[tied]))]
    return order


def _linked(trips: Trips, runs: DatedRuns) -> Longs:
    """Each run of a linked trip goes on as the next run of its partner."""
    if not len(trips.stay_seated) or not len(runs.trip):
        return np.zeros((0, 2), np.int64)
    keys = _keys(np.column_stack((runs.trip, runs.start)))
    order = np.argsort(keys, kind="stable")  # of two runs that start together, the first listed is the next
    ordered_trips = runs.trip[order]
    begins = np.searchsorted(ordered_trips, trips.stay_seated[:, 0], "left")
    ends = np.searchsorted(ordered_trips, trips.stay_seated[:, 0], "right")
    first = order[spans(begins, ends - begins)]
    partners = np.repeat(trips.stay_seated[:, 1], ends - begins)
    duration = trips.duration[runs.trip[first]]
    following = np.searchsorted(keys[order], _keys(np.column_stack((partners, runs.start[first] + duration))))
    second = order[np.minimum(following, len(order) - 1)]
    # A partner whose clock is behind belongs to the next service day.
    overnight = trips.run_start[runs.source[second]] < trips.run_start[runs.source[first]] + duration
    day = np.where(overnight, runs.day[first] + 1, runs.day[first])
    meet = (following < len(order)) & (runs.trip[second] == partners) & (runs.day[second] == day)
    return np.column_stack((first[meet], second[meet]))


def _keys(pairs: Ints) -> Longs:
    return (pairs[:, 0].astype(np.int64) << 32) + pairs[:, 1]
