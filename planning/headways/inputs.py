"""What follows from a study, once its parts are seen to fit together."""

import numpy as np

from planning.headways.simulation import Simulator
from planning.headways.study import HeadwayStudy
from planning.inputs.settings import StudyError
from planning.inputs.vehicles import vehicle_of


def count_periods(study: HeadwayStudy) -> int:
    """Raises StudyError unless every part of the study that has periods has as many."""
    settings = study.settings
    counts = {
        "runs.csv": study.runs.headways.shape[1] if study.runs else 0,
        "periods": max(0, len(settings.periods) - 1),
        "current_headways": len(settings.current_headways or ()),
        "made_up_riders_per_hour": len(settings.made_up_riders_per_hour or ()),
    }
    if not (study.runs or settings.periods):
        raise StudyError(
            'periods is needed: the start of each, and then closing time, like ["06:00", "09:00", "14:00"].'
        )

    given = [(name, count) for name, count in counts.items() if count]
    name, count = given[0]
    for other, number in given[1:]:
        if number != count:
            raise StudyError(f"{name} gives {count} periods, and {other} gives {number}.")
    return count


def simulator_of(study: HeadwayStudy) -> Simulator:
    settings = study.settings
    line = study.line
    demand = study.demand
    if line is None or settings.capacity is None:
        raise StudyError(
            "To be simulated, a study needs a line and the capacity of a vehicle. Or give it runs.csv."
        )
    if made_up := settings.made_up_riders_per_hour:
        if demand is not None:
            raise StudyError("The study has demand of its own, so leave out made_up_riders_per_hour.")
        pairs = 1 - np.eye(len(line.stops))
        demand = np.multiply.outer(np.diff(settings.periods) / 3600 * made_up, pairs / pairs.sum())
    if demand is None:
        raise StudyError("The study needs demand.csv or arrivals.csv, or else made_up_riders_per_hour.")
    return Simulator(line.timings, settings.periods, demand, settings.capacity, settings.warm_up)


def vehicle_name(study: HeadwayStudy) -> str:
    """By the stored route's mode, or the study's `modes`."""
    return vehicle_of(
        [study.line.mode] if study.line and study.line.mode else map(str.upper, study.settings.modes)
    )


def cycle_seconds(study: HeadwayStudy) -> float | None:
    """A train's time there and back, with its turnarounds; None if the study does not tell."""
    settings = study.settings
    if settings.cycle_seconds:
        return settings.cycle_seconds
    if not study.line:
        if settings.trains:
            raise StudyError("A limit on vehicles needs the line, or else cycle_seconds.")
        return None
    run, dwell = study.line.timings
    return float(run.sum() + dwell[:, 1:-1].sum() + 2 * settings.turnaround_seconds)
