"""Small edits to a draft, and the questions that they need answered."""

from graph.support.jit import routine, step
from planning.hubs.kernels.arrays import Draft, Rules
from planning.hubs.kernels.stations import NONE


@routine
def copy_draft(source: Draft, target: Draft) -> None:
    for line in range(len(source.sizes)):
        target.sizes[line] = source.sizes[line]
        for position in range(source.sizes[line]):
            target.stops[line, position] = source.stops[line, position]


@routine
def is_same(first: Draft, second: Draft) -> bool:
    for line in range(len(first.sizes)):
        if first.sizes[line] != second.sizes[line]:
            return False
        for position in range(first.sizes[line]):
            if first.stops[line, position] != second.stops[line, position]:
                return False
    return True


@routine
def insert(draft: Draft, line: int, position: int, stop: int) -> None:
    for later in range(draft.sizes[line], position, -1):
        draft.stops[line, later] = draft.stops[line, later - 1]
    draft.stops[line, position] = stop
    draft.sizes[line] += 1


@routine
def remove(draft: Draft, line: int, position: int) -> None:
    draft.sizes[line] -= 1
    for later in range(position, draft.sizes[line]):
        draft.stops[line, later] = draft.stops[line, later + 1]


@routine
def reverse(draft: Draft, line: int, first: int, last: int) -> None:
    stops = draft.stops[line]
    for offset in range((last - first + 1) // 2):
        stops[first + offset], stops[last - offset] = stops[last - offset], stops[first + offset]


@routine
def position_on(draft: Draft, line: int, stop: int) -> int:
    for position in range(draft.sizes[line]):
        if draft.stops[line, position] == stop:
            return position
    return NONE


@step
def most_stops(rules: Rules, line: int) -> int:
    return rules.hub.most_stops if line < rules.hub_rows else rules.spoke.most_stops


@routine
def length(rules: Rules, draft: Draft, line: int) -> float:
    """In kilometres; infinite if the line runs where no track may go."""
    km = 0.0
    for position in range(1, draft.sizes[line]):
        km += rules.km[draft.stops[line, position - 1], draft.stops[line, position]]
    return km
