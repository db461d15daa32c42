"""Who lives in each zone, and what there is to reach there."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from graph.model.columns import flatten, numbers
from graph.support.errors import MasirError


def residents_of(zones: pa.Table) -> NDArray[np.float64]:
    """The expected value, where the population is a fuzzy number."""
    return np.asarray(flatten(zones["population"])[1].reshape(-1, 4).mean(axis=1))


def jobs_of(zones: pa.Table) -> NDArray[np.float64]:
    """None in any zone, if the table does not say."""
    if "jobs" not in zones.column_names:
        return np.zeros(len(zones))
    return numbers(zones["jobs"])


def opportunities_of(zones: pa.Table, name: str) -> NDArray[np.float64]:
    """By zone: its population, its jobs, or what another column of its file counted."""
    known = {"population": residents_of(zones)}
    if zones["jobs"].null_count < len(zones):
        known["jobs"] = jobs_of(zones)
    names = zones["opportunity_names"][0].as_py() or []
    counts = flatten(zones["opportunity_counts"])[1].reshape(len(zones), len(names))
    known |= dict(zip(names, counts.T, strict=True))
    wanted = "_".join(name.casefold().split())
    if wanted not in known:
        raise MasirError(f"The zones count {', '.join(known)}; not {name!r}.")
    return known[wanted]
