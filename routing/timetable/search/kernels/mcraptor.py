"""McRAPTOR: every priced journey that none beats on time, fare and changes.

Each arrival gives up to two labels: one that has settled its ticket and must buy the next, and one
that holds it for another ride. The cheapest way to split the rides into tickets is thus part of the search.

Over a range of departures it goes from the latest to the earliest and keeps its bags, so that each search
finds only what leaving earlier adds.
"""

from graph.support.jit import Flags, Longs, Record, is_past, kernel, step
from routing.timetable.arrays import (
    EVERY_DEPARTURE,
    FIRST_FOUND,
    NEVER,
    NONE,
    Lines,
    Request,
    Schedule,
    Tariff,
    departure,
    first_run,
)
from routing.timetable.search.kernels.bags import admit, draft
from routing.timetable.search.kernels.bounds import FareBounds, TimeBounds
from routing.timetable.search.kernels.riders import Search, is_promising, scan, stay_seated
from routing.timetable.search.kernels.tickets import set_out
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

Inputs = tuple[Lines, Schedule, Tariff, Request, TimeBounds, FareBounds]


@kernel
def search_fares(inputs: Inputs, known: Longs, leaves: Flags, space: Workspace) -> int:
    """Note the journeys as found.

    `known` is (n, 3): the time, fare and stages of journeys to beat. `leaves` is scratch, with a place for
    each second from the request's start to its last.
    """
    search = Search(*inputs, space)
    request = search.request
    reset(space, search.schedule)
    for point in known:
        _draft_blank(space, point[0], point[1], point[2], 0)
        admit(search.tariff, space, space.counters, FRONT)
    _mark_departures(search, leaves)
    for second in range(len(leaves) - 1, -1, -1):
        if leaves[second]:
            first_label = space.counters[USED]
            status = _search_from(search, request.start + second)
            _collect(search, first_label)
            if status != FINISHED or (request.aim == FIRST_FOUND and space.counters[FOUND]):
                return status
    return FINISHED


@step
def _mark_departures(search: Search, leaves: Flags) -> None:
    """The last second is always tried, and stands for all that leave later."""
    leaves[:] = False
    leaves[-1] = True
    if len(leaves) == 1:
        return
    for node, walk in enumerate(search.request.access):
        if walk < NEVER:
            _mark_departures_from(search, node, walk, leaves)


@step
def _mark_departures_from(search: Search, node: int, walk: int, leaves: Flags) -> None:
    lines = search.lines
    schedule = search.schedule
    ready = search.request.start + walk
    for call in lines.visit_call[lines.node_visits[node] : lines.node_visits[node + 1]]:
        pattern = lines.call_pattern[call]
        position = call - lines.pattern_calls[pattern]
        for lane in range(schedule.pattern_lanes[pattern], schedule.pattern_lanes[pattern + 1]):
            end = schedule.lane_runs[lane + 1]
            for run in range(first_run(schedule, lane, position, ready, end), end):
                second = departure(schedule, run, position) - ready
                if second >= len(leaves):
                    break
                leaves[second] = True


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
    space = search.space
    to_pass = 1 if len(search.request.via) else 0
    for node, walk in enumerate(search.request.access):
        if walk < NEVER:
            _draft_blank(space, start + walk, 0, 0, to_pass)
            _wait_at(search, space.labels[space.counters[USED]], node)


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
