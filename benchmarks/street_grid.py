"""A generated map and feed: a square grid of named streets, with buses along some of them."""

import csv
import math
from pathlib import Path
from random import Random

import osmium
from osmium.osm.mutable import Node, Way

DAY = "2030-05-17"
_BLOCK = 0.0006  # degrees, or 67 m
_BLOCKS_A_WAY = 10
_BLOCKS_A_STOP = 6
_BLOCKS_A_LINE = 18


def side_for(streets: int) -> int:
    """Junctions along one side, for at least so many streets."""
    return math.ceil(math.sqrt(streets / 2)) + 1


def place(column: float, row: float) -> tuple[float, float]:
    return round(1 + row * _BLOCK, 6), round(1 + column * _BLOCK, 6)


def write_map(path: Path, side: int) -> Path:
    random = Random(1)
    with osmium.SimpleWriter(path) as writer:
        for junction in range(side * side):
            row, column = divmod(junction, side)
            lat, lon = place(column + random.uniform(-0.2, 0.2), row + random.uniform(-0.2, 0.2))
            writer.add_node(Node(id=junction + 1, location=(lon, lat)))
        ways = 0
        for line in range(side):
            kind = "residential" if line % _BLOCKS_A_LINE else "primary"
            across = range(line * side + 1, (line + 1) * side + 1)
            up = range(line + 1, side * side + 1, side)
            for name, junctions in ((f"Street {line}", across), (f"Avenue {line}", up)):
                for first in range(0, side - 1, _BLOCKS_A_WAY):
                    ways += 1
                    nodes = list(junctions[first : first + _BLOCKS_A_WAY + 1])
                    writer.add_way(Way(id=ways, nodes=nodes, tags={"highway": kind, "name": name}))
    return path


def write_feed(folder: Path, side: int) -> Path:
    """Buses run every ten minutes, and take a minute from stop to stop."""
    lines = []
    for line in range(0, side, _BLOCKS_A_LINE):
        along = range(0, side, _BLOCKS_A_STOP)
        for corners in ([(each, line) for each in along], [(line, each) for each in along]):
            lines += [corners, corners[::-1]]
    stops = {corner: f"{corner[0]}-{corner[1]}" for corners in lines for corner in corners}
    numbers = range(len(lines))
    calls = [
        (line, *[f"{minute // 60}:{minute % 60:02}:00"] * 2, stops[corner], minute)
        for line, corners in enumerate(lines)
        for minute, corner in enumerate(corners)
    ]
    files = {
        "agency": ("agency_name,agency_url,agency_timezone", [("Grid", "https://example.org", "UTC")]),
        "calendar_dates": ("service_id,date,exception_type", [("once", DAY.replace("-", ""), 1)]),
        "stops": (
            "stop_id,stop_name,stop_lat,stop_lon",
            [(name, name, *place(*corner)) for corner, name in stops.items()],
        ),
        "routes": ("route_id,route_short_name,route_type", [(line, line, 3) for line in numbers]),
        "trips": ("route_id,service_id,trip_id", [(line, "once", line) for line in numbers]),
        "stop_times": ("trip_id,arrival_time,departure_time,stop_id,stop_sequence", calls),
        "frequencies": (
            "trip_id,start_time,end_time,headway_secs",
            [(line, "05:00:00", "23:00:00", 600) for line in numbers],
        ),
    }
    folder.mkdir()
    for name, (header, rows) in files.items():
        with (folder / f"{name}.txt").open("w", newline="") as file:
            csv.writer(file).writerows([header.split(","), *rows])
    return folder
