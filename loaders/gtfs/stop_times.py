"""stop_times.txt: each sound trip's calls in order, with a time at every one."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from graph.model.columns import NONE, numbers, rows_of
from graph.model.schema import Boarding
from graph.support.geo import great_circle
from loaders.gtfs.feed import Feed, respelt
from loaders.gtfs.fields import DAY, clocks, codes, whole_numbers
from loaders.tables import Table

CALL = np.dtype(
    [
        ("stop", np.int32),
        ("sequence", np.int32),
        ("headsign", np.int32),
        ("pickup", np.int8),
        ("drop_off", np.int8),
        ("estimated", np.bool_),
        ("distance", np.float64),
    ]
)

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


class StopTimes(NamedTuple):
    """One entry for each call, by trip and then in the order of travel."""

    trips: NDArray[np.int32]  # rows of trips.txt
    calls: NDArray[Any]  # of CALL: all that a call says but its times
    arrivals: NDArray[np.int32]
    departures: NDArray[np.int32]
    headsigns: pa.Array  # what `calls["headsign"]` indexes


def read_stop_times(feed: Feed, trips: Table, skipped_trips: pa.Array, stops: pa.Table) -> StopTimes:
    table = feed.required(
        "stop_times.txt", "trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time"
    )
    table = _known_calls(table, trips, skipped_trips, stops)
    table, trip_rows, sequences = _in_travel_order(table, rows_of(table["trip_id"], trips["trip_id"]))
    stop_rows = rows_of(table["stop_id"], stops["id"])
    starts = np.diff(trip_rows, prepend=NONE) != 0

    faults = _Faults(table, trip_rows, len(trips))
    faults.add(np.isnan(sequences), "stop_sequence is not a whole number", "stop_sequence")
    faults.add(~starts & (np.diff(sequences, prepend=NONE) == 0), "stop_sequence is repeated", "trip_id")
    arrivals, departures = _given_times(table, starts, faults)
    too_short = np.bincount(trip_rows, minlength=len(trips)) < 2
    trips.warn(too_short, "the trip has fewer than two calls in stop_times.txt; skipped", "trip_id")

    headsigns = table["stop_headsign"].dictionary_encode()
    calls = np.zeros(len(table), CALL)
    calls["stop"] = stop_rows
    calls["sequence"] = np.nan_to_num(sequences)
    calls["headsign"] = numbers(headsigns.indices, NONE)
    calls["pickup"] = codes(table, "pickup_type", list(Boarding))
    calls["drop_off"] = codes(table, "drop_off_type", list(Boarding))
    calls["estimated"] = np.isnan(arrivals) | (codes(table, "timepoint", (0, 1), default=1) == 0)
    calls["distance"] = table.numbers("shape_dist_traveled").values

    sound = ~(faults.broken | too_short)[trip_rows]
    calls = calls[sound]
    arrivals = arrivals[sound]
    departures = departures[sound]
    _interpolate(arrivals, departures, calls, stops)
    return StopTimes(
        trip_rows[sound], calls, arrivals.astype(np.int32), departures.astype(np.int32), headsigns.dictionary
    )


class _Faults:
    """The trips that are broken, each reported once, at its first faulty row."""

    def __init__(self, table: Table, trip_rows: NDArray[np.int32], trips: int) -> None:
        self._table = table
        self._trip_rows = trip_rows
        self.broken = np.zeros(trips, bool)

    def add(self, faulty: Mask, cause: str, column: str) -> None:
        rows = np.flatnonzero(faulty & ~self.broken[self._trip_rows])
        trips, first = np.unique(self._trip_rows[rows], return_index=True)
        reported = np.zeros(len(faulty), bool)
        reported[rows[first]] = True
        self._table.warn(reported, f"{cause}; the trip is skipped", column)
        self.broken[trips] = True


def _known_calls(table: Table, trips: Table, skipped_trips: pa.Array, stops: pa.Table) -> Table:
    if len(skipped_trips):  # reported in trips.txt already
        table = table.take(rows_of(table["trip_id"], skipped_trips) == NONE)
    table = _among(table, "trip_id", trips["trip_id"], "trips.txt")
    table = table.skip(is_on_demand(table), "on-demand service (GTFS-Flex) is not routed", "trip_id")
    return _among(table, "stop_id", stops["id"], "stops.txt")


def is_on_demand(table: Table) -> Mask:
    """The calls that are at an area or within a window of time."""
    has_area = table.filled("location_id") | table.filled("location_group_id")
    return has_area | table.filled("start_pickup_drop_off_window")


def _among(table: Table, column: str, known: pa.Array, target: str) -> Table:
    if (rows_of(table[column], known) != NONE).all():
        return table
    table = respelt(table, column, known, target)
    return table.skip(rows_of(table[column], known) == NONE, f"{column} is not in {target}", column)


def _in_travel_order(table: Table, trip_rows: NDArray[np.int32]) -> tuple[Table, NDArray[np.int32], Floats]:
    sequences, _ = whole_numbers(table, "stop_sequence")
    keys = trip_rows.astype(np.int64) << 32 | np.nan_to_num(sequences).astype(np.int64)
    if (np.diff(keys) > 0).all():
        return table, trip_rows, sequences
    order = np.argsort(keys, kind="stable")
    # A row given twice, as in feeds joined by hand, is harmless.
    twice = np.flatnonzero(np.diff(keys[order]) == 0) + 1
    for column in ("stop_id", "arrival_time", "departure_time"):
        later = np.asarray(table[column].take(order[twice]))
        earlier = np.asarray(table[column].take(order[twice - 1]))
        twice = twice[later == earlier]
    repeats = np.isin(np.arange(len(table)), order[twice])
    table.warn(repeats, "the row repeats an earlier one; skipped", "trip_id")
    order = np.delete(order, twice)
    return table.take(order), trip_rows[order], sequences[order]


def _given_times(table: Table, starts: Mask, faults: _Faults) -> tuple[Floats, Floats]:
    """Arrivals and departures that never decrease along a sound trip; NaN where both are blank."""

    def checked(column: str) -> Floats:
        values, bad, _ = clocks(table, column)
        faults.add(bad, f"{column} is not a time like 08:30:00", column)
        return values

    arrivals = checked("arrival_time")
    departures = checked("departure_time")
    times = np.column_stack(
        (
            np.where(np.isnan(arrivals), departures, arrivals),
            np.where(np.isnan(departures), arrivals, departures),
        )
    )
    blank = np.isnan(times[:, 0])
    ends = np.roll(starts, -1)
    faults.add(blank & (starts | ends), "the first or last call has no time", "trip_id")

    rows = np.repeat(np.flatnonzero(~blank), 2)
    events = times[~blank].ravel()
    trip_numbers = np.cumsum(starts)[rows]
    continues = np.diff(trip_numbers, prepend=0) == 0

    def at_rows(flagged_events: Mask) -> Mask:
        return np.bincount(rows[flagged_events], minlength=len(table)) > 0

    # Some feeds write 00:10 after 23:50, where GTFS wants 24:10.
    wraps = continues & (np.diff(events, prepend=0) < -DAY * 3 // 4)
    if wraps.any():
        table.warn(at_rows(wraps), "times wrap at midnight; 24 hours were added", "trip_id")
        days = np.cumsum(wraps)
        days_of_earlier_trips = np.maximum.accumulate(np.where(continues, 0, days))
        events += DAY * (days - days_of_earlier_trips)
        times[~blank] = events.reshape(-1, 2)
    faults.add(at_rows(continues & (np.diff(events, prepend=0) < 0)), "time runs backwards", "trip_id")
    return times[:, 0], times[:, 1]


def _interpolate(arrivals: Floats, departures: Floats, calls: NDArray[Any], stops: pa.Table) -> None:
    """Fill blank times in place: by shape distance, else by distance between stops, else evenly."""
    timed = np.flatnonzero(~np.isnan(arrivals))
    blank = np.flatnonzero(np.isnan(arrivals))
    if not len(blank):
        return
    following = np.searchsorted(timed, blank)
    before = timed[following - 1]
    after = timed[following]
    lats = numbers(stops["lat"], np.nan)[calls["stop"]]
    lons = numbers(stops["lon"], np.nan)[calls["stop"]]
    share = (blank - before) / (after - before)
    for hops in (great_circle(lats[:-1], lons[:-1], lats[1:], lons[1:]), np.diff(calls["distance"])):
        usable = hops >= 0
        gaps = np.concatenate(([0], np.cumsum(~usable)))
        along = np.concatenate(([0], np.cumsum(np.where(usable, hops, 0))))
        measured = (gaps[after] == gaps[before]) & (along[after] > along[before])
        np.divide(along[blank] - along[before], along[after] - along[before], out=share, where=measured)
    # Sums over the whole feed carry noise, which must not round one trip differently from its twin.
    elapsed = np.floor(share * (arrivals[after] - departures[before]) + 0.5001)
    arrivals[blank] = departures[before] + elapsed
    departures[blank] = arrivals[blank]
