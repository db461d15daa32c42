"""How soon every stop can be reached from one place."""

import math
from typing import NamedTuple

import numpy as np

from graph.support.jit import Floats, Longs
from routing.api.answer import Reach, Reachable
from routing.places.stops import Places


class Reached(NamedTuple):
    """One entry in each array for every stop reached."""

    stops: Longs
    durations: Floats | Longs
    transfers: Longs  # of the fastest journey
    fares: Floats  # the least of any journey within the limits; NaN if none is priced, or none was asked for
    currency: str | None
    complete: bool


def describe_reach(reached: Reached, places: Places, with_fares: bool) -> Reach:
    found = []
    order = np.argsort(reached.durations, kind="stable")
    for stop, duration, transfers, fare in zip(
        *(column[order].tolist() for column in reached[:4]), strict=True
    ):
        entry: Reachable = {"place": places.describe(stop), "duration": duration, "transfers": transfers}
        if with_fares:
            entry["fare"] = None if math.isnan(fare) else fare
        found.append(entry)
    return {"all": found, "currency": reached.currency, "complete": reached.complete}
