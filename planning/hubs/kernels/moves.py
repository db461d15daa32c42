"""Random changes to a draft. They may break its rules; `repair` then restores them or gives up."""

import numpy as np

from graph.support.jit import routine, step
from planning.hubs.kernels.arrays import Draft, Rules
from planning.hubs.kernels.drafts import insert, most_stops, position_on, remove, reverse
from planning.hubs.kernels.stations import NONE
from planning.hubs.problem import KM_TOLERANCE

_NEAR = 4  # about this many neighbours are equally likely; beyond them the chance falls with the rank


@routine
def move(rules: Rules, draft: Draft) -> None:
    """One change to one line. Each kind has as many chances in 20 as its branch is wide."""
    line = random_below(len(draft.sizes))
    kind = random_below(20)
    if draft.sizes[line] < 2 or kind == 0:
        _start_again(rules, draft, line)
    elif kind < 6:
        _add_stop(rules, draft, line, is_local=kind < 4)
    elif kind < 8:
        remove(draft, line, random_below(draft.sizes[line]))
    elif kind < 12:
        _swap_stops(rules, draft, line)
    elif kind < 15:
        _replace_stop(rules, draft, line)
    elif kind < 17:
        first = random_below(draft.sizes[line])
        last = random_below(draft.sizes[line])
        reverse(draft, line, min(first, last), max(first, last))
    elif kind < 19:
        _swap_tails(rules, draft, line, random_below(len(draft.sizes)))
    else:
        draft.stops[line, 0] = _any_hub(rules, draft)


@routine
def random_below(count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(np.random.random() * count)


@routine
def nearby_stop(rules: Rules, stop: int) -> int:
    """Any stop that track may join it to, but most often a close one. With none, the stop itself."""
    count = rules.nearby_count[stop]
    rank = int(_NEAR * ((1 + count / _NEAR) ** np.random.random() - 1))
    return int(rules.nearby[stop, rank]) if rank < count else stop


@step
def _busy_stop(rules: Rules) -> int:
    return int(rules.stops_by_demand[random_below(len(rules.stops_by_demand))])


@step
def _any_hub(rules: Rules, draft: Draft) -> int:
    line = random_below(rules.hub_rows)
    size = draft.sizes[line]
    return int(draft.stops[line, random_below(size)]) if size else _busy_stop(rules)


@step
def _start_again(rules: Rules, draft: Draft, line: int) -> None:
    """From a hub, with a few stops or none."""
    draft.stops[line, 0] = _any_hub(rules, draft)
    draft.sizes[line] = 1
    for position in range(1, 1 + random_below(min(4, most_stops(rules, line)))):
        before = draft.stops[line, position - 1]
        stop = nearby_stop(rules, before) if random_below(2) == 1 else _busy_stop(rules)
        _put(rules, draft, line, position, stop)


@step
def _add_stop(rules: Rules, draft: Draft, line: int, is_local: bool) -> None:
    """A stop near the line or a busy one, mostly where it is least out of the way. A full line loses one."""
    if is_local:
        on_line = draft.stops[line, random_below(draft.sizes[line])]
        stop = nearby_stop(rules, on_line)
    else:
        stop = _busy_stop(rules)

    position = draft.sizes[line]
    if random_below(4) > 0:
        position = _least_detour(rules, draft, line, stop)
    _put(rules, draft, line, position, stop)
    if draft.sizes[line] > most_stops(rules, line):
        remove(draft, line, random_below(draft.sizes[line]))


@step
def _least_detour(rules: Rules, draft: Draft, line: int, stop: int) -> int:
    """The position at which the stop lengthens the line least."""
    stops = draft.stops[line]
    size = int(draft.sizes[line])
    best = size
    least = rules.km[stops[size - 1], stop]
    first = 0 if line < rules.hub_rows else 1  # a spoke line must start at its hub
    for position in range(first, size):
        detour = rules.km[stop, stops[position]]
        if position > 0:
            detour += rules.km[stops[position - 1], stop] - rules.km[stops[position - 1], stops[position]]
        if detour < least - KM_TOLERANCE:
            best = position
            least = detour
    return best


@step
def _replace_stop(rules: Rules, draft: Draft, line: int) -> None:
    position = random_below(draft.sizes[line])
    stop = nearby_stop(rules, draft.stops[line, position])
    remove(draft, line, position)
    _put(rules, draft, line, position, stop)


@routine
def _put(rules: Rules, draft: Draft, line: int, position: int, stop: int) -> None:
    """Taking it from wherever else it is on this line, or is a spoke station."""
    for other in range(len(draft.sizes)):
        found = position_on(draft, other, stop)
        is_spoke_station = found > 0 and other >= rules.hub_rows
        if is_spoke_station or (found != NONE and other == line):
            remove(draft, other, found)
    insert(draft, line, min(position, draft.sizes[line]), stop)


@step
def _swap_stops(rules: Rules, draft: Draft, line: int) -> None:
    """Two stops take each other's place on every line. One of them may have been on none."""
    first = draft.stops[line, random_below(draft.sizes[line])]
    second = nearby_stop(rules, first)
    for each in range(len(draft.sizes)):
        for position in range(draft.sizes[each]):
            if draft.stops[each, position] == first:
                draft.stops[each, position] = second
            elif draft.stops[each, position] == second:
                draft.stops[each, position] = first


@step
def _swap_tails(rules: Rules, draft: Draft, line: int, other: int) -> None:
    """With nothing kept of either, a hub line and a spoke line change tiers."""
    if line < rules.hub_rows and random_below(2) == 1:
        reverse(draft, line, 0, draft.sizes[line] - 1)
    if line == other:
        draft.sizes[line] = 1 + random_below(draft.sizes[line])
        return
    kept = random_below(draft.sizes[line] + 1)
    # Lines that meet are best cut where they do.
    shared = position_on(draft, other, draft.stops[line, kept - 1]) if kept else NONE
    other_kept = shared + 1 if shared != NONE else random_below(draft.sizes[other] + 1)
    given = draft.sizes[line] - kept
    taken = draft.sizes[other] - other_kept
    for offset in range(max(given, taken)):
        here = kept + offset
        there = other_kept + offset
        stop = draft.stops[line, here]
        draft.stops[line, here] = draft.stops[other, there]
        draft.stops[other, there] = stop
    draft.sizes[line] = min(kept + taken, most_stops(rules, line))
    draft.sizes[other] = min(other_kept + given, most_stops(rules, other))
