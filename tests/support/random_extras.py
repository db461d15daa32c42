"""Seeded trips beyond the schedule: each as a trip update, and as calls for the exhaustive search."""

from graph.model.live import UNSET, TripUpdate
from tests.support.exhaustive import Call, Run, seconds
from tests.support.random_feeds import PLATFORMS

SIBLINGS = {"C": "D", "D": "C"}


def added_trip(random, exhaustive, day, time, trip_id):
    route = random.choice(sorted(exhaustive.routes))
    calls = _random_calls(random, time + random.randint(0, 70) * 60 + 31)
    exhaustive.trips[trip_id] = {"route_id": route, "block_id": "", "wheelchair_accessible": ""}
    run = Run(trip_id, route, day.isoformat(), calls)
    return _spelt_out("added", run, calls, route_id=route), run


def duplicated_trip(random, exhaustive, original, trip_id):
    later = random.choice([307, 1207])
    first = next(row for row in exhaustive.rows["stop_times"] if row["trip_id"] == original.trip)
    update = TripUpdate(
        source="test",
        status="duplicated",
        trip_id=original.trip,
        copy_id=trip_id,
        start_date=original.day,
        start_time=seconds(first["departure_time"]) + later,
    )
    exhaustive.trips[trip_id] = exhaustive.trips[original.trip] | {"block_id": ""}
    return update, Run(trip_id, original.route, original.day, _later(original.calls, later))


def replaced_trip(random, exhaustive, run):
    calls = _random_calls(random, run.calls[0].departure + random.choice([0, 300]))
    calls = tuple(call._replace(moved=True) for call in calls)
    _keep_seats(exhaustive, run, calls)
    run.calls = calls
    return _spelt_out("replacement", run, calls), calls


def platform_change(random, exhaustive, run):
    """To the station's other platform where it has one, and else to any stop."""
    at_station = [position for position, call in enumerate(run.calls) if call.stop in SIBLINGS]
    position = random.choice(at_station or range(len(run.calls)))
    due = run.calls[position].stop
    stop = SIBLINGS.get(due) or random.choice(PLATFORMS.replace(due, ""))
    is_assigned = due not in SIBLINGS or random.random() < 0.5
    delay = random.choice([UNSET, 0, 240])
    update = TripUpdate(
        source="test",
        status="scheduled",
        trip_id=run.trip,
        start_date=run.day,
        sequences=(position,),
        stop_ids=("" if is_assigned else stop,),
        assigned_stop_ids=(stop,) if is_assigned else (),
        stop_statuses=("scheduled",),
        arrival_delays=(delay,),
        **dict.fromkeys(("arrival_times", "departure_times", "departure_delays"), (UNSET,)),
    )
    calls = [*run.calls[:position], *_later(run.calls[position:], max(delay, 0))]
    calls[position] = calls[position]._replace(stop=stop, moved=True)
    _keep_seats(exhaustive, run, calls)
    return update, calls


def _keep_seats(exhaustive, run, calls):
    def station(call):
        return exhaustive.stops[call.stop]["parent_station"] or call.stop

    run.seated_in = station(calls[0]) == station(run.calls[0])
    run.seated_out = station(calls[-1]) == station(run.calls[-1])


def _later(calls, by):
    return tuple(call._replace(arrival=call.arrival + by, departure=call.departure + by) for call in calls)


def _random_calls(random, time):
    calls = []
    for stop in sorted(random.sample(PLATFORMS, random.randint(2, 4))):
        calls.append(Call(stop, time, time, boards=random.random() < 0.9, alights=True))
        time += random.randint(1, 12) * 60
    return tuple(calls)


def _spelt_out(status, run, calls, **fields):
    unset = (UNSET,) * len(calls)
    return TripUpdate(
        source="test",
        status=status,
        trip_id=run.trip,
        start_date=run.day,
        sequences=tuple(range(len(calls))),
        stop_ids=tuple(call.stop for call in calls),
        stop_statuses=("scheduled",) * len(calls),
        arrival_times=tuple(call.arrival for call in calls),
        departure_times=tuple(call.departure for call in calls),
        arrival_delays=unset,
        departure_delays=unset,
        pickups=tuple(int(not call.boards) for call in calls),
        **fields,
    )
