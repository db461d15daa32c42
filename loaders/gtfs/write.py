"""A timetable as a GTFS zip, which loads again to the same answers."""

import zipfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from graph import MasirError, Network
from graph.model.columns import flatten, numbers, rows_of, spans
from graph.model.runs import pattern_offsets
from graph.model.schema import Location
from graph.support.files import replacing
from graph.support.geo import EARTH_RADIUS
from graph.support.progress import Progress, silent
from loaders.export import column_as_text
from loaders.gtfs.columns import File, clock, day, named_in, picked
from loaders.gtfs.services import WEEKDAYS
from loaders.gtfs.write_clock import on_one_clock
from loaders.gtfs.write_fares import fare_files

_NO_URL = "https://example.com"  # GTFS requires one
_MADE_UP_CORNER = (0.1, 2.0)  # at sea, and far enough from 0, 0 that validators take it for no mistake
_ANY_DAY = date(2000, 1, 1)
_APART = 10  # kilometres between stops that have no place at all, so that nobody walks between them


def write_gtfs(network: Network, path: Path, progress: Progress = silent) -> list[str]:
    """Returns warnings about what GTFS could not hold as it is."""
    if network.kind != "timetable":
        raise MasirError(
            "A link network has no trips to write as GTFS. Use --tables, or give a "
            "hub plan's scenario a --headway."
        )
    warnings: list[str] = []
    network = on_one_clock(network, warnings)
    files = [
        _agencies(network),
        _stops(network, warnings),
        _levels(network),
        _pathways(network),
        *_translations(network),
        _shapes(network),
        _calendar(network),
        _calendar_dates(network),
        _routes(network),
        _trips(network),
        _stop_times(network),
        _frequencies(network),
        _transfers(network),
        *_route_networks(network),
        *fare_files(network, warnings),
    ]
    with replacing(path) as unfinished, zipfile.ZipFile(unfinished, "w", zipfile.ZIP_DEFLATED) as archive:
        for done, (name, columns) in enumerate(files):
            progress(f"Writing {name}.txt", done / len(files))
            table = pa.table(columns)
            if len(table):
                with archive.open(f"{name}.txt", "w", force_zip64=table.nbytes > 1 << 29) as file:
                    _write_csv(table, file)
    return warnings


def _write_csv(table: pa.Table, file: Any) -> None:
    def cells(column: pa.ChunkedArray) -> pa.ChunkedArray:
        if pa.types.is_string(column.type):
            return column_as_text(pc.replace_substring_regex(column, r"[\r\n]+", " "))  # GTFS allows none
        return column.cast(pa.int8()) if pa.types.is_boolean(column.type) else column

    file.write(f"{','.join(table.column_names)}\n".encode())
    options = pyarrow.csv.WriteOptions(include_header=False)
    pyarrow.csv.write_csv(pa.table(list(map(cells, table.columns)), table.column_names), file, options)


def _agencies(network: Network) -> File:
    agencies = network["agencies"]
    columns = picked(agencies, agency_id="id", agency_name="name", agency_timezone="timezone")
    columns["agency_url"] = _urls(agencies)
    columns["agency_lang"] = agencies["language"]
    return "agency", columns


def _urls(agencies: pa.Table) -> list[str]:
    urls = agencies["url"].fill_null(_NO_URL).to_pylist()
    return [url if "://" in url else f"https://{url}" for url in urls]


def _stops(network: Network, warnings: list[str]) -> File:
    stops = network["stops"]
    columns = picked(
        stops,
        "location_type",
        "zone_id",
        "level_id",
        stop_id="id",
        stop_name="name",
        stop_code="code",
        stop_lat="lat",
        stop_lon="lon",
        stop_timezone="timezone",
        platform_code="platform",
        parent_station="parent_id",
        wheelchair_boarding="wheelchair",
    )
    needs_name = numbers(stops["location_type"]) <= Location.ENTRANCE
    columns["stop_name"] = pc.if_else(needs_name, pc.coalesce(stops["name"], stops["id"]), stops["name"])
    if stops["lat"].null_count == len(stops):
        warnings.append(
            "The stops have no latitude and longitude, so they are set down in the Gulf of Guinea."
        )
        columns["stop_lat"], columns["stop_lon"] = _made_up_coordinates(stops)
    return "stops", columns


def _made_up_coordinates(stops: pa.Table) -> np.ndarray:
    """Latitudes and longitudes from the equator: from x and y if every stop has them, and else on a grid."""
    if stops["x"].null_count:
        kilometres = _APART * np.array(np.divmod(np.arange(len(stops)), 50))
    else:
        kilometres = np.array([numbers(stops["y"]), numbers(stops["x"])])
    degrees = np.degrees(kilometres * 1000 / EARTH_RADIUS)
    return np.asarray(degrees - degrees.min(axis=1, keepdims=True) + np.array(_MADE_UP_CORNER)[:, None])


def _levels(network: Network) -> File:
    return "levels", picked(network["levels"], level_id="id", level_index="index", level_name="name")


def _pathways(network: Network) -> File:
    columns = picked(
        network["pathways"],
        "from_stop_id",
        "to_stop_id",
        "length",
        pathway_id="id",
        pathway_mode="mode",
        is_bidirectional="two_way",
        traversal_time="time",
        stair_count="stairs",
        max_slope="slope",
        min_width="width",
    )
    return "pathways", columns


