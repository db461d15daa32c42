"""Passengers, one by one. A platform is a station in one direction, numbered in the order of travel."""

from typing import NamedTuple

from graph.support.jit import Floats, Ints, Longs, kernel, step

NEVER = -1
WAITING, RIDING, LEFT_BEHIND = range(3)


class Service(NamedTuple):
    departures: Floats  # from each terminal
    reaches: Floats  # by direction and station: seconds after the departure
    leaves: Floats
    capacity: int


class Passengers(NamedTuple):
    """By platform, and then in order of arrival."""

    offsets: Longs  # platform p has the passengers offsets[p]:offsets[p + 1]
    arrival: Floats
    destination: Ints


class Day(NamedTuple):
    """What became of them."""

    train: Ints  # by passenger; NEVER for one who was not carried
    loads: Ints  # by direction, train and link
    totals: Floats  # over those carried: seconds WAITING and RIDING, and how many were LEFT_BEHIND
    queue: Longs  # by platform: the first passenger still on it
    alighting: Ints  # by station, for the train in hand


@kernel
def place_passengers(
    counts: Longs, limits: Floats, shares: Floats, gaps: Floats, draws: Floats, passengers: Passengers
) -> None:
    """Spreads the `counts` of each platform and period between the period's `limits`.

    Exponential `gaps`, scaled to fill the period, make a Poisson process that is already in order; it takes
    one more gap than passengers. `shares` are cumulative, by platform, period and destination.
    """
    first = 0
    gap = 0
    for platform in range(counts.shape[0]):
        for period in range(counts.shape[1]):
            count = counts[platform, period]
            total = 0.0
            for offset in range(count + 1):
                total += gaps[gap + offset]
            moment = limits[period]
            scale = (limits[period + 1] - limits[period]) / total
            for offset in range(count):
                moment += gaps[gap + offset] * scale
                passengers.arrival[first + offset] = moment
                passengers.destination[first + offset] = _destination(
                    shares[platform, period], draws[first + offset]
                )
            first += count
            gap += count + 1


@step
def _destination(shares: Floats, draw: float) -> int:
    """Counting has no branch to mispredict, and so beats a search on a line of any real length."""
    below = 0
    for station in range(len(shares)):
        if shares[station] <= draw:
            below += 1
    return below


@kernel
def run_trains(service: Service, passengers: Passengers, day: Day) -> None:
    """Fills `day`, running each train from end to end in turn."""
    stations = service.leaves.shape[1]
    for direction in range(2):
        for train in range(len(service.departures)):
            load = 0
            for station in range(stations - 1):
                load -= day.alighting[station]
                day.alighting[station] = 0
                load += _board(service, direction, train, station, service.capacity - load, passengers, day)
                day.loads[direction, train, station] = load


@step
def _board(
    service: Service, direction: int, train: int, station: int, room: int, passengers: Passengers, day: Day
) -> int:
    """First come, first served, up to the moment that the train leaves. Returns how many got on."""
    platform = direction * service.leaves.shape[1] + station
    leaves = service.leaves[direction, station]
    moment = service.departures[train] + leaves
    last_train_left = service.departures[max(0, train - 1)] + leaves
    first = day.queue[platform]
    end = min(passengers.offsets[platform + 1], first + room)

    rider = first
    waiting = 0.0
    riding = 0.0
    left_behind = 0
    while rider < end and passengers.arrival[rider] <= moment:
        waiting += moment - passengers.arrival[rider]
        riding += service.reaches[direction, passengers.destination[rider]] - leaves
        if passengers.arrival[rider] <= last_train_left:
            left_behind += 1
        day.alighting[passengers.destination[rider]] += 1
        day.train[rider] = train
        rider += 1

    day.queue[platform] = rider
    day.totals[WAITING] += waiting
    day.totals[RIDING] += riding
    if train > 0:
        day.totals[LEFT_BEHIND] += left_behind
    return int(rider - first)
