"""A timetable as a GTFS zip, which loads again to the same answers."""

import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from graph import MasirError, Network
from graph.model.columns import flatten, numbers, rows_of, spans
from graph.model.runs import pattern_offsets
from graph.support.files import replacing
from graph.support.geo import EARTH_RADIUS
from graph.support.progress import Progress, silent
from loaders.export import column_as_text
from loaders.gtfs.columns import File, clock, day, picked
from loaders.gtfs.services import WEEKDAYS
from loaders.gtfs.write_fares import fare_files

_NO_URL = "https://example.com"  # GTFS requires one
_APART = 10  # kilometres between stops that have no place at all, so that nobody walks between them


def write_gtfs(network: Network, path: Path, progress: Progress = silent) -> list[str]:
    """Returns warnings about what GTFS could not hold as it is."""
    if network.kind != "timetable":
        raise MasirError(
            "A link network has no trips to write as GTFS. Use --tables, or give a "
            "hub plan's scenario a --headway."
        )
    warnings: list[str] = []
    files = [
        *_places(network, warnings),
        *_calendar(network),
        *_timetable(network),
        *fare_files(network, warnings),
    ]
    with replacing(path) as unfinished, zipfile.ZipFile(unfinished, "w", zipfile.ZIP_DEFLATED) as archive:
        for done, (name, columns) in enumerate(files):
            progress(f"Writing {name}.txt", done / len(files))
            if len(table := pa.table(columns)):
                with archive.open(f"{name}.txt", "w", force_zip64=table.nbytes > 1 << 29) as file:
                    _write_csv(table, file)
    return warnings


def _write_csv(table: pa.Table, file: Any) -> None:
    def cells(column: pa.ChunkedArray) -> pa.ChunkedArray:
        if pa.types.is_string(column.type):
            return column_as_text(column)
        return column.cast(pa.int8()) if pa.types.is_boolean(column.type) else column

    file.write(f"{','.join(table.column_names)}\n".encode())
    options = pyarrow.csv.WriteOptions(include_header=False)
    pyarrow.csv.write_csv(pa.table(list(map(cells, table.columns)), table.column_names), file, options)


def _places(network: Network, warnings: list[str]) -> Iterator[File]:
    agencies = network["agencies"]
    stops = network["stops"]
    names = network["stop_names"]
    urls = agencies["url"].fill_null(_NO_URL)
    yield (
        "agency",
        picked(agencies, agency_id="id", agency_name="name", agency_timezone="timezone")
        | {"agency_url": urls},
    )
    columns = picked(
        stops,
        "location_type",
        "zone_id",
        stop_id="id",
        stop_name="name",
        stop_code="code",
        stop_lat="lat",
        stop_lon="lon",
        platform_code="platform",
        parent_station="parent_id",
        wheelchair_boarding="wheelchair",
    )
    if stops["lat"].null_count == len(stops):
        warnings.append(
            "The stops have no latitude and longitude, so they are set down in the Gulf of Guinea."
        )
        plane = (numbers(stops["y"]), numbers(stops["x"]))
        grid = _APART * np.array(np.divmod(np.arange(len(stops)), 50))
        degrees = np.degrees(np.where(stops["x"].null_count, grid, plane) * 1000 / EARTH_RADIUS)
        columns["stop_lat"], columns["stop_lon"] = degrees - degrees.min(axis=1, keepdims=True) + 0.1
    yield "stops", columns
    if len(names):
        fixed = {"table_name": ["stops"] * len(names), "field_name": ["stop_name"] * len(names)}
        yield "translations", fixed | picked(names, "language", record_id="stop_id", translation="name")
        yield (
            "feed_info",
            {
                "feed_publisher_name": agencies["name"][:1],
                "feed_publisher_url": urls[:1],
                "feed_lang": ["mul"],
            },
        )

    shapes = network["shapes"]
    offsets, lats = flatten(shapes["lats"])
    lengths = np.diff(offsets)
    distances = np.full(len(lats), np.nan)
    distances[np.repeat(np.asarray(shapes["distances"].is_valid(), bool), lengths)] = flatten(
        shapes["distances"]
    )[1]
    points = {
        "shape_id": shapes["id"].take(np.repeat(np.arange(len(shapes)), lengths)),
        "shape_pt_lat": lats,
        "shape_pt_lon": flatten(shapes["lons"])[1],
        "shape_pt_sequence": spans(np.ones_like(lengths), lengths),
        "shape_dist_traveled": pa.array(distances, from_pandas=True),
    }
    yield "shapes", points


def _calendar(network: Network) -> Iterator[File]:
    services = network["services"]
    regular = services.filter(services["start_date"].is_valid())
    runs = {
        name: [number in days for days in regular["weekdays"].to_pylist()]
        for number, name in enumerate(WEEKDAYS, 1)
    }
    dates = {end: day(regular[end]) for end in ("start_date", "end_date")}
    yield "calendar", {"service_id": regular["id"], **runs, **dates}
    exceptions = [
        (service["id"], each, kind)
        for service in services.to_pylist()
        for kind, column in enumerate(("added", "removed"), 1)
        for each in service[column]
    ]
    ids, days, kinds = map(list, zip(*exceptions, strict=True)) if exceptions else ([], [], [])
    yield (
        "calendar_dates",
        {"service_id": ids, "date": day(pa.array(days, pa.date32())), "exception_type": kinds},
    )


def _timetable(network: Network) -> Iterator[File]:
    routes, trips, frequencies, transfers = (
        network[name] for name in ("routes", "trips", "frequencies", "transfers")
    )
    signs = {f"route_{name}": name for name in ("id", "short_name", "long_name", "color", "text_color")}
    yield "routes", picked(routes, "agency_id", "route_type", "network_id", **signs)

    rows = rows_of(trips["pattern_id"], network["patterns"]["id"])
    signs = {f"trip_{name}": name for name in ("id", "headsign", "short_name")}
    own = picked(
        trips,
        "service_id",
        direction_id="direction",
        block_id="block",
        wheelchair_accessible="wheelchair",
        **signs,
    )
    yield "trips", picked(network["patterns"].take(rows), "route_id", "shape_id") | own

    offsets, arrivals = flatten(trips["arrivals"])
    calls = network["calls"].take(spans(pattern_offsets(network["calls"])[rows], np.diff(offsets)))
    times = {
        "trip_id": trips["id"].take(np.repeat(np.arange(len(trips)), np.diff(offsets))),
        "arrival_time": clock(pa.array(arrivals)),
        "departure_time": clock(pc.list_flatten(trips["departures"])),
        "timepoint": pc.invert(calls["estimated"]),
    }
    rest = {"stop_sequence": "sequence", "stop_headsign": "headsign", "shape_dist_traveled": "distance"}
    yield (
        "stop_times",
        times | picked(calls, "stop_id", pickup_type="pickup", drop_off_type="drop_off", **rest),
    )

    hours = {end: clock(frequencies[end]) for end in ("start_time", "end_time")}
    yield "frequencies", picked(frequencies, "trip_id", headway_secs="headway", exact_times="exact") | hours
    ends = [name for name in transfers.column_names if name.endswith("_id")]
    yield "transfers", picked(transfers, *ends, transfer_type="type", min_transfer_time="min_time")
