"""Reading a search with no destination: how soon, and how cheaply, it reached each stop."""

from graph.support.jit import Ints, Longs, Records, kernel, step
from routing.timetable.arrays import NONE, Lines
from routing.timetable.search.kernels.workspace import Workspace

TIME, RIDES, FARE, LEAST_FARE = range(4)  # the columns of `best`; FARE is the fastest journey's

Walks = tuple[Ints, Ints, Ints]  # offsets by stop, and each walk's stop and seconds


@kernel
def read_reach(lines: Lines, walks: Walks, horizon: int, priced: bool, best: Longs, space: Workspace) -> None:
    """Improve `best` by stop, with a last walk. `priced` says that the search left bags of labels."""
    for node, stop in enumerate(lines.node_stop):
        index = space.arrived[node]
        if priced:
            while index != NONE:
                label = space.labels[index]
                if label.ticket == NONE:
                    _walk_from(walks, stop, horizon, best, label.time, label.rides, label.paid)
                index = label.next
        elif index != NONE:
            _walk_from(walks, stop, horizon, best, space.arrived_at[node], space.labels[index].rides, 0)


@step
def _walk_from(walks: Walks, stop: int, horizon: int, best: Longs, time: int, rides: int, fare: int) -> None:
    stop_walks, walk_stop, walk_time = walks
    for walk in range(stop_walks[stop], stop_walks[stop + 1]):
        arrives = time + walk_time[walk]
        if arrives <= horizon:
            _improve(best[walk_stop[walk]], arrives, rides, fare)


@step
def _improve(best: Records, time: int, rides: int, fare: int) -> None:
    if (time, rides, fare) < (best[TIME], best[RIDES], best[FARE]):
        best[TIME] = time
        best[RIDES] = rides
        best[FARE] = fare
    best[LEAST_FARE] = min(best[LEAST_FARE], fare)
