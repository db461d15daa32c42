"""Bringing a changed draft back within the rules."""

import numpy as np

from graph.support.jit import Ints, routine, step
from planning.hubs.kernels.arrays import Draft, Rules
from planning.hubs.kernels.drafts import insert, length, most_stops, position_on, remove
from planning.hubs.kernels.moves import near
from planning.hubs.kernels.stations import NONE
from planning.hubs.problem import KM_TOLERANCE

_UNBUILT, _HUB, _SPOKE = range(3)


@routine
def mend(rules: Rules, draft: Draft, role: Ints) -> bool:
    """Whether the draft now keeps every rule. `role`, by stop, is overwritten."""
    for stop in range(len(role)):
        role[stop] = _UNBUILT
    for line in range(rules.hub_rows):
        if not _mend_hub_line(rules, draft, line, role):
            return False
    if not _mark_hubs(rules, draft, role) or not _shares_fairly(rules, draft):
        return False
    for line in range(rules.hub_rows, len(draft.sizes)):
        _free_of_repeats(draft, line, role)
    for line in range(rules.hub_rows, len(draft.sizes)):
        if draft.sizes[line]:
            _attach(rules, draft, line, role)
            if not _fit_length(rules, draft, line, role):
                return False
    return True


@step
def _mend_hub_line(rules: Rules, draft: Draft, line: int, role: Ints) -> bool:
    for position in range(draft.sizes[line] - 1, 0, -1):
        if position_on(draft, line, draft.stops[line, position]) < position:
            remove(draft, line, position)
    return draft.sizes[line] < 2 or _fit_length(rules, draft, line, role)


@step
def _mark_hubs(rules: Rules, draft: Draft, role: Ints) -> bool:
    """Whether they are all connected. A line of one stop stays only as the lone hub."""
    first = 0
    for line in range(rules.hub_rows):
        first = line if draft.sizes[line] > draft.sizes[first] else first
    if not draft.sizes[first]:
        return False
    for line in range(rules.hub_rows):
        draft.sizes[line] *= draft.sizes[line] > 1 or line == first
    role[draft.stops[first, 0]] = _HUB
    joined = 0
    for _ in range(rules.hub_rows):
        joined = 0
        for line in range(rules.hub_rows):
            meets = False
            for position in range(draft.sizes[line]):
                meets |= role[draft.stops[line, position]] == _HUB
            for position in range(draft.sizes[line] * meets):
                role[draft.stops[line, position]] = _HUB
            joined += meets or not draft.sizes[line]
    return joined == rules.hub_rows


@step
def _shares_fairly(rules: Rules, draft: Draft) -> bool:
    for line in range(1, rules.hub_rows):
        for position in range(1, draft.sizes[line]):
            sharing = 1
            for other in range(line):
                first = position_on(draft, other, draft.stops[line, position - 1])
                second = position_on(draft, other, draft.stops[line, position])
                sharing += first != NONE and second != NONE and abs(first - second) == 1
            if sharing > rules.lines_per_edge:
                return False
    return True


@step
def _free_of_repeats(draft: Draft, line: int, role: Ints) -> None:
    """Leaves a spoke line only the stops that are its own, and any hub that it starts from."""
    for position in range(draft.sizes[line] - 1, -1, -1):
        stop = draft.stops[line, position]
        if role[stop] == _UNBUILT:
            role[stop] = _SPOKE
        elif position or role[stop] == _SPOKE:
            remove(draft, line, position)


@step
def _attach(rules: Rules, draft: Draft, line: int, role: Ints) -> None:
    """A line that has lost its hub goes to the nearest."""
    first = draft.stops[line, 0]
    if role[first] == _HUB:
        return
    nearest = NONE
    least = np.inf
    for trunk in range(rules.hub_rows):
        for position in range(draft.sizes[trunk]):
            hub = draft.stops[trunk, position]
            if nearest == NONE or rules.km[hub, first] < least - KM_TOLERANCE:
                nearest = hub
                least = rules.km[hub, first]
    insert(draft, line, 0, nearest)


@routine
def _fit_length(rules: Rules, draft: Draft, line: int, role: Ints) -> bool:
    """Cuts the end off a line that is too long, and extends one that is too short at random."""
    most = most_stops(rules, line)
    is_spoke = line >= rules.hub_rows
    while draft.sizes[line] > most or length(rules, draft, line) > rules.most_km:
        draft.sizes[line] -= 1
        role[draft.stops[line, draft.sizes[line]]] = _UNBUILT
    if draft.sizes[line] < 2:
        draft.sizes[line] *= not is_spoke
        return True
    for _ in range(3 * most):
        if length(rules, draft, line) >= rules.least_km or draft.sizes[line] == most:
            break
        stop = near(rules, draft.stops[line, draft.sizes[line] - 1])
        if role[stop] == _UNBUILT and position_on(draft, line, stop) == NONE:
            insert(draft, line, draft.sizes[line], stop)
            role[stop] = _SPOKE if is_spoke else _UNBUILT
    return rules.least_km <= length(rules, draft, line) <= rules.most_km
