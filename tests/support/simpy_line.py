"""A two-way line with a SimPy process for each passenger and train. It shares nothing with `planning`."""

from collections import defaultdict, deque

import simpy


def simulate(run, dwell, periods, headways, capacity, passengers, warm_up=False):
    """Each passenger is (arrival, origin, destination), and gets (boarded, arrived) or None.

    `run` and `dwell` are by direction, in the order of travel.
    """
    opening = periods[0]
    while warm_up and periods[0] - opening < max(sum(run[way]) + sum(dwell[way]) for way in (0, 1)):
        opening -= headways[0]
    clock = simpy.Environment(opening - 300)
    stations = list(range(len(dwell[0])))
    queues = defaultdict(deque)
    journeys = [None] * len(passengers)

    def passenger(number, arrival, origin, destination):
        yield clock.timeout(arrival - clock.now)
        gets_on = clock.event()
        gets_off = clock.event()
        queues[origin, destination < origin].append((destination, gets_on, gets_off))
        yield gets_on
        boarded = clock.now
        yield gets_off
        journeys[number] = (boarded, clock.now)

    def train(is_returning):
        aboard = []
        for index, station in enumerate(reversed(stations) if is_returning else stations):
            if index:
                yield clock.timeout(run[is_returning][index - 1])
                for destination, gets_off in aboard:
                    if destination == station:
                        gets_off.succeed()
                aboard = [each for each in aboard if each[0] != station]
                yield clock.timeout(dwell[is_returning][index])
            queue = queues[station, is_returning]
            while queue and len(aboard) < capacity:
                destination, gets_on, gets_off = queue.popleft()
                gets_on.succeed()
                aboard.append((destination, gets_off))

    def terminal(is_returning):
        yield clock.timeout(300)
        while clock.now <= periods[-1] or (warm_up and None in journeys):
            clock.process(train(is_returning))
            yield clock.timeout(headways[sum(clock.now >= start for start in periods[1:-1])])

    for number, each in enumerate(passengers):
        clock.process(passenger(number, *each))
    for is_returning in (0, 1):
        clock.process(terminal(is_returning))
    clock.run()
    return journeys


def listed(passengers):
    """The simulator's arrays as this model's passengers."""
    stations = (len(passengers.offsets) - 1) // 2
    rows = []
    for platform, (first, end) in enumerate(zip(passengers.offsets, passengers.offsets[1:], strict=False)):
        order = range(stations)[:: -1 if platform >= stations else 1]
        arrivals = passengers.arrival[first:end].tolist()
        destinations = passengers.destination[first:end].tolist()
        rows += [
            (arrival, order[platform % stations], order[to])
            for arrival, to in zip(arrivals, destinations, strict=True)
        ]
    return rows
