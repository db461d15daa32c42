"""How soon every stop can be reached from one place."""

import math
from typing import NamedTuple

import numpy as np

from graph.support.jit import Flags, Floats, Longs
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
    on_foot: Flags | None = None  # on a timetable: whether the fastest journey has no ride


class TravelTimes(NamedTuple):
    """From one origin, by departure and destination; NaN where there is no journey within the limits."""

    durations: Floats  # seconds, the first wait included
    transfers: Floats  # of the fastest journey
    fares: Floats | None  # the least of any journey, if they were asked for; NaN too where none is priced


def best_by_destination(reached: Reached, owners: Longs, platforms: Longs, count: int) -> Floats:
    """Durations, transfers and fares, where a destination is reached as soon as any platform of its own."""
    found = np.flatnonzero(np.isin(platforms, reached.stops))
    rows = np.searchsorted(reached.stops, platforms[found])
    destination = owners[found]
    best = np.full((3, count), np.nan)
    durations, transfers, fares = best
    np.fmin.at(durations, destination, reached.durations[rows].astype(float))
    fastest = reached.durations[rows] == durations[destination]
    np.fmin.at(transfers, destination[fastest], reached.transfers[rows[fastest]].astype(float))
    np.fmin.at(fares, destination, reached.fares[rows])
    return best


def describe_reach(reached: Reached, places: Places, with_fares: bool) -> Reach:
    """The soonest first. Of stops reached at the same time, the one listed first."""
    order = np.argsort(reached.durations, kind="stable")
    columns = (reached.stops, reached.durations, reached.transfers, reached.fares)
    rows = zip(*(column[order].tolist() for column in columns), strict=True)
    found = []
    for stop, duration, transfers, fare in rows:
        entry: Reachable = {"place": places.describe(stop), "duration": duration, "transfers": transfers}
        if with_fares:
            entry["fare"] = None if math.isnan(fare) else fare
        found.append(entry)
    if reached.on_foot is not None:
        for index in np.flatnonzero(reached.on_foot[order]).tolist():
            found[index]["onFoot"] = True
    return {"all": found, "currency": reached.currency, "complete": reached.complete}
