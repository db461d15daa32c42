from google.transit.gtfs_realtime_pb2 import TripUpdate

from loaders.wire import Messages


def test_columns_hold_what_protobuf_reads():
    stops = [
        {"stop_id": "é" * 200, "arrival": {"delay": -90, "time": 2**40}},
        {"stop_sequence": 0, "schedule_relationship": "SKIPPED"},
        {"stop_sequence": 2**32 - 1, "arrival": {"delay": 0}},
    ]
    updates = [TripUpdate(stop_time_update=some) for some in (stops[:2], [], stops[2:])]
    updates[1].MergeFromString(b"\xfb\x01\x12\x00\xfc\x01")  # an unknown group, holding a field like a stop
    offsets, read = Messages.of(TripUpdate.DESCRIPTOR, updates).repeated("stop_time_update")
    assert offsets.tolist() == [0, 2, 2, 3]
    assert read.texts("stop_id", bytes) == [("é" * 200).encode(), b"", b""]
    assert read.numbers("stop_sequence", -1).tolist() == [-1, 0, 2**32 - 1]
    assert read.names("schedule_relationship", str) == ["", "SKIPPED", ""]
    assert read.inner("arrival").numbers("delay", 7).tolist() == [-90, 7, 0]
    assert read.inner("arrival").numbers("time", 7).tolist() == [2**40, 7, 7]
    assert read.optional("stop_sequence") == [None, 0, 2**32 - 1]
