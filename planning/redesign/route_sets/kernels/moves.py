"""Random changes to routes. Each works in place on a row of stops, and returns the new size.

A size of 0 means that the change came to nothing. A longer route never slows a trip, so every change ends by
growing the route as far as it can go.
"""

import numpy as np

from graph.support.jit import Ints, routine, step, unsigned
from planning.redesign.route_sets.kernels.arrays import Routes, Rules, Workspace

_ABSENT = -1
_USUAL_DETOUR = 3  # stops
_BOLD = 16  # one change in so many may be of any length
_MOST_UNEVEN = 2  # stops that a trade may move from one route to the other


@step
def below(space: Workspace, limit: int) -> int:
    """From the top bits of a linear congruential generator, which is quicker than Numba's own."""
    space.dice[0] = space.dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (np.int64(space.dice[0] >> np.uint64(33)) * limit) >> 31  # type: ignore[return-value]


@step
def copy_route(routes: Routes, source: int, target: int) -> None:
    routes.sizes[target] = _append(routes.stops[target], 0, routes.stops[source], 0, routes.sizes[source])


@step
def is_same(routes: Routes, first: int, second: int) -> bool:
    """In either direction."""
    size = routes.sizes[first]
    if size != routes.sizes[second]:
        return False
    is_reversed = routes.stops[first, 0] != routes.stops[second, 0]
    for position in range(size):
        other = size - 1 - position if is_reversed else position
        if routes.stops[first, position] != routes.stops[second, other]:
            return False
    return True


@step
def vary(rules: Rules, route: Ints, size: int, space: Workspace) -> int:
    _turn_by_chance(route, size, space)
    kind = below(space, 100)
    if kind < 64:
        size = _reroute(rules, route, size, space)
    elif kind < 89:
        size = _shorten(route, size, space)
    elif kind < 99:
        size = _reverse_part(rules, route, size, space)
    else:  # afresh, from any stop
        route[0] = below(space, len(rules.links))
        size = 1
    return _fit(rules, route, size, space)


@routine
def trade(rules: Rules, routes: Routes, line: int, other: int, space: Workspace) -> bool:
    """Two lines that meet swap their tails, or their stretches as far as the next stop that they share.

    The first two spare rows get their new routes, if this says True.
    """
    first = routes.stops[line]
    second = routes.stops[other]
    first_size = routes.sizes[line]
    second_size = routes.sizes[other]
    _turn_by_chance(second, second_size, space)
    _note_positions(first, first_size, space)
    second_from = below(space, second_size)
    first_from = _position(first, first_size, second[second_from], space)
    if first_from == _ABSENT:
        return False
    first_to = first_size
    second_to = second_size
    if below(space, 2):
        for position in range(second_from + 1, second_size):
            meeting = _position(first, first_size, second[position], space)
            if meeting > first_from and meeting + position > first_from + second_from + 2:
                first_to = meeting
                second_to = position
                break
    if abs((first_to - first_from) - (second_to - second_from)) > _MOST_UNEVEN:
        return False
    spare = rules.lines
    _splice(routes, spare, line, first_from, first_to, second[second_from:second_to])
    _splice(routes, spare + 1, other, second_from, second_to, first[first_from:first_to])
    if is_same(routes, spare, line) or is_same(routes, spare, other):
        return False
    for row in range(spare, spare + 2):
        if not _is_simple(routes.stops[row], routes.sizes[row], space):
            return False
        routes.sizes[row] = _fit(rules, routes.stops[row], routes.sizes[row], space)
        if not routes.sizes[row]:
            return False
    return True


@step
def _shorten(route: Ints, size: int, space: Workspace) -> int:
    if not below(space, _BOLD):
        return 1 + below(space, size)
    size -= 1
    while size > 1 and below(space, 2):
        size -= 1
    return size


@step
def _reroute(rules: Rules, route: Ints, size: int, space: Workspace) -> int:
    """Wanders off the route until it meets it again, and takes that way between the two stops."""
    _note_positions(route, size, space)
    longest = rules.max_stops
    if below(space, _BOLD):
        longest = min(longest, _USUAL_DETOUR)
    leaves = below(space, size)
    previous = route[leaves]
    stop = _any_neighbour(rules, previous, space)
    end = size  # the detour is kept behind the route
    while _position(route, end, stop, space) == _ABSENT:
        if end - size == longest or rules.degrees[stop] == 1:
            return 0
        route[end] = stop
        space.positions[stop] = end
        end += 1
        onward = _neighbour_other_than(rules, stop, previous, space)
        previous = stop
        stop = onward
    rejoins = space.positions[stop]
    if rejoins >= size or rejoins == leaves or (end == size and abs(rejoins - leaves) == 1):
        return 0
    if rejoins < leaves:
        _reverse(route, size, end)
    tail = _append(space.choices, 0, route, max(leaves, rejoins), size)
    size = _append(route, min(leaves, rejoins) + 1, route, size, end)
    return _append(route, size, space.choices, 0, tail)


