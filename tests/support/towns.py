"""Small towns to redesign. A place is a letter on a map, with a kerb for each direction: `B+` and `B-`."""

import math
from itertools import pairwise

from graph.model.columns import build_table
from graph.support.clock import format_clock
from planning import RedesignSettings, RedesignStudy
from service.analysis.comparison.ride import ride_both
from tests.support.feeds import DAY, as_csv, feed, load

# A kilometre between neighbours, which takes three minutes.
CROSS = """
    . . N . .
    . . M . .
    W V X D E
    . . R . .
    . . S . .
"""
# Each line turns at X, though nearly everyone wants to go straight on.
BENT = {"bus 1": ("WVXMN", 20), "bus 2": ("SRXDE", 20)}
STRAIGHT_ON = {"W E": 300, "E W": 300, "S N": 300, "N S": 300, "V M": 10}


def town(lines=BENT, plan=CROSS, hours=(8, 16), **files):
    """`lines` has each one's places and headway in minutes. All run both ways, from the hour."""
    rows = [line.split() for line in plan.strip().splitlines()]
    corners = {name: (x, -y) for y, row in enumerate(rows) for x, name in enumerate(row) if name != "."}
    trips = []
    for name, (places, headway) in lines.items():
        for side, way in (("+", places), ("-", places[::-1])):
            minutes = [0]
            for start, end in pairwise(way):
                minutes.append(minutes[-1] + round(3 * math.dist(corners[start], corners[end])))
            for first in range(hours[0] * 60, hours[1] * 60, headway):
                calls = (
                    f"{at}{side} {format_clock((first + after) * 60)}"
                    for at, after in zip(way, minutes, strict=True)
                )
                trips.append(f"{name}: {', '.join(calls)}")
    stops = [
        {
            "stop_id": f"{name}{side}",
            "stop_name": name,
            "stop_lat": 0.009 * y + shift,
            "stop_lon": 1 + 0.009 * x,
        }
        for name, (x, y) in corners.items()
        for side, shift in (("+", 1), ("-", 1.0002))
    ]
    return load(feed("\n".join(trips), stops=as_csv(stops), **files))[0]


def demand(trips):
    """From "A B" to so many trips."""
    origins, targets = zip(*(pair.split() for pair in trips), strict=True)
    ends = {"from_stop_id": [f"{each}+" for each in origins], "to_stop_id": [f"{each}+" for each in targets]}
    return build_table("demand", ends | {"passengers": list(map(float, trips.values()))})


def redesign_of(network=None, trips=STRAIGHT_ON, own_lines=(), own_links=(), **settings):
    usual = {"date": DAY, "from": "10:00", "to": "14:00", "effort": 0.05}
    parsed = RedesignSettings.parse(usual | settings)
    return RedesignStudy(network or town(), parsed, trips and demand(trips), own_lines, own_links, ride_both)


def routes_of(result):
    """Each line's places, whichever way round comes first in the alphabet."""
    places = ("".join(stop[0] for stop in line["stops"]) for line in result["services"])
    return sorted(min(each, each[::-1]) for each in places)
