"""Splitting each pattern's runs into lanes in which nobody overtakes."""

from graph.support.jit import Ints, kernel, step
from routing.timetable.arrays import NEVER, Lines, Schedule, continues, departure, last_position

_TRIPS_FOLLOWED = 12


@kernel
def split_lanes(
    lines: Lines,
    patterns: Ints,
    starts: Ints,
    profiles: Ints,
    times: tuple[Ints, Ints],
    lanes: Ints,
    tails: Ints,
    hops: Ints,
) -> None:
    """Give each run, sorted by pattern and start, the first of its pattern's lanes that it can follow.

    Writes `lanes` by run and lowers `hops` by call. `tails`, the last run of each lane, is scratch.
    """
    arrivals, departures = times
    first_lane = 0
    lane_count = 0
    for run, pattern in enumerate(patterns):
        if run > 0 and pattern != patterns[run - 1]:
            first_lane = lane_count
        calls = last_position(lines, pattern) + 1
        lane = first_lane
        while lane < lane_count and _overtakes(starts, profiles, times, run, tails[lane], calls):
            lane += 1
        if lane == lane_count or profiles[run] != profiles[tails[lane]]:
            for position in range(calls - 1):
                call = lines.pattern_calls[pattern] + position
                time = profiles[run] + position
                hops[call] = min(hops[call], arrivals[time + 1] - departures[time])
        lanes[run] = lane
        tails[lane] = run
        lane_count = max(lane_count, lane + 1)


@step
def _overtakes(
    starts: Ints, profiles: Ints, times: tuple[Ints, Ints], run: int, ahead: int, calls: int
) -> bool:
    if profiles[run] == profiles[ahead]:
        return False
    arrivals, departures = times
    lead = starts[run] - starts[ahead]
    for position in range(1, calls):
        mine = profiles[run] + position
        theirs = profiles[ahead] + position
        if arrivals[theirs] - arrivals[mine] > lead or departures[theirs] - departures[mine] > lead:
            return True
    return False


@kernel
def find_divergence(schedule: Schedule, diverges: Ints) -> None:
    """Vehicles mostly follow each other from one trip to the next, and then only the first need be ridden."""
    for run in range(len(diverges)):
        diverges[run] = _parting(schedule, run, run - 1) if continues(schedule, run) else NEVER


@step
def _parting(schedule: Schedule, run: int, ahead: int) -> int:
    """No later than the start of the vehicle's first trip that is not behind the other's."""
    onwards = schedule.run_onwards
    if ahead < schedule.lane_runs[schedule.run_lane[run]]:  # it is the first of its lane
        return departure(schedule, run, 0)
    for _ in range(_TRIPS_FOLLOWED):
        if not continues(schedule, run):
            return NEVER
        if onwards[run + 1] - onwards[run] != 1 or onwards[ahead + 1] - onwards[ahead] != 1:
            break
        run = schedule.onward_run[onwards[run]]
        ahead = schedule.onward_run[onwards[ahead]]
        if schedule.run_lane[run] != schedule.run_lane[ahead] or run < ahead:
            break
    return departure(schedule, run, 0)