@step
def _reverse_part(rules: Rules, route: Ints, size: int, space: Workspace) -> int:
    """Keeps the stops, and calls at some of them in the opposite order."""
    _note_positions(route, size, space)
    one = below(space, size) if below(space, 2) else size - 1
    other = _position(route, size, _any_neighbour(rules, route[one], space), space)
    if other == _ABSENT or abs(one - other) == 1:
        return 0
    start = min(one, other) + 1
    end = max(one, other) + 1
    if end < size and not _are_linked(rules, route[start], route[end]):
        return 0
    _reverse(route, start, end)
    return size


@step
def _fit(rules: Rules, route: Ints, size: int, space: Workspace) -> int:
    """Cuts and grows a simple path into a route that keeps the rules."""
    if not size:
        return 0
    _turn_by_chance(route, size, space)
    size = min(size, rules.max_stops)
    for _ in range(2):
        if size < rules.max_stops:
            size = _grow(rules, route, size, space)
        while size and not rules.is_terminus[route[size - 1]]:
            size -= 1
        if not size or (size == rules.max_stops and rules.is_terminus[route[0]]):
            return size
        _reverse(route, 0, size)
    return size if size >= rules.min_stops else 0


@step
def _grow(rules: Rules, route: Ints, size: int, space: Workspace) -> int:
    _note_positions(route, size, space)
    while size < rules.max_stops:
        last = unsigned(route[size - 1])
        count = 0
        for index in range(rules.degrees[last]):
            neighbour = rules.neighbours[last, index]
            space.choices[unsigned(count)] = neighbour
            if _position(route, size, neighbour, space) == _ABSENT:
                count += 1
        if not count:
            break
        route[size] = space.choices[below(space, count)]
        space.positions[route[size]] = size
        size += 1
    return size


@step
def _splice(routes: Routes, row: int, line: int, start: int, end: int, stretch: Ints) -> None:
    """Writes to the row the line's route, with the stretch in place of its stops from `start` up to `end`."""
    route = routes.stops[row]
    size = _append(route, 0, routes.stops[line], 0, start)
    size = _append(route, size, stretch, 0, len(stretch))
    routes.sizes[row] = _append(route, size, routes.stops[line], end, routes.sizes[line])


@step
def _append(route: Ints, size: int, source: Ints, start: int, end: int) -> int:
    for offset in range(end - start):
        route[unsigned(size + offset)] = source[unsigned(start + offset)]
    return size + end - start


@step
def _turn_by_chance(route: Ints, size: int, space: Workspace) -> None:
    if below(space, 2):
        _reverse(route, 0, size)


@step
def _reverse(route: Ints, start: int, end: int) -> None:
    for offset in range((end - start) // 2):
        near = unsigned(start + offset)
        far = unsigned(end - 1 - offset)
        route[near], route[far] = route[far], route[near]


@step
def _note_positions(route: Ints, size: int, space: Workspace) -> None:
    for position in range(size):
        space.positions[unsigned(route[position])] = position


@step
def _position(route: Ints, size: int, stop: int, space: Workspace) -> int:
    position: int = space.positions[unsigned(stop)]
    if (position < size) & (route[unsigned(position)] == stop):  # no branch, since none could be foreseen
        return position
    return _ABSENT


@step
def _is_simple(route: Ints, size: int, space: Workspace) -> bool:
    for position in range(size):
        if _position(route, position, route[position], space) != _ABSENT:
            return False
        space.positions[route[position]] = position
    return True


@step
def _any_neighbour(rules: Rules, stop: int, space: Workspace) -> int:
    neighbour: int = rules.neighbours[stop, below(space, rules.degrees[stop])]
    return neighbour


@step
def _neighbour_other_than(rules: Rules, stop: int, previous: int, space: Workspace) -> int:
    last = rules.degrees[stop] - 1
    neighbour: int = rules.neighbours[stop, below(space, last)]
    if neighbour == previous:
        neighbour = rules.neighbours[stop, last]
    return neighbour


@step
def _are_linked(rules: Rules, stop: int, other: int) -> bool:
    return other in rules.neighbours[stop, : rules.degrees[stop]]
