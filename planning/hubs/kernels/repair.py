"""Bringing a changed draft back within the rules."""

import numpy as np

from graph.support.jit import Ints, routine, step
from planning.hubs.kernels.arrays import Draft, Rules
from planning.hubs.kernels.drafts import insert, length, most_stops, position_on, remove
from planning.hubs.kernels.moves import nearby_stop
from planning.hubs.kernels.stations import NONE
from planning.hubs.problem import KM_TOLERANCE

_UNBUILT, _HUB, _SPOKE = range(3)


@routine
def repair(rules: Rules, draft: Draft, role: Ints) -> bool:
    """Whether the draft now keeps every rule. `role`, by stop, is overwritten."""
    for stop in range(len(role)):
        role[stop] = _UNBUILT
    for line in range(rules.hub_rows):
        if not _repair_hub_line(rules, draft, line, role):
            return False
    if not _mark_hubs(rules, draft, role) or not _keeps_lines_per_edge(rules, draft):
        return False
    for line in range(rules.hub_rows, len(draft.sizes)):
        _drop_repeated_stops(draft, line, role)
    for line in range(rules.hub_rows, len(draft.sizes)):
        if draft.sizes[line]:
            _attach(rules, draft, line, role)
            if not _fit_length(rules, draft, line, role):
                return False
    return True


@step
def _repair_hub_line(rules: Rules, draft: Draft, line: int, role: Ints) -> bool:
    for position in range(draft.sizes[line] - 1, 0, -1):
        if position_on(draft, line, draft.stops[line, position]) < position:
            remove(draft, line, position)
    if draft.sizes[line] < 2:
        return True
    return _fit_length(rules, draft, line, role)


@step
def _mark_hubs(rules: Rules, draft: Draft, role: Ints) -> bool:
    """Whether they are all connected. A line of one stop stays only as the lone hub."""
    longest = 0
    for line in range(rules.hub_rows):
        if draft.sizes[line] > draft.sizes[longest]:
            longest = line
    if draft.sizes[longest] == 0:
        return False

    for line in range(rules.hub_rows):
        if draft.sizes[line] == 1 and line != longest:
            draft.sizes[line] = 0

    role[draft.stops[longest, 0]] = _HUB
    is_connected = False
    for _ in range(rules.hub_rows):  # each pass joins at least one more line, if any can be joined
        is_connected = True
        for line in range(rules.hub_rows):
            if _calls_at_hub(draft, line, role):
                for position in range(draft.sizes[line]):
                    role[draft.stops[line, position]] = _HUB
            elif draft.sizes[line] > 0:
                is_connected = False
    return is_connected


@step
def _calls_at_hub(draft: Draft, line: int, role: Ints) -> bool:
    for position in range(draft.sizes[line]):  # noqa: SIM110 (a kernel cannot run a generator)
        if role[draft.stops[line, position]] == _HUB:
            return True
    return False


@step
def _keeps_lines_per_edge(rules: Rules, draft: Draft) -> bool:
    for line in range(1, rules.hub_rows):
        for position in range(1, draft.sizes[line]):
            sharing = 1
            for other in range(line):
                first = position_on(draft, other, draft.stops[line, position - 1])
                second = position_on(draft, other, draft.stops[line, position])
                if first != NONE and second != NONE and abs(first - second) == 1:
                    sharing += 1
            if sharing > rules.lines_per_edge:
                return False
    return True


@step
def _drop_repeated_stops(draft: Draft, line: int, role: Ints) -> None:
    """Leaves a spoke line only the stops that are its own, and any hub that it starts from."""
    for position in range(draft.sizes[line] - 1, -1, -1):
        stop = draft.stops[line, position]
        if role[stop] == _UNBUILT:
            role[stop] = _SPOKE
        elif position > 0 or role[stop] == _SPOKE:
            remove(draft, line, position)


@step
def _attach(rules: Rules, draft: Draft, line: int, role: Ints) -> None:
    """A line that has lost its hub goes to the nearest."""
    first = draft.stops[line, 0]
    if role[first] == _HUB:
        return
    nearest = NONE
    least = np.inf
    for hub_line in range(rules.hub_rows):
        for position in range(draft.sizes[hub_line]):
            hub = draft.stops[hub_line, position]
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
        if is_spoke:
            draft.sizes[line] = 0
        return True

    for _ in range(3 * most):
        if length(rules, draft, line) >= rules.least_km or draft.sizes[line] == most:
            break
        stop = nearby_stop(rules, draft.stops[line, draft.sizes[line] - 1])
        if role[stop] == _UNBUILT and position_on(draft, line, stop) == NONE:
            insert(draft, line, draft.sizes[line], stop)
            if is_spoke:
                role[stop] = _SPOKE
    return rules.least_km <= length(rules, draft, line) <= rules.most_km
