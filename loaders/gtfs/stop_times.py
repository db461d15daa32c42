"""stop_times.txt: each sound trip's calls in order, with a time at every one."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graph.model.bulk import batches, by_row, find_rows
from graph.model.columns import NONE, numbers, offsets_of, spans
from graph.model.schema import Boarding
from graph.support.geo import great_circle
from loaders.gtfs.feed import Feed, respelt
from loaders.gtfs.fields import DAY, clocks, codes, usual_clocks, whole_numbers
from loaders.tables import Table

_BLANK = np.iinfo(np.int32).min  # for a time or a sequence

Ints = NDArray[np.int32]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


class StopTimes(NamedTuple):
    """One entry for each call, by trip and then in the order of travel."""

    offsets: NDArray[np.int64]  # by row of trips.txt
    is_sound: Mask  # likewise; the calls of the others mean nothing
    calls: dict[str, NDArray[Any]]  # all that a call says but its times, less what no call says
    arrivals: Ints
    departures: Ints
    headsigns: pa.Array  # what `calls["headsign"]` indexes


def read_stop_times(feed: Feed, trips: Table, skipped_trips: pa.Array, stops: pa.Table) -> StopTimes:
    table = feed.large(
        "stop_times.txt", "trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time"
    )
    if len(skipped_trips):  # reported in trips.txt already
        table = table.take(find_rows(table["trip_id"], skipped_trips) == NONE)
    table, trip_rows = _among(table, "trip_id", trips["trip_id"], "trips.txt")
    table = table.skip(is_on_demand(table), "on-demand service (GTFS-Flex) is not routed", "trip_id")
    table, stop_rows = _among(table, "stop_id", stops["id"], "stops.txt")
    if len(table) < len(trip_rows):
        trip_rows = find_rows(table["trip_id"], trips["trip_id"])
    sequences = _sequences(table)
    if not _is_in_order(trip_rows, sequences):
        order = _travel_order(table, trip_rows, sequences)
        table = table.take(order)
        trip_rows = trip_rows[order]
        stop_rows = stop_rows[order]
        sequences = sequences[order]
        del order
    offsets = np.searchsorted(trip_rows, np.arange(len(trips) + 1, dtype=np.int32))

    faults = _Faults(table, trip_rows, len(trips))
    faults.add(sequences == _BLANK, "stop_sequence is not a whole number", "stop_sequence")
    is_repeated = np.zeros(len(table), bool)
    is_repeated[1:] = (trip_rows[1:] == trip_rows[:-1]) & (sequences[1:] == sequences[:-1])
    faults.add(is_repeated, "stop_sequence is repeated", "trip_id")
    arrivals, departures = _given_times(table, offsets, faults)
    _check_direction(table, trip_rows, arrivals, departures, faults)
    too_short = np.diff(offsets) < 2
    trips.warn(too_short, "the trip has fewer than two calls in stop_times.txt; skipped", "trip_id")

    calls = {"stop": stop_rows, "sequence": sequences, "estimated": arrivals == _BLANK}
    headsigns = pa.array([], pa.string())
    if table.has("stop_headsign"):
        headsigns = table["stop_headsign"].dictionary
        calls["headsign"] = numbers(table["stop_headsign"].indices, NONE)
    for name in ("pickup", "drop_off"):
        if table.has(f"{name}_type"):
            calls[name] = codes(table, f"{name}_type", list(Boarding)).astype(np.int8)
    if table.has("timepoint"):
        calls["estimated"] |= codes(table, "timepoint", (0, 1), default=1) == 0
    if table.has("shape_dist_traveled"):
        calls["distance"] = table.numbers("shape_dist_traveled").values

    times = StopTimes(offsets, ~(faults.broken | too_short), calls, arrivals, departures, headsigns)
    _fill_blanks(times, np.unique(trip_rows[arrivals == _BLANK]), stops)
    return times


class _Faults:
    """The trips that are broken, each reported once, at its first faulty row."""

    def __init__(self, table: Table, trip_rows: Ints, trips: int) -> None:
        self._table = table
        self._trip_rows = trip_rows
        self.broken = np.zeros(trips, bool)

    def add(self, faulty: Mask, cause: str, column: str) -> None:
        rows = np.flatnonzero(faulty)
        rows = rows[~self.broken[self._trip_rows[rows]]]
        trips, first = np.unique(self._trip_rows[rows], return_index=True)
        reported = np.zeros(len(faulty), bool)
        reported[rows[first]] = True
        self._table.warn(reported, f"{cause}; the trip is skipped", column)
        self.broken[trips] = True


def is_on_demand(table: Table) -> Mask:
    """The calls that are at an area or within a window of time."""
    has_area = table.filled("location_id") | table.filled("location_group_id")
    return has_area | table.filled("start_pickup_drop_off_window")


def _among(table: Table, column: str, known: pa.Array, target: str) -> tuple[Table, Ints]:
    """The calls that name something in the target, and its row for each."""
    rows = find_rows(table[column], known)
    if (rows != NONE).all():
        return table, rows
    table = respelt(table, column, known, target)
    rows = find_rows(table[column], known)
    return table.skip(rows == NONE, f"{column} is not in {target}", column), rows[rows != NONE]


def _sequences(table: Table) -> Ints:
    cells = table["stop_sequence"]
    if pc.all(pc.match_substring_regex(cells.dictionary, r"^\d{1,9}$")).as_py():
        return by_row(cells, numbers(cells.dictionary.cast(pa.int32())), _BLANK)
    values, _ = whole_numbers(table, "stop_sequence")
    return _as_ints(values)


def _as_ints(values: Floats) -> Ints:
    """It overwrites the values."""
    values[np.isnan(values)] = _BLANK
    return values.astype(np.int32)


def _is_in_order(trip_rows: Ints, sequences: Ints) -> bool:
    goes_on = (trip_rows[1:] == trip_rows[:-1]) & (sequences[1:] > sequences[:-1])
    return bool((goes_on | (trip_rows[1:] > trip_rows[:-1])).all() and (sequences != _BLANK).all())


def _travel_order(table: Table, trip_rows: Ints, sequences: Ints) -> NDArray[np.intp]:
    keys = trip_rows.astype(np.int64)
    keys <<= 32
    keys |= np.maximum(sequences, 0)
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    # A row given twice, as in feeds joined by hand, is harmless.
    twice = np.flatnonzero(keys[1:] == keys[:-1]) + 1
    for column in ("stop_id", "arrival_time", "departure_time"):
        later = np.asarray(table[column].take(order[twice]).dictionary_decode())
        earlier = np.asarray(table[column].take(order[twice - 1]).dictionary_decode())
        twice = twice[later == earlier]
    repeats = np.zeros(len(table), bool)
    repeats[order[twice]] = True
    table.warn(repeats, "the row repeats an earlier one; skipped", "trip_id")
    return np.delete(order, twice) if len(twice) else order


def _given_times(table: Table, offsets: NDArray[np.int64], faults: _Faults) -> tuple[Ints, Ints]:
    """Arrivals and departures. Each stands in for the other, so they are blank only together."""

    def checked(column: str) -> Ints:
        seconds = usual_clocks(table[column].dictionary)
        if not np.isnan(seconds).any():
            return by_row(table[column], seconds.astype(np.int32), _BLANK)
        values, bad, _ = clocks(table, column)
        faults.add(bad, f"{column} is not a time like 08:30:00", column)
        return _as_ints(values)

    arrivals = checked("arrival_time")
    departures = checked("departure_time")
    np.copyto(arrivals, departures, where=arrivals == _BLANK)
    np.copyto(departures, arrivals, where=departures == _BLANK)
    has_calls = np.diff(offsets) > 0
    is_terminus = np.zeros(len(table), bool)
    is_terminus[offsets[:-1][has_calls]] = True
    is_terminus[offsets[1:][has_calls] - 1] = True
    faults.add(is_terminus & (arrivals == _BLANK), "the first or last call has no time", "trip_id")
    return arrivals, departures


def _check_direction(
    table: Table, trip_rows: Ints, arrivals: Ints, departures: Ints, faults: _Faults
) -> None:
    """See that time never decreases along a sound trip, adding a day in place where it wraps."""
    rows = _rows_going_back(trip_rows, arrivals, departures)
    events = np.column_stack((arrivals[rows], departures[rows])).ravel().astype(np.int64)
    event_rows = np.repeat(rows, 2)
    continues = np.diff(trip_rows[event_rows], prepend=NONE) == 0

    def at_rows(flagged_events: Mask) -> Mask:
        flagged = np.zeros(len(table), bool)
        flagged[event_rows[flagged_events]] = True
        return flagged

    # Some feeds write 00:10 after 23:50, where GTFS wants 24:10.
    wraps = continues & (np.diff(events, prepend=0) < -DAY * 3 // 4)
    if wraps.any():
        table.warn(at_rows(wraps), "times wrap at midnight; 24 hours were added", "trip_id")
        days = np.cumsum(wraps)
        days_of_earlier_trips = np.maximum.accumulate(np.where(continues, 0, days))
        events += DAY * (days - days_of_earlier_trips)
        arrivals[rows] = events[0::2]
        departures[rows] = events[1::2]
    faults.add(at_rows(continues & (np.diff(events, prepend=0) < 0)), "time runs backwards", "trip_id")


def _rows_going_back(trip_rows: Ints, arrivals: Ints, departures: Ints) -> NDArray[np.intp]:
    """All the timed calls of the trips on which time decreases anywhere."""
    is_timed = arrivals != _BLANK
    timed = slice(None) if is_timed.all() else is_timed
    trips = trip_rows[timed]
    arriving = arrivals[timed]
    leaving = departures[timed]
    goes_back = leaving < arriving
    goes_back[1:] |= (trips[1:] == trips[:-1]) & (arriving[1:] < leaving[:-1])
    if not goes_back.any():
        return np.zeros(0, np.intp)
    is_suspect = np.zeros(trip_rows[-1] + 1, bool)
    is_suspect[trips[goes_back]] = True
    return np.flatnonzero(is_timed & is_suspect[trip_rows])


def _fill_blanks(times: StopTimes, trips_with_blanks: Ints, stops: pa.Table) -> None:
    trips = trips_with_blanks[times.is_sound[trips_with_blanks]]
    lengths = np.diff(times.offsets)[trips]
    for batch in batches(offsets_of(lengths)):
        rows = spans(times.offsets[trips[batch]], lengths[batch])
        is_blank = times.arrivals[rows] == _BLANK
        arrivals = np.where(is_blank, np.nan, times.arrivals[rows])
        departures = np.where(is_blank, np.nan, times.departures[rows])
        calls = {name: column[rows] for name, column in times.calls.items() if name in ("stop", "distance")}
        _interpolate(arrivals, departures, calls, stops)
        times.arrivals[rows] = arrivals
        times.departures[rows] = departures


def _interpolate(
    arrivals: Floats, departures: Floats, calls: dict[str, NDArray[Any]], stops: pa.Table
) -> None:
    """Fill blank times in place: by shape distance, else by distance between stops, else evenly."""
    timed = np.flatnonzero(~np.isnan(arrivals))
    blank = np.flatnonzero(np.isnan(arrivals))
    following = np.searchsorted(timed, blank)
    before = timed[following - 1]
    after = timed[following]
    lats = numbers(stops["lat"], np.nan)[calls["stop"]]
    lons = numbers(stops["lon"], np.nan)[calls["stop"]]
    share = (blank - before) / (after - before)
    measures = [great_circle(lats[:-1], lons[:-1], lats[1:], lons[1:])]
    if "distance" in calls:
        measures.append(np.diff(calls["distance"]))
    for hops in measures:
        usable = hops >= 0
        gaps = np.concatenate(([0], np.cumsum(~usable)))
        along = np.concatenate(([0], np.cumsum(np.where(usable, hops, 0))))
        measured = (gaps[after] == gaps[before]) & (along[after] > along[before])
        np.divide(along[blank] - along[before], along[after] - along[before], out=share, where=measured)
    # Sums over many trips carry noise, which must not round one trip differently from its twin.
    elapsed = np.floor(share * (arrivals[after] - departures[before]) + 0.5001)
    arrivals[blank] = departures[before] + elapsed
    departures[blank] = arrivals[blank]
