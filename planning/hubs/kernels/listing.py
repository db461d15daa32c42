"""Every way to add spoke lines to hub lines. Each comes once, since they are in order of first station."""

from typing import NamedTuple

from graph.support.jit import Flags, Floats, Ints, Longs, kernel, step
from planning.hubs.kernels.arrays import Draft, Rules
from planning.hubs.kernels.drafts import copy_draft

_LEVEL, _LINE = range(2)


class Cursor(NamedTuple):
    """A depth-first walk that can be taken up again. Each level places one spoke station."""

    place: Longs  # the _LEVEL, and the row of the last spoke _LINE
    choice: Longs  # by level: the next to try, over the stops for the last line and then for each hub
    km: Floats  # by level: the length of the last line
    is_taken: Flags  # by stop


@kernel
def list_drafts(rules: Rules, draft: Draft, hubs: Ints, cursor: Cursor, batch: Draft, listed: int) -> int:
    """Adds to the batch until it is full or the level is -1, and returns how many it then holds."""
    while cursor.place[_LEVEL] >= 0 and listed < len(batch.sizes):
        level = cursor.place[_LEVEL]
        way, stop = divmod(cursor.choice[level], len(cursor.is_taken))
        cursor.choice[level] += 1
        if way >= _count_ways(rules, draft, hubs, cursor):
            _step_back(draft, cursor)
            continue
        if cursor.is_taken[stop]:
            continue

        if way == 0:
            is_placed = _extend_line(rules, draft, cursor, stop)
        else:
            is_placed = _open_line(rules, draft, cursor, hubs[way - 1], stop)
        if is_placed and cursor.km[level + 1] >= rules.least_km:
            copy_draft(draft, Draft(batch.stops[listed], batch.sizes[listed]))
            listed += 1
    return listed


@step
def _count_ways(rules: Rules, draft: Draft, hubs: Ints, cursor: Cursor) -> int:
    """To place a station: on the last line, or, if that may end here, on a new one from each hub."""
    level = cursor.place[_LEVEL]
    may_end = level == 0 or cursor.km[level] >= rules.least_km
    if may_end and cursor.place[_LINE] + 1 < len(draft.sizes):
        return 1 + len(hubs)
    return 1


@step
def _extend_line(rules: Rules, draft: Draft, cursor: Cursor, stop: int) -> bool:
    level = cursor.place[_LEVEL]
    line = cursor.place[_LINE]
    if level == 0 or draft.sizes[line] == rules.spoke.most_stops:
        return False
    km = cursor.km[level] + rules.km[draft.stops[line, draft.sizes[line] - 1], stop]
    if km > rules.most_km:
        return False
    _descend(draft, cursor, stop, km)
    return True


@step
def _open_line(rules: Rules, draft: Draft, cursor: Cursor, hub: int, stop: int) -> bool:
    level = cursor.place[_LEVEL]
    line = cursor.place[_LINE]
    is_out_of_order = level > 0 and stop < draft.stops[line, 1]
    if is_out_of_order or rules.km[hub, stop] > rules.most_km:
        return False
    cursor.place[_LINE] = line + 1
    draft.stops[line + 1, 0] = hub
    draft.sizes[line + 1] = 1
    _descend(draft, cursor, stop, rules.km[hub, stop])
    return True


@step
def _descend(draft: Draft, cursor: Cursor, stop: int, km: float) -> None:
    level = cursor.place[_LEVEL] + 1
    line = cursor.place[_LINE]
    draft.stops[line, draft.sizes[line]] = stop
    draft.sizes[line] += 1
    cursor.place[_LEVEL] = level
    cursor.choice[level] = 0
    cursor.km[level] = km
    cursor.is_taken[stop] = True


@step
def _step_back(draft: Draft, cursor: Cursor) -> None:
    cursor.place[_LEVEL] -= 1
    line = cursor.place[_LINE]
    if cursor.place[_LEVEL] >= 0:
        draft.sizes[line] -= 1
        cursor.is_taken[draft.stops[line, draft.sizes[line]]] = False
        if draft.sizes[line] == 1:
            draft.sizes[line] = 0
            cursor.place[_LINE] = line - 1