def _translations(network: Network) -> Iterator[File]:
    """With feed_info.txt, which GTFS requires beside them."""
    names = network["stop_names"]
    if not len(names):
        return
    fixed = {"table_name": ["stops"] * len(names), "field_name": ["stop_name"] * len(names)}
    yield "translations", fixed | picked(names, "language", record_id="stop_id", translation="name")

    publisher = network["agencies"][:1]
    columns = {
        "feed_publisher_name": publisher["name"],
        "feed_publisher_url": _urls(publisher),
        "feed_lang": ["mul"],
    }
    yield "feed_info", columns


def _shapes(network: Network) -> File:
    shapes = network["shapes"]
    offsets, lats = flatten(shapes["lats"])
    _, lons = flatten(shapes["lons"])
    _, given_distances = flatten(shapes["distances"])
    lengths = np.diff(offsets)
    measured = np.repeat(np.asarray(shapes["distances"].is_valid(), bool), lengths)
    distances = np.full(len(lats), np.nan)
    distances[measured] = given_distances
    columns = {
        "shape_id": shapes["id"].take(np.repeat(np.arange(len(shapes)), lengths)),
        "shape_pt_lat": lats,
        "shape_pt_lon": lons,
        "shape_pt_sequence": spans(np.ones_like(lengths), lengths),
        "shape_dist_traveled": pa.array(distances, from_pandas=True),
    }
    return "shapes", columns


def _calendar(network: Network) -> File:
    services = network["services"]
    # One that never runs must be declared somewhere, if trips name it.
    exceptions = pc.add(pc.list_value_length(services["added"]), pc.list_value_length(services["removed"]))
    regular = services.filter(pc.or_(services["start_date"].is_valid(), pc.equal(exceptions, 0)))
    weekdays = regular["weekdays"].to_pylist()
    columns = {"service_id": regular["id"]}
    for number, name in enumerate(WEEKDAYS, 1):
        columns[name] = [number in days for days in weekdays]
    columns["start_date"] = day(regular["start_date"].fill_null(_ANY_DAY))
    columns["end_date"] = day(regular["end_date"].fill_null(_ANY_DAY))
    return "calendar", columns


def _calendar_dates(network: Network) -> File:
    ids = []
    days = []
    kinds = []
    for service in network["services"].to_pylist():
        for kind, column in enumerate(("added", "removed"), 1):
            for each in service[column]:
                ids.append(service["id"])
                days.append(each)
                kinds.append(kind)
    columns = {"service_id": ids, "date": day(pa.array(days, pa.date32())), "exception_type": kinds}
    return "calendar_dates", columns


def _routes(network: Network) -> File:
    prefixed = {f"route_{name}": name for name in ("id", "short_name", "long_name", "color", "text_color")}
    routes = network["routes"]
    columns = picked(routes, "agency_id", "route_type", **prefixed)
    is_nameless = pc.and_(routes["short_name"].is_null(), routes["long_name"].is_null())
    columns["route_short_name"] = pc.if_else(is_nameless, routes["id"], routes["short_name"])
    if not _networks_without_routes(network):
        columns["network_id"] = routes["network_id"]
    return "routes", columns


def _route_networks(network: Network) -> Iterator[File]:
    """In place of the column of routes.txt, where that cannot declare every network that fares name."""
    if empty := _networks_without_routes(network):
        routes = network["routes"].filter(network["routes"]["network_id"].is_valid())
        yield "networks", {"network_id": [*routes["network_id"].unique().to_pylist(), *empty]}
        yield "route_networks", picked(routes, "network_id", route_id="id")


def _networks_without_routes(network: Network) -> list[str]:
    joins = network["fare_leg_join_rules"]
    named = named_in(
        network["fare_leg_rules"]["network_id"], joins["from_network_id"], joins["to_network_id"]
    )
    return sorted(set(named).difference(network["routes"]["network_id"].to_pylist()))


def _trips(network: Network) -> File:
    trips = network["trips"]
    patterns = network["patterns"].take(rows_of(trips["pattern_id"], network["patterns"]["id"]))
    columns = picked(patterns, "route_id", "shape_id")
    columns |= picked(
        trips,
        "service_id",
        direction_id="direction",
        block_id="block",
        wheelchair_accessible="wheelchair",
        bikes_allowed="bikes",
        trip_id="id",
        trip_headsign="headsign",
        trip_short_name="short_name",
    )
    return "trips", columns


def _stop_times(network: Network) -> File:
    trips = network["trips"]
    offsets, arrivals = flatten(trips["arrivals"])
    lengths = np.diff(offsets)
    pattern_rows = rows_of(trips["pattern_id"], network["patterns"]["id"])
    first_calls = pattern_offsets(network["calls"])[pattern_rows]
    calls = network["calls"].take(spans(first_calls, lengths))
    columns = {
        "trip_id": trips["id"].take(np.repeat(np.arange(len(trips)), lengths)),
        "arrival_time": clock(pa.array(arrivals)),
        "departure_time": clock(pc.list_flatten(trips["departures"])),
        "timepoint": pc.invert(calls["estimated"]),
    }
    columns |= picked(
        calls,
        "stop_id",
        pickup_type="pickup",
        drop_off_type="drop_off",
        stop_sequence="sequence",
        stop_headsign="headsign",
        shape_dist_traveled="distance",
    )
    return "stop_times", columns


def _frequencies(network: Network) -> File:
    frequencies = network["frequencies"]
    columns = picked(frequencies, "trip_id", headway_secs="headway", exact_times="exact")
    columns["start_time"] = clock(frequencies["start_time"])
    columns["end_time"] = clock(frequencies["end_time"])
    return "frequencies", columns


def _transfers(network: Network) -> File:
    transfers = network["transfers"]
    ends = [name for name in transfers.column_names if name.endswith("_id")]
    return "transfers", picked(transfers, *ends, transfer_type="type", min_transfer_time="min_time")
