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


def onward_pairs(trips: Trips, runs: DatedRuns) -> Longs:
    """(n, 2): a run, and one that its vehicle goes on as."""
    linked = _linked(trips, runs)
    by_block = _by_block(trips, runs)
    # Where transfers.txt says what a run goes on as, or does not, it overrules the block.
    goes_on_as_linked = np.isin(by_block[:, 0], linked[:, 0])
    must_alight = np.isin(_keys(runs.trip[by_block]), _keys(trips.must_alight))
    ended, onward = by_block.T
    layover = runs.start[onward] - runs.start[ended] - trips.duration[runs.trip[ended]]
    is_parked = layover > trips.max_layover[0]
    return np.concatenate((linked, by_block[~(goes_on_as_linked | must_alight | is_parked)]))


def block_pairs(trips: Trips, runs: DatedRuns) -> Longs:
    """(n, 2): a run, and the next of its block, wherever and however much later that begins."""
    blocks = trips.block[runs.trip]
    ends = runs.start + trips.duration[runs.trip]
    order = np.flatnonzero(blocks != NONE)
    order = order[np.lexsort((ends[order], runs.start[order], blocks[order], runs.day[order]))]
    first = order[:-1]
    second = order[1:]
    meet = (
        (blocks[first] == blocks[second])
        & (runs.day[first] == runs.day[second])
        & (ends[first] <= runs.start[second])
    )
    return np.column_stack((first[meet], second[meet]))


def _by_block(trips: Trips, runs: DatedRuns) -> Longs:
    pairs = block_pairs(trips, runs)
    first, second = runs.trip[pairs].T
    return np.asarray(pairs[trips.last_stop[first] == trips.first_stop[second]])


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
