"""Made-up GTFS Realtime messages about a real feed's trips."""

import zipfile
from collections import defaultdict
from datetime import datetime
from pathlib import Path
from random import Random
from typing import NamedTuple

from google.transit import gtfs_realtime_pb2

from benchmarks.engines import rows_in
from graph.model.calendar import compile_calendar, services_on
from graph.support.clock import clock_origin
from loaders import load_network
from loaders.gtfs.fields import clock

TRIPS = 1_000
_SKIPPING = 0.02  # the share of trips that pass one stop by
_CANCELLED = 0.01


class Call(NamedTuple):
    sequence: int
    stop_id: str
    arrival: int  # in Unix time
    departure: int


def trips_around(feed: Path, moment: datetime) -> dict[str, list[Call]]:
    """The trips of that day that start nearest to the moment."""
    network, _ = load_network([feed])
    running = services_on(compile_calendar(network["services"]), moment.date())
    services = set(network["services"]["id"].filter(running).to_pylist())
    origin = clock_origin(moment.date(), moment.tzinfo)
    calls = defaultdict(list)
    with zipfile.ZipFile(feed) as archive:
        trips = {row["trip_id"] for row in rows_in(archive, "trips.txt") if row["service_id"] in services}
        for row in rows_in(archive, "stop_times.txt"):
            if row["trip_id"] in trips and row["arrival_time"]:
                times = (origin + clock(row[name]) for name in ("arrival_time", "departure_time"))
                calls[row["trip_id"]].append(Call(int(row["stop_sequence"]), row["stop_id"], *times))
    nearest = sorted(calls, key=lambda trip: abs(min(calls[trip]).departure - moment.timestamp()))
    return {trip: sorted(calls[trip]) for trip in nearest[:TRIPS]}


def message(trips: dict[str, list[Call]], moment: datetime, number: int) -> bytes:
    """A time and a delay for every call. Each number gives other delays, and a later stamp."""
    random = Random(number)
    feed = gtfs_realtime_pb2.FeedMessage()
    feed.header.gtfs_realtime_version = "2.0"
    feed.header.timestamp = int(moment.timestamp()) + number
    for trip_id, calls in trips.items():
        update = feed.entity.add(id=trip_id).trip_update
        update.trip.trip_id = trip_id
        update.trip.start_date = f"{moment:%Y%m%d}"
        if random.random() < _CANCELLED:
            update.trip.schedule_relationship = update.trip.CANCELED
            continue
        skipped = random.choice(calls) if random.random() < _SKIPPING else None
        delay = random.randrange(300)
        for call in calls:
            stop = update.stop_time_update.add(stop_sequence=call.sequence, stop_id=call.stop_id)
            if call is skipped:
                stop.schedule_relationship = stop.SKIPPED
                continue
            delay += random.randrange(-10, 15)
            for event, due in ((stop.arrival, call.arrival), (stop.departure, call.departure)):
                event.time = due + delay
                event.delay = delay
    return feed.SerializeToString()
