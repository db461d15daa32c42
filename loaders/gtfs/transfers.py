"""transfers.txt"""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.model.bulk import find_rows
from graph.model.columns import NONE, build_table, rows_of
from graph.model.runs import pattern_offsets
from graph.model.schema import Transfer
from loaders.gtfs.feed import Feed, referring
from loaders.gtfs.fields import codes, whole_numbers
from loaders.tables import Table

_KEY = [f"{side}_{kind}_id" for kind in ("stop", "route", "trip") for side in ("from", "to")]


def read_transfers(feed: Feed, tables: Mapping[str, pa.Table]) -> pa.Table:
    table = feed.dispensable("transfers.txt", "transfer_type")
    for side in ("from", "to"):
        table = referring(table, f"{side}_stop_id", tables["stops"]["id"], "stops.txt", required=False)
        table = referring(table, f"{side}_route_id", tables["routes"]["id"], "routes.txt", required=False)
        table = referring(
            table, f"{side}_trip_id", tables["trips"]["id"], "the trips that were loaded", required=False
        )

    kinds = codes(table, "transfer_type", list(Transfer))
    links_trips = kinds >= Transfer.STAY_SEATED
    has_trips = table.filled("from_trip_id") & table.filled("to_trip_id")
    has_stops = table.filled("from_stop_id") & table.filled("to_stop_id")
    table.warn(links_trips & ~has_trips, "transfer types 4 and 5 need both trips; skipped")
    table.warn(~links_trips & ~has_stops, "transfer types 0 to 3 need both stops; skipped")
    sound = np.where(links_trips, has_trips, has_stops)
    table = _with_termini(table.take(sound), tables)
    kinds = kinds[sound]

    times, _ = whole_numbers(table, "min_transfer_time", most=7 * 86_400)
    untimed = (kinds == Transfer.MINIMUM_TIME) & np.isnan(times)
    table.warn(
        untimed, "min_transfer_time is not a number of seconds; the usual time is used", "min_transfer_time"
    )
    kinds[untimed] = Transfer.USUAL
    return build_table(
        "transfers", {**{name: table[name] for name in _KEY}, "type": kinds, "min_time": times}
    )


def _with_termini(table: Table, tables: Mapping[str, pa.Table]) -> Table:
    """Rows that link two trips may leave out the stops, but a relationship needs its ends."""
    calls = tables["calls"]
    offsets = pattern_offsets(calls)
    for side, ends in (("from", offsets[1:] - 1), ("to", offsets[:-1])):
        rows = find_rows(table[f"{side}_trip_id"], tables["trips"]["id"])
        trips = pa.array(rows, mask=rows == NONE)
        patterns = rows_of(tables["trips"]["pattern_id"].take(trips), tables["patterns"]["id"])
        termini = calls["stop_id"].take(ends[patterns])
        table = table.with_column(f"{side}_stop_id", pc.coalesce(table[f"{side}_stop_id"], termini))
    return table
