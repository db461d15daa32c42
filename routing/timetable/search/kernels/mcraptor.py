"""McRAPTOR: every priced journey that none beats on time, fare and changes.

Each arrival gives up to two labels: one that has settled its ticket and must buy the next, and one
that holds it for another ride. The cheapest way to split the rides into tickets is thus part of the search.

Over a range of departures it goes from the latest to the earliest and keeps its bags, so that each search
finds only what leaving earlier adds. A first stretch is tried only when it just catches a vehicle.
"""

import numpy as np

from graph.support.jit import Ints, Record, Records, is_past, kernel, step
from routing.timetable.arrays import (
    EVERY_DEPARTURE,
    FIRST_FOUND,
    NEVER,
    NONE,
    UNPRICED,
    Lines,
    Request,
    Schedule,
    Tariff,
)
from routing.timetable.search.kernels.bags import admit, draft
from routing.timetable.search.kernels.departures import next_start
from routing.timetable.search.kernels.fare_bounds import FareBounds
from routing.timetable.search.kernels.riders import Search, is_promising, scan, stay_seated
from routing.timetable.search.kernels.tickets import set_out
from routing.timetable.search.kernels.time_bounds import TimeBounds
from routing.timetable.search.kernels.workspace import (
    FINISHED,
    FOUND,
    FRONT,
    LIMIT,
    OUT_OF_LABELS,
    OUT_OF_TIME,
    USED,
    Workspace,
    clear,
    is_full,
    mark,
    note_found,
    queue_patterns,
    reset,
)

Inputs = tuple[Lines, Schedule, Tariff, Request, TimeBounds, FareBounds, Records, Records, Ints]

# A journey to beat. Its fare is UNPRICED if it has none in the search's currency.
KNOWN = np.dtype([("departure", np.int32), ("arrival", np.int32), ("fare", np.int64), ("stages", np.int64)])


@kernel
def search_fares(inputs: Inputs, known: Records, are_quickest: bool, shortest: int, space: Workspace) -> int:
    """Note as found the journeys that beat those known.

    `are_quickest` says that those hold the whole front over time and stages, so that none is sooner; and
    `shortest`, that they hold all that take fewer seconds than that.
    """
    search = Search(*inputs, space)
    request = search.request
    reset(space, search.schedule)
    start = request.last_start  # always tried, since it stands for all that leave later
    tried = NEVER
    for stretch in search.firsts:
        stretch.due = start
    while start >= request.start:
        _note_soonest(search, known, are_quickest, start, shortest)
        for journey in known:
            if start <= journey.departure <= tried and journey.fare < UNPRICED:
                _take_in(search, journey, start)
        first_label = space.counters[USED]
        status = _search_from(search, start)
        _collect(search, first_label)
        if status != FINISHED or start == request.start:
            return status
        if request.aim == FIRST_FOUND and space.counters[FOUND]:
            break
        if is_past(request.deadline):
            return OUT_OF_TIME
        tried = start
        start = next_start(search.lines, search.schedule, search.times, search.firsts, start)
    return FINISHED


@step
def _note_soonest(search: Search, known: Records, are_quickest: bool, start: int, shortest: int) -> None:
    soonest = search.soonest
    earliest = start + shortest
    soonest[:] = NEVER if are_quickest else earliest
    for journey in known:
        if journey.departure >= start:
            # Where only the departure counts, they say nothing of how soon an earlier one arrives.
            arrival = max(journey.arrival, earliest) if search.request.aim == EVERY_DEPARTURE else earliest
            for stages in range(journey.stages, len(soonest)):
                soonest[stages] = min(soonest[stages], arrival)


@step
def _take_in(search: Search, journey: Record, start: int) -> None:
    """A known journey is a rival from the first start that is no later than its own."""
    counts_arrival = search.request.aim == EVERY_DEPARTURE or journey.departure == start
    _draft_blank(search.space, journey.arrival if counts_arrival else -NEVER, journey.fare, journey.stages, 0)
    admit(search.tariff, search.space, search.space.counters, FRONT)


@step
def _search_from(search: Search, start: int) -> int:
    lines = search.lines
    schedule = search.schedule
    request = search.request
    space = search.space
    space.counters[LIMIT] = min(request.horizon, start + request.max_duration)
    fresh = space.counters[USED]  # labels from this one on have not boarded yet
    _set_out(search, start)
    while space.boardable.size[0] and not is_full(space):
        first_label = space.counters[USED]
        queue_patterns(lines, space)
        for pattern in space.queue.items[: space.queue.size[0]]:
            if not search.times.useful.member[pattern]:
                continue
            for lane in range(schedule.pattern_lanes[pattern], schedule.pattern_lanes[pattern + 1]):
                scan(search, lane, fresh)
            if is_past(request.deadline):
                return OUT_OF_TIME
        if len(schedule.onward_run):
            in_time = stay_seated(search, first_label)
            if not in_time:
                return OUT_OF_TIME
        fresh = space.counters[USED]
        _change(search, first_label)
    return OUT_OF_LABELS if is_full(space) else FINISHED


@step
def _set_out(search: Search, start: int) -> None:
    """Such a label is its own parent, and notes its stretch in the place of a ride."""
    space = search.space
    to_pass = 1 if len(search.request.via) else 0
    for number in range(len(search.firsts)):
        stretch = search.firsts[number]
        if stretch.due == start:
            _draft_blank(space, start + stretch.seconds, stretch.price, stretch.rides, to_pass)
            label = space.labels[space.counters[USED]]
            label.rides = stretch.rides
            label.board = number
            label.parent = space.counters[USED]
            _wait_at(search, label, stretch.node)


@step
def _wait_at(search: Search, label: Record, node: int) -> None:
    """Let the draft board at the node in the next round, if it is worth keeping."""
    if not is_promising(search, label, label.time, node, search.times.waiting, node):
        return
    if admit(search.tariff, search.space, search.space.ready, node):
        mark(search.space.boardable, node)


@step
def _draft_blank(space: Workspace, time: int, paid: int, stages: int, to_pass: int) -> None:
    label = space.labels[space.counters[USED]]
    label.time = time
    label.paid = paid
    label.rides = 0
    label.stages = stages
    label.mode = NONE
    label.to_pass = to_pass
    label.run = NONE
    label.parent = NONE
    label.alight = 0
    set_out(label)


@step
def _change(search: Search, first_label: int) -> None:
    lines = search.lines
    space = search.space
    clear(space.boardable)
    for node in space.reached.items[: space.reached.size[0]]:
        label = space.arrived[node]
        while label >= first_label:  # the newest come first
            for change in range(lines.node_changes[node], lines.node_changes[node + 1]):
                ready = draft(space, label)
                ready.time += lines.change_time[change]
                ready.parent = label
                if ready.ticket == NONE or ready.goes_on or ready.time <= ready.expires:
                    _wait_at(search, ready, lines.change_node[change])
            label = space.labels[label].next
    clear(space.reached)


@step
def _collect(search: Search, first_label: int) -> None:
    label = search.space.counters[FRONT]
    while label >= first_label:
        note_found(search.space, label)
        if search.request.aim != EVERY_DEPARTURE:  # from here on, arriving earlier is no merit
            search.space.labels[label].time = -NEVER
        label = search.space.labels[label].next
