"""How many trips each zone makes on the line, since it is trips that save a walk."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph.support.jit import Floats
from planning.stations.study import StationSettings


class TripRates(NamedTuple):
    """Trips on the studied routes that start or end at a home or a job near a station, in the period."""

    per_resident: float
    per_job: float
    source: Literal["given", "assignment", "assumed"]


def stated_rates(settings: StationSettings) -> TripRates | None:
    if settings.trips_per_resident is None and settings.trips_per_job is None:
        return None
    return TripRates(settings.trips_per_resident or 0, settings.trips_per_job or 0, "given")


def measured_rates(
    trip_ends: float, residents: Floats, jobs: Floats, is_near: NDArray[np.bool_]
) -> TripRates | None:
    """Those at which the zones near today's stations make the trips that start or end at those stations.

    All the residents together make as many trip ends as all the jobs, as in an estimate of demand.
    """
    per_resident = 1 / residents.sum() if residents.any() else 0
    per_job = 1 / jobs.sum() if jobs.any() else 0
    near = is_near @ (per_resident * residents + per_job * jobs)
    if not (near and trip_ends):
        return None
    return TripRates(float(per_resident * trip_ends / near), float(per_job * trip_ends / near), "assignment")


ONE_TRIP_EACH = TripRates(1, 0, "assumed")
