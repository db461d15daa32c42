"""A window's schedule made ready for the kernels, forwards and with time running backwards."""

import numpy as np

from graph.model.columns import group_offsets, ints
from graph.support.frozen import all_frozen
from graph.support.jit import Ints
from routing.timetable.arrays import Lines, Schedule
from routing.timetable.compile.mirror import reversed_offsets
from routing.timetable.live.lanes import find_divergence


def mirror_schedule(lines: Lines, schedule: Schedule, times: tuple[Ints, Ints]) -> Schedule:
    """`lines` are the real ones, and `times` are mirrored. It serves RAPTOR, and has no bounds' arrays."""
    runs = len(schedule.run_start)
    lanes = len(schedule.lane_pattern)
    calls = np.diff(lines.pattern_calls)[schedule.lane_pattern[schedule.run_lane]]
    ended = runs - 1 - schedule.onward_run
    onward = runs - 1 - np.repeat(np.arange(runs), np.diff(schedule.run_onwards))
    run_lane = lanes - 1 - schedule.run_lane[::-1]
    mirrored = schedule._replace(
        pattern_lanes=reversed_offsets(schedule.pattern_lanes),
        lane_runs=reversed_offsets(schedule.lane_runs),
        lane_pattern=len(lines.pattern_route) - 1 - schedule.lane_pattern[::-1],
        lane_continues=np.bincount(run_lane[ended], minlength=lanes) > 0,
        run_lane=run_lane,
        run_start=-schedule.run_start[::-1],
        run_profile=ints(len(schedule.arrivals) - schedule.run_profile - calls)[::-1],
        arrivals=times[0],
        departures=times[1],
        run_onwards=group_offsets(ended, runs),
        onward_run=ints(onward[np.argsort(ended, kind="stable")]),
        pattern_onwards=len(lines.pattern_route) - 1 - schedule.pattern_onwards[::-1, ::-1],
    )
    return completed(mirrored)


def completed(schedule: Schedule) -> Schedule:
    """With `run_diverges`, which follows from the rest."""
    diverges = np.empty(len(schedule.run_start), np.int32)
    find_divergence(all_frozen(schedule), diverges)
    return all_frozen(schedule._replace(run_diverges=diverges))
