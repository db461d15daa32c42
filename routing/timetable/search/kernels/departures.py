"""The departures that a search over a range must try: those that just catch a vehicle, the latest first."""

from graph.support.jit import Records, step
from routing.timetable.arrays import NEVER, Lines, Schedule, departure, first_run
from routing.timetable.search.kernels.time_bounds import TimeBounds


@step
def next_start(lines: Lines, schedule: Schedule, times: TimeBounds, firsts: Records, start: int) -> int:
    """The latest departure before this one at which some first stretch is due."""
    latest = -NEVER
    for stretch in firsts:
        if stretch.due == start:
            leaves = _last_vehicle_before(lines, schedule, times, stretch.node, start + stretch.seconds)
            stretch.due = leaves - stretch.seconds
        latest = max(latest, stretch.due)
    return latest


@step
def _last_vehicle_before(lines: Lines, schedule: Schedule, times: TimeBounds, node: int, time: int) -> int:
    latest = -NEVER
    for call in lines.visit_call[lines.node_visits[node] : lines.node_visits[node + 1]]:
        pattern = lines.call_pattern[call]
        if not times.useful.member[pattern] or times.aboard[-1, call] == NEVER:
            continue
        position = call - lines.pattern_calls[pattern]
        for lane in range(schedule.pattern_lanes[pattern], schedule.pattern_lanes[pattern + 1]):
            run = first_run(schedule, lane, position, time, schedule.lane_runs[lane + 1])
            if run > schedule.lane_runs[lane]:
                latest = max(latest, departure(schedule, run - 1, position))
    return latest
