"""Places: what a rider or a planner takes for one stop.

A station with its platforms is one place, and so are stops or stations of one name within a short walk.
"""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from graph.model.columns import NONE, numbers, rows_of
from graph.support.geo import great_circle
from graph.support.names import name_key

PLACE_SPAN = 400  # metres: no two namesakes of one place are further apart


class Places(NamedTuple):
    of_stop: NDArray[np.int32]  # by row of the stops
    main_stop: NDArray[np.int32]  # by place: its first station or stop, whose id and name it goes by


def group_places(stops: pa.Table) -> Places:
    """Places are numbered in the order of their main stops."""
    wholes = _outermost(rows_of(stops["parent_id"], stops["id"]))
    lats = numbers(stops["lat"], np.nan)
    lons = numbers(stops["lon"], np.nan)
    names = stops["name"].to_pylist()

    key_of = cache(name_key)
    namesakes = defaultdict(list)
    for stop in np.unique(wholes[~np.isnan(lats[wholes])]).tolist():
        if key := key_of(names[stop] or ""):
            namesakes[key].append(stop)

    main = np.arange(len(stops), dtype=np.int32)
    for rows in namesakes.values():
        if len(rows) > 1:
            main[rows] = np.take(rows, _first_of_cluster(lats[rows], lons[rows]))
    main_stop, of_stop = np.unique(main[wholes], return_inverse=True)
    return Places(of_stop.astype(np.int32), main_stop)


def _outermost(parents: NDArray[np.int32]) -> NDArray[np.int32]:
    """By stop: its station, or itself. A boarding area is two steps from its station."""
    own = np.arange(len(parents), dtype=np.int32)
    above = np.where(parents == NONE, own, parents)
    return np.asarray(above[above])


def _first_of_cluster(lats: NDArray[np.float64], lons: NDArray[np.float64]) -> NDArray[np.intp]:
    """The nearest namesakes are joined first, so that stops named after a long street pair up across it."""
    first, second = np.triu_indices(len(lats), 1)
    metres = np.round(great_circle(lats[first], lons[first], lats[second], lons[second]))
    if metres.max() <= PLACE_SPAN:
        return np.zeros(len(lats), np.intp)

    from scipy.cluster.hierarchy import fcluster, linkage  # slow to import

    clusters = fcluster(linkage(metres, "complete"), PLACE_SPAN, "distance")
    _, firsts, of_stop = np.unique(clusters, return_index=True, return_inverse=True)
    return np.asarray(firsts[of_stop])
