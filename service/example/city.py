"""The example city, Rivermouth: made up, and written out as an ordinary GTFS feed.

A grid of slow, cheap buses covers it. Two BRT lines are faster and dearer, and two metro lines are the
fastest and dearest, with a supplement at the airport. So the choices between them really differ.
"""

import csv
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from service.example.grid import AVENUES, LANDMARKS, STREETS, Corner, location, metres
from service.example.persian import in_persian

NAME = "example"
FEED = "rivermouth"

_TO_THE_METRO = 0.0005  # degrees north of its corner


class Kind(NamedTuple):
    route_type: int
    speed: float  # metres a second, between stops
    dwell: int
    headway: int  # seconds at the peaks; twice that off them, and four times at night


_METRO = Kind(1, 17.0, 25, 180)
_BRT = Kind(702, 9.5, 20, 240)
_BUS = Kind(3, 6.0, 15, 360)


class Line(NamedTuple):
    name: str
    kind: Kind
    color: str
    corners: list[Corner]


def _along(*turns: Corner, every: int = 1) -> list[Corner]:
    """Stops on straight stretches between the turns."""
    corners = [turns[0]]
    for (east, north), (to_east, to_north) in pairwise(turns):
        blocks = max(abs(to_east - east), abs(to_north - north))
        for block in [*range(every, blocks, every), blocks]:
            corners.append(
                (east + (to_east - east) * block // blocks, north + (to_north - north) * block // blocks)
            )
    return corners


def _lines() -> list[Line]:
    buses = [_along((0, north), (17, north)) for north in (1, 4, 7, 10, 13)]
    buses += [_along((east, 0), (east, 14)) for east in (0, 2, 5, 8, 11, 14, 17)]
    buses += [
        _along((17, 13), (16, 12), (12, 12), (12, 5), (6, 5), (6, 2), (3, 2), (2, 1)),
        _along((2, 13), (3, 12), (3, 8), (9, 8), (9, 2), (13, 2), (14, 1)),
        _along((1, 3), (1, 11), (10, 11), (10, 14), (16, 14)),
        _along((4, 0), (4, 6), (15, 6), (15, 11)),
    ]
    return [
        Line("M1", _METRO, "C62828", _along((17, 13), (14, 13), (11, 10), (8, 7), (5, 4), (5, 1), every=2)),
        Line("M2", _METRO, "1565C0", _along((2, 13), (5, 10), (8, 7), (11, 4), (14, 1), every=2)),
        Line("B1", _BRT, "2E7D32", _along((17, 13), (17, 7), (8, 7), (2, 7), (2, 1), every=2)),
        Line("B2", _BRT, "6A1B9A", _along((2, 1), (14, 1), (14, 13), (2, 13), every=3)),
        *(Line(str(11 + number), _BUS, "546E7A", corners) for number, corners in enumerate(buses)),
    ]


def write_feed(folder: Path) -> Path:
    """Write the feed under `folder`, and return its path."""
    feed = folder / FEED
    feed.mkdir()
    files: dict[str, list[dict[str, object]]] = defaultdict(list)
    for file, row in _rows():
        files[file].append(row)
    for file, rows in files.items():
        with (feed / f"{file}.txt").open("w", newline="", encoding="utf-8") as out:
            writer = csv.DictWriter(out, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
    return feed


Row = tuple[str, dict[str, object]]


def _rows() -> Iterator[Row]:
    lines = _lines()
    yield (
        "agency",
        {
            "agency_id": "RT",
            "agency_name": "Rivermouth Transit",
            "agency_url": "https://example.org",
            "agency_timezone": "UTC",
        },
    )
    days = dict.fromkeys(("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"), 1)
    # Tools that lay a calendar out day by day, as validators do, never get to the year 9999.
    yield "calendar", {"service_id": "daily", **days, "start_date": "19700101", "end_date": "22991231"}
    yield from _stops(lines)
    for number, line in enumerate(lines):
        yield from _service(line, offset=number * 67 % line.kind.headway)
    yield from _fares(lines)
    yield from _translations(lines)


def _stops(lines: list[Line]) -> Iterator[Row]:
    metro = {corner for line in lines if line.kind == _METRO for corner in line.corners}
    street = {corner for line in lines if line.kind != _METRO for corner in line.corners}
    for corner in sorted(metro | street):
        lat, lon = location(corner)
        stop = {
            "stop_id": _stop_id(corner, _BUS),
            "stop_name": _name(corner),
            "stop_lat": round(lat, 6),
            "stop_lon": round(lon, 6),
            "zone_id": "airport" if _name(corner) == "Airport" else "city",
            "location_type": 0,
            "parent_station": "",
        }
        if corner in metro:
            station = f"{_stop_id(corner, _BUS)}-station"
            yield "stops", stop | {"stop_id": station, "location_type": 1}
            stop["parent_station"] = station
            yield (
                "stops",
                stop | {"stop_id": _stop_id(corner, _METRO), "stop_lat": round(lat + _TO_THE_METRO, 6)},
            )
        if corner in street:
            yield "stops", stop


def _service(line: Line, offset: int) -> Iterator[Row]:
    ends = f"{_name(line.corners[0])} - {_name(line.corners[-1])}"
    yield (
        "routes",
        {
            "route_id": line.name,
            "agency_id": "RT",
            "route_short_name": line.name,
            "route_long_name": ends,
            "route_type": line.kind.route_type,
            "route_color": line.color,
            "route_text_color": "FFFFFF",
        },
    )
    for direction, corners in enumerate((line.corners, line.corners[::-1])):
        trip = f"{line.name}-{direction}"
        yield (
            "trips",
            {
                "route_id": line.name,
                "service_id": "daily",
                "trip_id": trip,
                "trip_headsign": _name(corners[-1]),
                "direction_id": direction,
                "shape_id": trip,
                "bikes_allowed": 1 if line.kind == _METRO else 2,
            },
        )
        yield from _shape(trip, corners, line.kind)
        time = 0
        for sequence, (previous, corner) in enumerate(pairwise([corners[0], *corners])):
            time += round(math.dist(metres(previous), metres(corner)) / line.kind.speed)
            arrival = time
            if sequence > 0:
                time += line.kind.dwell
            yield (
                "stop_times",
                {
                    "trip_id": trip,
                    "arrival_time": _clock(arrival),
                    "departure_time": _clock(time),
                    "stop_id": _stop_id(corner, line.kind),
                    "stop_sequence": sequence + 1,
                },
            )
        for start, end, factor in ((0, 6, 4), (6, 10, 1), (10, 16, 2), (16, 20, 1), (20, 24, 2)):
            period = {"start_time": _clock(start * 3600 + offset), "end_time": _clock(end * 3600 + offset)}
            yield (
                "frequencies",
                {"trip_id": trip, **period, "headway_secs": line.kind.headway * factor, "exact_times": 1},
            )


def _shape(shape_id: str, corners: list[Corner], kind: Kind) -> Iterator[Row]:
    """Buses follow the streets from corner to corner. The metro runs straight, under them."""
    for sequence, corner in enumerate(corners if kind == _METRO else _along(*corners)):
        lat, lon = location(corner)
        if kind == _METRO:
            lat += _TO_THE_METRO
        point = {"shape_pt_lat": round(lat, 6), "shape_pt_lon": round(lon, 6), "shape_pt_sequence": sequence}
        yield "shapes", {"shape_id": shape_id, **point}


def _translations(lines: list[Line]) -> Iterator[Row]:
    field = {"table_name": "stops", "field_name": "stop_name", "language": "fa"}
    for name in sorted({_name(corner) for line in lines for corner in line.corners}):
        yield "translations", {**field, "field_value": name, "translation": in_persian(name)}


def _fares(lines: list[Line]) -> Iterator[Row]:
    for fare, price, transfers, duration, kinds, zones in (
        ("bus", "0.80", 1, 2700, [_BUS], ""),
        ("brt", "1.50", 2, 3600, [_BRT, _BUS], ""),
        ("metro", "2.20", "", 5400, [_METRO], "city"),
        ("metro-airport", "3.60", "", 5400, [_METRO], ""),
    ):
        yield (
            "fare_attributes",
            {
                "fare_id": fare,
                "price": price,
                "currency_type": "EUR",
                "payment_method": 1,
                "transfers": transfers,
                "transfer_duration": duration,
            },
        )
        for line in lines:
            if line.kind in kinds:
                yield (
                    "fare_rules",
                    {"fare_id": fare, "route_id": line.name, "origin_id": zones, "destination_id": zones},
                )


def _name(corner: Corner) -> str:
    return LANDMARKS.get(corner) or f"{AVENUES[corner[0]]} & {STREETS[corner[1]]}"


def _stop_id(corner: Corner, kind: Kind) -> str:
    slug = _name(corner).lower().replace(" & ", "-").replace(" ", "-")
    return f"{slug}-metro" if kind == _METRO else slug


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
