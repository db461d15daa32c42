"""From one place to all those within a time, or by A* to one."""

import math
from typing import NamedTuple

from graph.model.streets.arrays import (
    ARRIVING,
    CLOSED,
    GAP_PACE,
    LEAST_EFFORT,
    LEAVING,
    NONE,
    PRIVATE,
    PUBLIC,
    Aim,
    Ends,
    Graph,
    Profile,
    Space,
)
from graph.support.heap import pop, push
from graph.support.jit import Records, kernel, step

_MOST_SEARCHES = 2**31 - 2


class Search(NamedTuple):
    graph: Graph
    profile: Profile
    targets: Ends
    aim: Aim
    space: Space


class Start(NamedTuple):
    """A rider who is about to go along an arc."""

    effort: float
    seconds: float
    metres: float
    on_foot: float
    parent: int
    phase: int
    offset: float  # metres of the arc that lie behind


@kernel
def search_streets(
    graph: Graph, profile: Profile, sources: Records, targets: Ends, aim: Aim, space: Space
) -> int:
    """Note the best way to each target in `space.arrivals`, and return how many there are."""
    search = Search(graph, profile, targets, aim, space)
    _number_search(space)
    waiting = 0
    found = 0
    for number in range(len(sources)):
        link = sources[number]
        seconds = link.gap * profile.traits[GAP_PACE] + link.delay
        for direction in range(2):
            offset = graph.lengths[link.street] - link.along if direction else link.along
            start = Start(seconds, seconds, 0.0, seconds, -1 - number, LEAVING, offset)
            waiting, found = _go_along(search, start, 2 * link.street + direction, waiting, found)

    junctions = len(graph.positions)
    while waiting:
        if len(aim.goal) and found and space.heap.keys[0] >= space.arrivals[0].effort:
            break
        index = space.heap.nodes[0]
        waiting = pop(space.heap, waiting)
        label = space.labels[index]
        if label.search < 0:
            continue
        label.search = -label.search
        phase = index // junctions
        junction = index - phase * junctions
        onward = Start(label.effort, label.seconds, label.metres, label.on_foot, index, phase, 0.0)
        for arc in graph.arcs[graph.junction_arcs[junction] : graph.junction_arcs[junction + 1]]:
            waiting, found = _go_along(search, onward, arc, waiting, found)
    return found


@step
def _number_search(space: Space) -> None:
    if space.searches[0] == _MOST_SEARCHES:
        space.searches[0] = 0
        for label in space.labels:
            label.search = 0
    space.searches[0] += 1


@step
def _phase_after(phase: int, is_private: bool) -> int:
    """NONE for a private way that would be a short cut."""
    if is_private:
        return LEAVING if phase == LEAVING else ARRIVING
    return NONE if phase == ARRIVING else PUBLIC


@step
def _go_along(search: Search, start: Start, arc: int, waiting: int, found: int) -> tuple[int, int]:
    """Returns how many labels wait in the heap, and how many targets are found."""
    street = arc >> 1
    phase = _phase_after(start.phase, search.profile.is_private[street])
    if phase == NONE or search.profile.paces[arc ^ search.aim.flip] == math.inf:
        return waiting, found
    if search.targets.street_first[street]:
        found = _pass_targets(search, start, arc, found)
    access = search.profile.junction_access[search.graph.arc_head[arc]]
    if access == CLOSED:
        return waiting, found
    if access == PRIVATE:
        phase = _phase_after(phase, True)
    return _reach_junction(search, start, arc, phase, waiting), found


@step
def _reach_junction(search: Search, start: Start, arc: int, phase: int, waiting: int) -> int:
    space = search.space
    junction = search.graph.arc_head[arc]
    metres = search.graph.lengths[arc >> 1] - start.offset
    effort = start.effort + metres * search.profile.efforts[arc ^ search.aim.flip]
    index = phase * len(search.graph.positions) + junction
    label = space.labels[index]
    if label.search == -space.searches[0] or (label.search == space.searches[0] and label.effort <= effort):
        return waiting
    seconds = start.seconds + metres * search.profile.paces[arc ^ search.aim.flip]
    ahead = _least_ahead(search, junction)
    if seconds + ahead > search.aim.limit or waiting == len(space.heap.keys):
        return waiting
    label.effort = effort
    label.seconds = seconds
    label.metres = start.metres + metres
    label.on_foot = start.on_foot
    label.parent = start.parent
    label.arc = arc
    label.search = space.searches[0]
    return push(space.heap, waiting, effort + ahead, index)


@step
def _least_ahead(search: Search, junction: int) -> float:
    """A chord is shorter than any way along the ground."""
    goal = search.aim.goal
    if not len(goal):
        return 0.0
    position = search.graph.positions[junction]
    square = (position[0] - goal[0]) ** 2 + (position[1] - goal[1]) ** 2 + (position[2] - goal[2]) ** 2
    return float(max(0.0, math.sqrt(square) - goal[3]) * search.profile.traits[LEAST_EFFORT])


@step
def _pass_targets(search: Search, start: Start, arc: int, found: int) -> int:
    targets = search.targets
    street = arc >> 1
    for number in targets.by_street[targets.street_first[street] - 1 :]:
        link = targets.links[number]
        if link.street != street:
            break
        metres = (search.graph.lengths[street] - link.along if arc & 1 else link.along) - start.offset
        if metres >= 0:
            found = _arrive(search, start, arc, metres, number, found)
    return found


@step
def _arrive(search: Search, start: Start, arc: int, metres: float, number: int, found: int) -> int:
    space = search.space
    link = search.targets.links[number]
    on_foot = link.gap * search.profile.traits[GAP_PACE] + link.delay
    effort = start.effort + metres * search.profile.efforts[arc ^ search.aim.flip] + on_foot
    seconds = start.seconds + metres * search.profile.paces[arc ^ search.aim.flip] + on_foot
    if seconds > search.aim.limit:
        return found
    place = 0 if len(search.aim.goal) else link.place  # with a goal, the targets are all ways into it
    index = space.place_arrival[place]
    if index >= found or space.arrivals[index].place != place:
        index = found
        space.place_arrival[place] = index
        found += 1
    elif space.arrivals[index].effort <= effort:
        return found
    arrival = space.arrivals[index]
    arrival.effort = effort
    arrival.seconds = seconds
    arrival.metres = start.metres + metres
    arrival.on_foot = start.on_foot + on_foot
    arrival.place = place
    arrival.parent = start.parent
    arrival.arc = arc
    arrival.link = number
    return found
