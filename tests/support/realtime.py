"""GTFS Realtime messages, written in protobuf's text format."""

from datetime import datetime

from google.protobuf import text_format
from google.transit import gtfs_realtime_pb2

from tests.support.feeds import DAY


def unix(clock, day=DAY):
    return int(datetime.fromisoformat(f"{day}T{clock}+02:00").timestamp())


def message(*entities, at="08:00"):
    text = f'header {{ gtfs_realtime_version: "2.0" timestamp: {unix(at)} }}'
    text += "".join(f'entity {{ id: "{number}" {entity} }}' for number, entity in enumerate(entities))
    return text_format.Parse(text, gtfs_realtime_pb2.FeedMessage()).SerializeToString()


def update(*stops, trip='trip_id: "t1"', extra=""):
    calls = " ".join(f"stop_time_update {{ {stop} }}" for stop in stops)
    return f"trip_update {{ trip {{ {trip} }} {extra} {calls} }}"
