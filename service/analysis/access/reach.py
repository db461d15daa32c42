"""The opportunities within reach of each zone."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np
import pyarrow as pa

from graph import MasirError
from graph.model.columns import numbers
from graph.support.jit import Floats
from graph.support.progress import Progress
from routing import Query
from service.analysis.departures import at_percentile
from service.analysis.routers import PRICED_SEARCH, SentRouter, check_size, from_each_origin

USUAL_MINUTES = 45

Point = tuple[float, float]


def are_on_the_globe(zones: pa.Table) -> bool:
    return bool(len(zones)) and not zones["lat"].null_count and not zones["lon"].null_count


def zone_points(zones: pa.Table) -> list[Point]:
    if not are_on_the_globe(zones):
        raise MasirError("The zones need lat and lon, to be walked from.")
    return list(zip(numbers(zones["lat"]).tolist(), numbers(zones["lon"]).tolist(), strict=True))


def usual_opportunity(zones: pa.Table) -> str:
    return "jobs" if numbers(zones["jobs"]).any() else "population"


def opportunities_reached(
    router: SentRouter,
    like: Query,
    offsets: Sequence[int],
    zones: pa.Table,
    counts: Floats,
    percentile: float,
    executor: Executor | None,
    progress: Progress,
) -> Floats:
    """By zone: the `counts` of those zones whose time at the percentile is within the query's limits."""
    points = zone_points(zones)
    check_size(len(points) * len(offsets))
    wanted = np.flatnonzero(counts)
    destinations = [points[zone] for zone in wanted]
    work = partial(_reached, router, like, offsets, destinations, counts[wanted], percentile)
    effort = len(offsets) * (1 if like.max_fare is None else PRICED_SEARCH)
    doing = f"Measuring access from {len(points):,} zones"
    return np.array(from_each_origin(work, points, effort, doing, executor, progress))


def _reached(
    router: SentRouter,
    like: Query,
    offsets: Sequence[int],
    destinations: list[Point],
    counts: Floats,
    percentile: float,
    origins: Sequence[Point],
) -> list[float]:
    found = router.open().reach_many(like, origins, destinations, offsets)
    return [float(counts[~np.isnan(at_percentile(times.durations, percentile))].sum()) for times in found]
