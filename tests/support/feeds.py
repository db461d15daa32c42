"""Small feeds written as text, which go through the real loader.

    bus 1: A 08:00, B 08:10/08:12 no-pickup, C 08:20 | trip_id=early block_id=7

is a trip of route 1. Stops lie far apart unless `places` puts them so many metres north, or (east, north).
Any GTFS file can be given whole, as `transfers="..."`. Trips run daily through 2024, in Berlin.
"""

import csv
import io
import math
import tempfile
import textwrap
from datetime import datetime
from pathlib import Path

from graph import Settings
from loaders import load_network
from routing import Query, Router

DAY = "2024-05-14"  # a Tuesday
ROUTE_TYPES = {"tram": 0, "subway": 1, "rail": 2, "bus": 3}
FLAGS = {
    "no-pickup": ("pickup_type", 1),
    "no-drop-off": ("drop_off_type", 1),
    "phone": ("pickup_type", 2),
    "wave": ("drop_off_type", 3),
}
CALENDAR = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
FARES = "fare_id,price,currency_type,transfers,transfer_duration\n"
RULES = "fare_id,route_id,origin_id,destination_id,contains_id\n"
TRANSFERS = "from_stop_id,to_stop_id,transfer_type,min_transfer_time,"
TRANSFERS += "from_route_id,to_route_id,from_trip_id,to_trip_id\n"


def latitude(metres):
    """Just short of so many metres north, so that a walk between whole metres does not round up."""
    return 50 + math.degrees(metres * (1 - 1e-7) / 6_371_000)


def longitude(metres):
    return 10 + math.degrees(metres / 6_371_000) / math.cos(math.radians(50))


def coordinates(place):
    """Of so many metres north, or (east, north)."""
    east, north = place if isinstance(place, tuple) else (0, place)
    return latitude(north), longitude(east)


def as_csv(rows):
    text = io.StringIO()
    writer = csv.DictWriter(
        text, list(dict.fromkeys(name for row in rows for name in row)), lineterminator="\n"
    )
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _as_gtfs_time(text):
    if text == "?":
        return ""
    return f"{text}:00" if text.count(":") == 1 else text


def feed(timetable, places=None, zones=None, stations=None, **files):
    """The feed's files by name."""
    routes = {}
    trips = []
    calls = []
    for number, line in enumerate(textwrap.dedent(timetable).strip().splitlines()):
        heading, _, rest = line.partition(": ")
        visits, _, options = rest.partition("|")
        mode, route = heading.split()
        routes[route] = {"route_id": route, "route_short_name": route, "route_type": ROUTE_TYPES[mode]}
        trip = {"route_id": route, "service_id": "daily", "trip_id": f"t{number + 1}"}
        trips.append(trip | dict(option.split("=") for option in options.split()))
        for sequence, visit in enumerate(visits.split(",")):
            stop, time, *flags = visit.split()
            times = [_as_gtfs_time(part) for part in time.split("/")]
            call = {"trip_id": trips[-1]["trip_id"], "stop_id": stop, "stop_sequence": sequence + 1}
            calls.append(
                call | {"arrival_time": times[0], "departure_time": times[-1]} | dict(map(FLAGS.get, flags))
            )

    parents = {stop: station for station, stops in (stations or {}).items() for stop in stops.split()}
    names = dict.fromkeys(
        [*(call["stop_id"] for call in calls), *(places or ()), *parents, *parents.values()]
    )
    located = {
        name: coordinates((places or {}).get(name, 10_000 * (number + 1)))
        for number, name in enumerate(names)
    }
    stops = [
        {
            "stop_id": name,
            "stop_name": f"{name} Street",
            "stop_lat": located[name][0],
            "stop_lon": located[name][1],
            "zone_id": (zones or {}).get(name, ""),
            "location_type": int(name in parents.values()),
            "parent_station": parents.get(name, ""),
        }
        for name in names
    ]
    return {
        "agency": "agency_id,agency_name,agency_timezone\ncity,City Transit,Europe/Berlin\n",
        "calendar": CALENDAR + "daily,1,1,1,1,1,1,1,20240101,20241231\n",
        "stops": as_csv(stops),
        "routes": as_csv(list(routes.values())),
        "trips": as_csv(trips),
        "stop_times": as_csv(calls),
    } | files


def write(files, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        if content is not None:
            (folder / f"{name}.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def load(files, **settings):
    """The network, and the loader's warnings as text."""
    with tempfile.TemporaryDirectory() as scratch:
        network, findings = load_network([write(files, Path(scratch, "feed"))], Settings(**settings))
    return network, list(map(str, findings))


def router(files, **settings):
    return Router.of(load(files, **settings)[0])


def ask(routing, origin, destination, time="07:00", **options):
    """A plan. `routing` is a router or a feed's files, and `time` is on DAY unless it has a date."""
    moment = datetime.fromisoformat(time if "T" in time else f"{DAY}T{time}")
    if isinstance(routing, dict):
        routing = router(routing)
    return routing.plan(Query(origin, destination, moment, **options))


def journeys(*arguments, **options):
    return [aloud(itinerary) for itinerary in ask(*arguments, **options)["itineraries"]]


def aloud(itinerary):
    """Like "A 08:00 bus 1 B 08:20, 1.40". A ride entered by staying seated is marked with =."""
    words = []
    there = None
    for leg in itinerary["legs"]:
        start = _place_and_time(leg["from"], leg["startTime"])
        end = _place_and_time(leg["to"], leg["endTime"])
        if start != there:
            words.append(start.split()[1] if there else start)
        seated = "=" if leg.get("interlineWithPreviousLeg") else ""
        how = f"{seated}{leg['mode'].lower()} {leg.get('routeShortName', '')}"
        words += [how.strip(), end]
        there = end
    if itinerary["fare"]:
        return f"{' '.join(words)}, {itinerary['fare']['amount']:.2f}"
    return " ".join(words)


def _place_and_time(place, time):
    return f"{place['stopId'] or 'point'} {time[11:19].removesuffix(':00')}"
