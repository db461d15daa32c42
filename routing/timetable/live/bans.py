"""Leaving routes out by shutting their calls, which needs no run to be laid out again."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from graph.model.columns import spans
from graph.support.frozen import frozen
from graph.support.jit import Flags, Ints, Longs
from routing.timetable.arrays import Lines, Schedule

_FEW = 100  # items to one that is dropped, beyond which copying the stretches between them is quickest


def without_routes(lines: Lines, schedule: Schedule, routes: tuple[int, ...]) -> tuple[Lines, Schedule]:
    """Of a mirror too. It looks only at what those routes touch, and merely copies the rest."""
    is_shut = np.isin(lines.pattern_route, routes)
    calls = _members(lines.pattern_calls, np.flatnonzero(is_shut))
    is_touched = np.zeros(len(lines.node_stop), bool)
    is_touched[lines.call_node.take(calls)] = True
    visits = _members(lines.node_visits, np.flatnonzero(is_touched))
    shut_visits = visits[is_shut.take(lines.call_pattern.take(lines.visit_call.take(visits)))]
    node_visits, visit_call = _without(lines.node_visits, lines.visit_call, shut_visits)
    lines = lines._replace(
        call_boards=_cleared(lines.call_boards, calls),
        call_alights=_cleared(lines.call_alights, calls),
        node_visits=node_visits,
        visit_call=visit_call,
    )
    return lines, _without_seats(schedule, is_shut)


def _without_seats(schedule: Schedule, is_shut: Flags) -> Schedule:
    """Nobody stays seated onto a shut pattern. `run_diverges` holds, since a lane is shut as a whole."""
    from_shut, onto_shut = is_shut.take(schedule.pattern_onwards).T
    if (from_shut == onto_shut).all():
        return schedule
    lanes = _members(schedule.pattern_lanes, np.unique(schedule.pattern_onwards[onto_shut, 0]))
    seats = _members(schedule.run_onwards, _members(schedule.lane_runs, lanes))
    onward_patterns = schedule.lane_pattern.take(schedule.run_lane.take(schedule.onward_run.take(seats)))
    seats = seats[is_shut.take(onward_patterns)]
    run_onwards, onward_run = _without(schedule.run_onwards, schedule.onward_run, seats)
    return schedule._replace(
        run_onwards=run_onwards,
        onward_run=onward_run,
        pattern_onwards=frozen(schedule.pattern_onwards[~(from_shut | onto_shut)]),
    )


def _members(offsets: Ints, groups: NDArray[Any]) -> Longs:
    starts = offsets.take(groups)
    return spans(starts, offsets.take(groups + 1) - starts)


def _cleared(flags: Flags, places: Longs) -> Flags:
    cleared = flags.copy()
    cleared[places] = False
    return frozen(cleared)


def _without(offsets: Ints, items: Ints, dropped: Longs) -> tuple[Ints, Ints]:
    """`dropped` are places among the items, in order."""
    if len(dropped) * _FEW > len(items):
        kept = np.ones(len(items), bool)
        kept[dropped] = False
        kept_before = np.zeros(len(items) + 1, np.int32)
        np.cumsum(kept, dtype=np.int32, out=kept_before[1:])
        return frozen(kept_before.take(offsets)), frozen(items[kept])
    first_moved = offsets.searchsorted(dropped.astype(offsets.dtype), "right")
    counts = np.diff(first_moved, prepend=0, append=len(offsets))
    moved = np.repeat(np.arange(len(counts), dtype=offsets.dtype), counts)
    np.subtract(offsets, moved, out=moved)
    places = dropped.tolist()
    stretches = [items[before + 1 : end] for before, end in zip([-1, *places], [*places, None], strict=True)]
    return frozen(moved), frozen(np.concatenate(stretches))
