"""GTFS Realtime messages, written in protobuf's text format."""

from datetime import datetime

from google.protobuf import text_format
from google.transit import gtfs_realtime_pb2

from graph import LiveState
from loaders.realtime import read_realtime
from tests.support.feeds import DAY


def unix(clock, day=DAY):
    return int(datetime.fromisoformat(f"{day}T{clock}+02:00").timestamp())


def message(*entities, at="08:00", stamp=None):
    text = f'header {{ gtfs_realtime_version: "2.0" timestamp: {unix(at) if stamp is None else stamp} }}'
    text += "".join(f'entity {{ id: "{number}" {entity} }}' for number, entity in enumerate(entities))
    return text_format.Parse(text, gtfs_realtime_pb2.FeedMessage()).SerializeToString()


def update(*stops, trip='trip_id: "t1"', extra=""):
    calls = " ".join(f"stop_time_update {{ {stop} }}" for stop in stops)
    return f"trip_update {{ trip {{ {trip} }} {extra} {calls} }}"


def under(routing, *messages, **options):
    """The router under these messages, each from a source of its own. The first is "test"."""
    entries = []
    for number, data in enumerate(messages):
        header, rest = read_realtime(data, f"test{number or ''}", **options)
        entries += [header, *rest]
    return routing.with_live(LiveState.of(entries))


def spelt_out(calls):
    """The stops of a new trip, from text like "A 08:00, B 08:10"."""
    stops = []
    for sequence, (stop, clock) in enumerate(map(str.split, calls.split(","))):
        times = f"arrival {{ time: {unix(clock)} }} departure {{ time: {unix(clock)} }}"
        stops.append(f'stop_sequence: {sequence} stop_id: "{stop}" {times}')
    return stops


def alert(selector, rest='header_text { translation { text: "Works" } }'):
    return f"alert {{ informed_entity {{ {selector} }} {rest} }}"
