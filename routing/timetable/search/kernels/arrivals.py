"""Reading a search with no destination: how soon, and how cheaply, it reached each stop."""

from graph.support.jit import Ints, Longs, Records, kernel, step
from routing.timetable.arrays import NONE, Lines
from routing.timetable.search.kernels.workspace import Workspace

TIME, RIDES, FARE, LEAST_FARE = range(4)  # the columns of `best`; FARE is the fastest journey's


@kernel
def read_reach(
    lines: Lines, walks: tuple[Ints, Ints, Ints], horizon: int, priced: bool, best: Longs, space: Workspace
) -> None:
    """Improve `best` by stop, with a last walk. `priced` says that the search left bags of labels."""
    stop_walks, walk_stop, walk_time = walks
    for node, stop in enumerate(lines.node_stop):
        index = space.arrived[node]
        while index != NONE:
            label = space.labels[index]
            time, fare = (label.time, label.paid) if priced else (space.arrived_at[node], 0)
            if not priced or label.ticket == NONE:
                for walk in range(stop_walks[stop], stop_walks[stop + 1]):
                    if time + walk_time[walk] <= horizon:
                        _improve(best[walk_stop[walk]], time + walk_time[walk], label.rides, fare)
            index = label.next if priced else NONE


@step
def _improve(best: Records, time: int, rides: int, fare: int) -> None:
    if (time, rides, fare) < (best[TIME], best[RIDES], best[FARE]):
        best[TIME] = time
        best[RIDES] = rides
        best[FARE] = fare
    best[LEAST_FARE] = min(best[LEAST_FARE], fare)
