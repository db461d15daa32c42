"""trips.txt and frequencies.txt, with the trips' calls folded into patterns."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from graph.model.bulk import group_alike, list_codes
from graph.model.columns import NONE, build_table, nest, numbers, offsets_of, spans
from graph.model.schema import Accessible
from loaders.gtfs.feed import Feed, keyed, known_or_blank, referring
from loaders.gtfs.fields import DAY, clocks, codes, whole_numbers
from loaders.gtfs.stop_times import StopTimes, read_stop_times
from loaders.report import LoadError
from loaders.tables import Table

MAX_FREQUENCY_RUNS = 20_000_000
_UNLESS_GIVEN = {"headsign": NONE, "pickup": 0, "drop_off": 0, "distance": np.nan}


def read_trips(feed: Feed, tables: Mapping[str, pa.Table]) -> dict[str, pa.Table]:
    """The `patterns`, `calls` and `trips` tables."""
    table, skipped = _usable_trips(feed, tables)
    times = read_stop_times(feed, table, skipped, tables["stops"])

    table = table.take(times.is_sound)
    starts = times.offsets[:-1][times.is_sound]
    lengths = np.diff(times.offsets)[times.is_sound]
    offsets = offsets_of(lengths)
    kept = (
        slice(None) if offsets[-1] == times.offsets[-1] else np.repeat(times.is_sound, np.diff(times.offsets))
    )
    patterns, first_trips = _group_trips(table, times)
    pattern_ids = _pattern_ids(table["route_id"].take(first_trips))
    rows = spans(starts[first_trips], lengths[first_trips])
    calls = {name: np.full(len(rows), value) for name, value in _UNLESS_GIVEN.items()}
    calls |= {name: column[rows] for name, column in times.calls.items()}
    return {
        "patterns": build_table(
            "patterns",
            {
                "id": pattern_ids,
                "route_id": table["route_id"].take(first_trips),
                "shape_id": table["shape_id"].take(first_trips),
            },
        ),
        "calls": build_table(
            "calls",
            {
                "pattern_id": pattern_ids.take(np.repeat(np.arange(len(first_trips)), lengths[first_trips])),
                "stop_id": tables["stops"]["id"].take(calls["stop"]),
                "position": spans(np.zeros(len(first_trips), int), lengths[first_trips]),
                "headsign": times.headsigns.take(pa.array(calls["headsign"], mask=calls["headsign"] == NONE)),
                **{name: calls[name] for name in ("sequence", "pickup", "drop_off", "distance", "estimated")},
            },
        ),
        "trips": build_table(
            "trips",
            {
                "id": table["trip_id"],
                "pattern_id": pattern_ids.take(patterns),
                "service_id": table["service_id"],
                "headsign": table["trip_headsign"],
                "short_name": table["trip_short_name"],
                "direction": codes(table, "direction_id", (0, 1), default=np.nan),
                "block": table["block_id"],
                "wheelchair": codes(table, "wheelchair_accessible", list(Accessible)),
                "arrivals": nest(offsets, times.arrivals[kept]),
                "departures": nest(offsets, times.departures[kept]),
                "bikes": codes(table, "bikes_allowed", list(Accessible)),
            },
        ),
    }


def _usable_trips(feed: Feed, tables: Mapping[str, pa.Table]) -> tuple[Table, pa.Array]:
    """The rows of trips.txt that can be used, and the ids of the others."""
    listed = keyed(feed.required("trips.txt", "route_id", "service_id", "trip_id"), "trip_id")
    table = referring(listed, "route_id", tables["routes"]["id"], "routes.txt")
    table = referring(table, "service_id", tables["services"]["id"], "calendar.txt or calendar_dates.txt")
    shape_ids = known_or_blank(table, "shape_id", tables["shapes"]["id"], "shapes.txt")
    skipped = listed["trip_id"].filter(~np.isin(listed.lines, table.lines))
    return table.with_column("shape_id", shape_ids), skipped


def _group_trips(table: Table, times: StopTimes) -> tuple[np.ndarray, np.ndarray]:
    """Each sound trip's pattern, and the first trip of each pattern."""
    own = [numbers(table[name].dictionary_encode().indices, NONE) for name in ("route_id", "shape_id")]
    by_calls = [list_codes(times.offsets, column)[times.is_sound] for column in times.calls.values()]
    return group_alike(own + by_calls)


def _pattern_ids(route_ids: pa.Array) -> pa.Array:
    seen: Counter[str] = Counter()
    ids = []
    for route_id in route_ids.to_pylist():
        seen[route_id] += 1
        ids.append(f"{route_id}:{seen[route_id]}")
    return pa.array(ids, pa.string())


def read_frequencies(feed: Feed, trips: pa.Table) -> pa.Table:
    table = feed.optional("frequencies.txt", "trip_id", "start_time", "end_time", "headway_secs")
    table = referring(table, "trip_id", trips["id"], "the trips that were loaded")
    starts = clocks(table, "start_time").values
    ends = clocks(table, "end_time").values
    headways, _ = whole_numbers(table, "headway_secs")
    wraps = (ends < starts) & (ends < DAY // 4)
    table.warn(wraps, "end_time wraps at midnight; 24 hours were added", "end_time")
    ends[wraps] += DAY
    is_period = ends >= starts
    has_headway = headways > 0
    table.warn(~is_period, "start_time and end_time are not a period; skipped", "trip_id")
    table.warn(
        is_period & ~has_headway, "headway_secs is not a positive whole number; skipped", "headway_secs"
    )

    sound = is_period & has_headway
    table = table.take(sound)
    starts = starts[sound]
    ends = ends[sound]
    headways = headways[sound]
    runs = np.cumsum(np.ceil((ends - starts) / headways))
    over = np.flatnonzero(runs > MAX_FREQUENCY_RUNS)
    if len(over):
        raise LoadError(
            f"{table.file}, line {table.lines[over[0]]}: the frequencies come to over the limit of "
            f"{MAX_FREQUENCY_RUNS:,} runs. Is headway_secs in seconds?"
        )
    return build_table(
        "frequencies",
        {
            "trip_id": table["trip_id"],
            "start_time": starts,
            "end_time": ends,
            "headway": headways,
            "exact": codes(table, "exact_times", (0, 1)) == 1,
        },
    )
