"""Every way to add spoke lines to hub lines. Each comes once, since they are in order of first station."""

from typing import NamedTuple

from graph.support.jit import Flags, Floats, Ints, Longs, kernel, step
from planning.hubs.kernels.arrays import Draft, Rules
from planning.hubs.kernels.drafts import copy_draft


class Cursor(NamedTuple):
    """A depth-first walk that can be taken up again. Each level places one spoke station."""

    place: Longs  # the level, and the row of the last spoke line
    choice: (
        Longs  # by level: the next to try. It goes over the stops for the last line, and then for each hub.
    )
    km: Floats  # by level: the length of the last line
    is_taken: Flags  # by stop


@kernel
def list_drafts(rules: Rules, draft: Draft, hubs: Ints, cursor: Cursor, batch: Draft, listed: int) -> int:
    """Adds to the batch until it is full or the level is -1, and returns how many it then holds."""
    count = len(cursor.is_taken)
    place = cursor.place
    while place[0] >= 0 and listed < len(batch.sizes):
        level = place[0]
        line = place[1]
        may_close = not level or cursor.km[level] >= rules.least_km
        ways = 1 + len(hubs) * (may_close and line + 1 < len(draft.sizes))
        way, stop = divmod(cursor.choice[level], count)
        cursor.choice[level] += 1
        if way >= ways:
            _step_back(draft, cursor)
        elif (
            not cursor.is_taken[stop]
            and (
                _open_line(rules, draft, cursor, hubs[way - 1], stop)
                if way
                else _extend_line(rules, draft, cursor, stop)
            )
            and cursor.km[level + 1] >= rules.least_km
        ):
            copy_draft(draft, Draft(batch.stops[listed], batch.sizes[listed]))
            listed += 1
    return listed


@step
def _extend_line(rules: Rules, draft: Draft, cursor: Cursor, stop: int) -> bool:
    level = cursor.place[0]
    line = cursor.place[1]
    if not level or draft.sizes[line] == rules.spoke.most_stops:
        return False
    km = cursor.km[level] + rules.km[draft.stops[line, draft.sizes[line] - 1], stop]
    if km <= rules.most_km:
        _descend(draft, cursor, stop, km)
    return bool(km <= rules.most_km)


@step
def _open_line(rules: Rules, draft: Draft, cursor: Cursor, hub: int, stop: int) -> bool:
    level = cursor.place[0]
    line = cursor.place[1]
    if (level and stop < draft.stops[line, 1]) or rules.km[hub, stop] > rules.most_km:
        return False
    cursor.place[1] = line + 1
    draft.stops[line + 1, 0] = hub
    draft.sizes[line + 1] = 1
    _descend(draft, cursor, stop, rules.km[hub, stop])
    return True


@step
def _descend(draft: Draft, cursor: Cursor, stop: int, km: float) -> None:
    level = cursor.place[0] + 1
    line = cursor.place[1]
    draft.stops[line, draft.sizes[line]] = stop
    draft.sizes[line] += 1
    cursor.place[0] = level
    cursor.choice[level] = 0
    cursor.km[level] = km
    cursor.is_taken[stop] = True


@step
def _step_back(draft: Draft, cursor: Cursor) -> None:
    cursor.place[0] -= 1
    line = cursor.place[1]
    if cursor.place[0] >= 0:
        draft.sizes[line] -= 1
        cursor.is_taken[draft.stops[line, draft.sizes[line]]] = False
        if draft.sizes[line] == 1:
            draft.sizes[line] = 0
            cursor.place[1] = line - 1
