"""Networks that run by headways, with demand, for the model of riders."""

import numpy as np

from graph.model.period import choose_period
from graph.model.service import service_in
from loaders.report import Report
from loaders.studies.demand import read_demand
from planning.riders.assignment import assign
from planning.riders.demand import Demand
from planning.riders.walking import walking_for
from tests.support.feeds import DAY, feed, load

MIDDAY = {"date": DAY, "start": "10:00", "end": "14:00"}

# The example of Spiess and Florian (1989).
FOUR_LINES = {
    "bus 1: A 00:00, B 00:25": 12,
    "bus 2: A 00:00, X 00:07, Y 00:13": 12,
    "bus 3: X 00:00, Y 00:04, B 00:08": 30,
    "bus 4: Y 00:00, B 00:10": 6,
}


def by_headways(lines, **options):
    """A feed. Each line runs from 06:00 to 18:00, every so many minutes."""
    rows = [f"t{row},06:00:00,18:00:00,{60 * minutes}\n" for row, minutes in enumerate(lines.values(), 1)]
    frequencies = "trip_id,start_time,end_time,headway_secs\n" + "".join(rows)
    return feed("\n".join(lines), frequencies=frequencies, **options)


def trips(**pairs):
    """Like trips(AB=10), between stops of one letter."""
    ids = sorted(set("".join(pairs)))
    origins, targets = np.array([[ids.index(stop) for stop in pair] for pair in pairs]).T
    return Demand.of_pairs("stops", ids, origins, targets, np.array(list(pairs.values()), float))


def assigned(network, demand, period=None, **options):
    period = period or choose_period(network, DAY, "10:00", "14:00")
    patterns = service_in(network, period).patterns
    return assign(patterns, period.seconds, demand, walking_for(network, demand), **options)


def demand_in(path, network):
    return Demand.of_table(read_demand(path, network["stops"]["id"], Report()))


def random_city(seed, walks=True):
    """A network with walks, a station, loops, dwells and calls that are only for one way; and its demand."""
    random = np.random.default_rng(seed)
    stops = [f"s{number}" for number in range(16)]
    lines = {}
    for line in range(10):
        calls = []
        minute = 0
        for stop in random.choice(stops, random.integers(3, 8)):
            minute += random.integers(1, 7)
            arrival = minute
            minute += random.integers(2)
            rule = random.choice(["", "no-pickup", "no-drop-off"], p=[0.9, 0.05, 0.05])
            calls.append(f"{stop} 00:{arrival:02}/00:{minute:02} {rule}")
        lines[f"bus {line}: {', '.join(calls)}"] = random.choice([5, 10, 12, 20, 30])
    places = dict(zip(stops, np.cumsum(random.integers(100, 1200, len(stops))).tolist(), strict=True))
    stations = {"hub": "s3 s4"} if walks else {}
    network, _ = load(by_headways(lines, places=places, stations=stations), walk_radius=400 if walks else 0)
    ends = [*stops, *stations]
    origins, targets = random.integers(len(ends), size=(2, 150))
    return network, Demand.of_pairs("stops", ends, origins, targets, random.uniform(1, 50, 150))
