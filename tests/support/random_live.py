"""Seeded disruptions, delays and extra trips, as live state and as altered runs for the exhaustive search."""

from graph import Disruption, LiveState
from graph.model.live import UNSET, RealtimeFeed, TripUpdate
from tests.support.random_extras import added_trip, duplicated_trip, platform_change, replaced_trip


def random_live(random, exhaustive, day, time, extras=False):
    """The state, with the exhaustive search altered to match."""
    repeated = {row["trip_id"] for row in exhaustive.rows["frequencies"]}
    today = [run for run in exhaustive.runs if run.day == day.isoformat() and run.trip not in repeated]
    updates = {
        run: _update(random, run) for run in random.sample(today, min(len(today), random.randint(0, 6)))
    }
    disruptions = [_disruption(random, exhaustive, time, number) for number in range(random.randint(0, 3))]
    next_runs = {run: exhaustive.next_runs(run) for run in exhaustive.runs}
    calls = {
        run: _updated(run.calls, updates[run]) if run in updates else run.calls for run in exhaustive.runs
    }
    if extras:
        _add_extras(random, exhaustive, day, time, today, updates, calls)
    _carry_delays(calls, updates, next_runs)

    def change(run):
        altered = calls[run]
        for each in sorted(disruptions, key=lambda each: each.type != "trip-delayed"):
            altered = list(_disrupted(exhaustive, run, altered, each))
        return altered

    exhaustive.alter(change)
    feed = RealtimeFeed(source="test", timestamp=time, expires=0)
    return LiveState.of([feed, *updates.values(), *disruptions])


def _add_extras(random, exhaustive, day, time, today, updates, calls):
    for number in range(random.randint(1, 4)):
        trip_id = f"extra{number}"
        if today and random.random() < 0.3:
            update, run = duplicated_trip(random, exhaustive, random.choice(today), trip_id)
        else:
            update, run = added_trip(random, exhaustive, day, time, trip_id)
        exhaustive.runs.append(run)
        updates[run] = update
        calls[run] = run.calls
    for run in today:
        if run in updates:
            continue
        if random.random() < 0.08:
            updates[run], calls[run] = replaced_trip(random, exhaustive, run)
        elif random.random() < 0.4:
            updates[run], calls[run] = platform_change(random, exhaustive, run)


def _carry_delays(calls, updates, next_runs):
    def has_times(run):
        update = updates.get(run)
        return update and (update.status != "scheduled" or update.arrival_delays != (UNSET,))

    waiting = [run for run in updates if has_times(run) and updates[run].status != "cancelled"]
    while waiting:
        run = waiting.pop()
        for following in next_runs.get(run, ()):
            late = calls[run][-1].arrival - calls[following][0].departure
            if late > 0 and not has_times(following):
                calls[following] = [_delayed(call, late) for call in calls[following]]
                waiting.append(following)


def _update(random, run):
    trip = {"source": "test", "trip_id": run.trip, "start_date": run.day}
    if random.random() < 0.15:
        return TripUpdate(status="cancelled", **trip)
    skipped = random.random() < 0.25
    delay = (UNSET if skipped else random.choice([60, 400, 1500]),)
    unset = (UNSET,)
    return TripUpdate(
        status="scheduled",
        sequences=(random.randrange(len(run.calls)),),
        stop_ids=("",),
        stop_statuses=("skipped" if skipped else "scheduled",),
        arrival_delays=delay,
        **dict.fromkeys(("arrival_times", "departure_times", "departure_delays"), unset),
        **trip,
    )


def _updated(calls, update):
    if update.status == "cancelled":
        return [call._replace(goes_on=False) for call in calls]
    (first,) = update.sequences
    (delay,) = update.arrival_delays
    if delay == UNSET:
        return [
            call._replace(boards=False, alights=False) if index == first else call
            for index, call in enumerate(calls)
        ]
    return [*calls[:first], *(_delayed(call, delay) for call in calls[first:])]


def _delayed(call, seconds):
    return call._replace(arrival=call.arrival + seconds, departure=call.departure + seconds)


def _disruption(random, exhaustive, time, number):
    run = random.choice(exhaustive.runs)
    position = random.randrange(len(run.calls) - 1)
    kind, fields = random.choice(
        [
            ("stop-closed", {"stop_id": random.choice("BCDEFS")}),
            (
                "link-closed",
                {"from_stop_id": run.calls[position].stop, "to_stop_id": run.calls[position + 1].stop},
            ),
            ("route-suspended", {"route_id": run.route}),
            ("trip-cancelled", {"trip_id": run.trip}),
            ("trip-delayed", {"trip_id": run.trip, "delay": random.choice([120, 900])}),
        ]
    )
    start = time + random.randint(0, 60) * 60
    return Disruption(
        id=str(number),
        type=kind,
        start=random.choice([None, start]),
        end=random.choice([None, start + 1500]),
        **fields,
    )


def _disrupted(exhaustive, run, calls, each):
    start = each.start or 0
    end = each.end or 2**40
    is_the_trip = run.trip == each.trip_id and run.calls[0].departure < end and run.calls[-1].arrival >= start
    for call, following in zip(calls, [*calls[1:], calls[-1]], strict=True):
        is_the_link = call.stop == each.from_stop_id and following.stop == each.to_stop_id
        shut = is_the_link or run.route == each.route_id
        if is_the_trip:
            yield _delayed(call, each.delay) if each.delay else call._replace(goes_on=False)
        elif each.stop_id and call.stop in exhaustive.platforms(each.stop_id):
            yield call._replace(
                boards=call.boards and not each.holds_at(call.departure),
                alights=call.alights and not each.holds_at(call.arrival),
            )
        elif shut and call.departure < end and (following.arrival > start or call.departure >= start):
            yield call._replace(goes_on=False)
        else:
            yield call
