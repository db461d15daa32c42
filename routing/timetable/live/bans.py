"""Leaving routes out by shutting their calls, which needs no run to be laid out again."""

import numpy as np

from graph.support.frozen import frozen
from graph.support.jit import Flags, Ints
from routing.timetable.arrays import Lines, Schedule


def without_routes(lines: Lines, schedule: Schedule, routes: tuple[int, ...]) -> tuple[Lines, Schedule]:
    """Of a mirror too."""
    is_open = np.ones(max(lines.pattern_route.max(initial=0), *routes) + 1, bool)
    is_open[list(routes)] = False
    open_patterns = is_open.take(lines.pattern_route)
    open_calls = open_patterns.take(lines.call_pattern)
    node_visits, visit_call = _only(lines.node_visits, lines.visit_call, open_calls.take(lines.visit_call))
    lines = lines._replace(
        call_boards=frozen(lines.call_boards & open_calls),
        call_alights=frozen(lines.call_alights & open_calls),
        node_visits=node_visits,
        visit_call=visit_call,
    )
    return lines, _without_seats(schedule, open_patterns)


def _without_seats(schedule: Schedule, open_patterns: Flags) -> Schedule:
    """Nobody stays seated onto a shut pattern. `run_diverges` holds, since a lane is shut as a whole."""
    ended, onward = open_patterns.take(schedule.pattern_onwards).T
    if (ended == onward).all():
        return schedule
    open_runs = np.repeat(open_patterns.take(schedule.lane_pattern), np.diff(schedule.lane_runs))
    kept = open_runs.take(schedule.onward_run)
    run_onwards, onward_run = _only(schedule.run_onwards, schedule.onward_run, kept)
    return schedule._replace(
        run_onwards=run_onwards,
        onward_run=onward_run,
        pattern_onwards=frozen(schedule.pattern_onwards[ended & onward]),
    )


def _only(offsets: Ints, items: Ints, kept: Flags) -> tuple[Ints, Ints]:
    kept_before = np.zeros(len(items) + 1, np.int32)
    np.cumsum(kept, dtype=np.int32, out=kept_before[1:])
    return frozen(kept_before.take(offsets)), frozen(items[kept])
