"""Random changes to a draft. They may break its rules; `mend` then restores them or gives up."""

import numpy as np

from graph.support.jit import routine, step
from planning.hubs.kernels.arrays import Draft, Rules
from planning.hubs.kernels.drafts import insert, most_stops, position_on, remove, reverse
from planning.hubs.kernels.stations import NONE
from planning.hubs.problem import KM_TOLERANCE

_NEAR = 4  # about this many neighbours are equally likely; beyond them the chance falls with the rank


@routine
def move(rules: Rules, draft: Draft) -> None:
    line = below(len(draft.sizes))
    kind = below(20)
    if draft.sizes[line] < 2 or kind == 0:
        _start_again(rules, draft, line)
    elif kind < 6:
        _add_stop(rules, draft, line, is_local=kind < 4)
    elif kind < 8:
        remove(draft, line, below(draft.sizes[line]))
    elif kind < 12:
        _swap_stops(rules, draft, line)
    elif kind < 15:
        _replace_stop(rules, draft, line)
    elif kind < 17:
        first = below(draft.sizes[line])
        last = below(draft.sizes[line])
        reverse(draft, line, min(first, last), max(first, last))
    elif kind < 19:
        _swap_tails(rules, draft, line, below(len(draft.sizes)))
    else:
        draft.stops[line, 0] = _any_hub(rules, draft)


@routine
def below(count: int) -> int:
    return int(np.random.random() * count)


@routine
def near(rules: Rules, stop: int) -> int:
    """Any stop that track may join it to, but most often a close one. With none, the stop itself."""
    count = rules.nearby_count[stop]
    rank = int(_NEAR * ((1 + count / _NEAR) ** np.random.random() - 1))
    return int(rules.nearby[stop, rank]) if rank < count else stop


@step
def _busy_stop(rules: Rules) -> int:
    return int(rules.lottery[below(len(rules.lottery))])


@step
def _any_hub(rules: Rules, draft: Draft) -> int:
    line = below(rules.hub_rows)
    size = draft.sizes[line]
    return int(draft.stops[line, below(size)]) if size else _busy_stop(rules)


@step
def _start_again(rules: Rules, draft: Draft, line: int) -> None:
    """From a hub, with a few stops or none."""
    draft.stops[line, 0] = _any_hub(rules, draft)
    draft.sizes[line] = 1
    for position in range(1, 1 + below(min(4, most_stops(rules, line)))):
        stop = near(rules, draft.stops[line, position - 1]) if below(2) else _busy_stop(rules)
        _put(rules, draft, line, position, stop)


@step
def _add_stop(rules: Rules, draft: Draft, line: int, is_local: bool) -> None:
    """A stop near the line or a busy one, where it is least out of the way. A full line loses another."""
    stop = near(rules, draft.stops[line, below(draft.sizes[line])]) if is_local else _busy_stop(rules)
    stops = draft.stops[line]
    size = draft.sizes[line]
    best = size
    least = rules.km[stops[size - 1], stop]
    for position in range(line >= rules.hub_rows, size):
        detour = rules.km[stop, stops[position]]
        if position:
            detour += rules.km[stops[position - 1], stop] - rules.km[stops[position - 1], stops[position]]
        if detour < least - KM_TOLERANCE:
            best = position
            least = detour
    _put(rules, draft, line, best if below(4) else size, stop)
    if draft.sizes[line] > most_stops(rules, line):
        remove(draft, line, below(draft.sizes[line]))


@step
def _replace_stop(rules: Rules, draft: Draft, line: int) -> None:
    position = below(draft.sizes[line])
    stop = near(rules, draft.stops[line, position])
    remove(draft, line, position)
    _put(rules, draft, line, position, stop)


@routine
def _put(rules: Rules, draft: Draft, line: int, position: int, stop: int) -> None:
    """Taking it from wherever else it is on this line, or is a spoke station."""
    for other in range(len(draft.sizes)):
        found = position_on(draft, other, stop)
        if (found > 0 and other >= rules.hub_rows) or (found != NONE and other == line):
            remove(draft, other, found)
    insert(draft, line, min(position, draft.sizes[line]), stop)


@step
def _swap_stops(rules: Rules, draft: Draft, line: int) -> None:
    """Two stops take each other's place on every line. One of them may have been on none."""
    first = draft.stops[line, below(draft.sizes[line])]
    second = near(rules, first)
    for each in range(len(draft.sizes)):
        for position in range(draft.sizes[each]):
            stop = draft.stops[each, position]
            draft.stops[each, position] = second if stop == first else first if stop == second else stop


@step
def _swap_tails(rules: Rules, draft: Draft, line: int, other: int) -> None:
    """With nothing kept of either, a hub line and a spoke line change tiers."""
    if line < rules.hub_rows and below(2):
        reverse(draft, line, 0, draft.sizes[line] - 1)
    if line == other:
        draft.sizes[line] = 1 + below(draft.sizes[line])
        return
    kept = below(draft.sizes[line] + 1)
    # Lines that meet are best cut where they do.
    shared = position_on(draft, other, draft.stops[line, kept - 1]) if kept else NONE
    other_kept = shared + 1 if shared != NONE else below(draft.sizes[other] + 1)
    given = draft.sizes[line] - kept
    taken = draft.sizes[other] - other_kept
    for offset in range(max(given, taken)):
        here = kept + offset
        there = other_kept + offset
        draft.stops[line, here], draft.stops[other, there] = (
            draft.stops[other, there],
            draft.stops[line, here],
        )
    draft.sizes[line] = kept + taken
    draft.sizes[other] = other_kept + given
    for each in (line, other):
        draft.sizes[each] = min(draft.sizes[each], most_stops(rules, each))
