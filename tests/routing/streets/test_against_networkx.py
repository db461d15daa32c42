"""On random maps, the router's ways take as long as NetworkX's shortest paths, and are as long as drawn."""

import math
from itertools import pairwise, product
from random import Random

import networkx as nx
import pytest

from graph.support.geo import metres_apart
from routing.api.polyline import decode
from tests.support.maps import mapped, way

SIDE = 5
# Seconds a metre as the way is drawn and against that, for those who may use it.
KINDS = {
    "highway=residential": {"walk": (0.8, 0.8), "chair": (0.8, 0.8), "bike": (0.2, 0.2), "car": (0.18, 0.18)},
    "highway=primary oneway=yes": {
        "walk": (0.8, 0.8),
        "chair": (0.8, 0.8),
        "bike": (0.2, 0.8),
        "car": (0.1, None),
    },
    "highway=footway": {"walk": (0.8, 0.8), "chair": (0.8, 0.8), "bike": (0.8, 0.8)},
    "highway=steps": {"walk": (0.8, 0.8), "bike": (0.8, 0.8)},
    "highway=cycleway foot=no oneway=-1": {"bike": (None, 0.2)},
    "highway=motorway": {"car": (0.04, None)},
    "highway=residential access=no": {},
}
KINDS["highway=residential access=private"] = KINDS["highway=residential"]
RIDERS = {"walk": ("WALK", False), "chair": ("WALK", True), "bike": ("BIKE", False), "car": ("CAR", False)}


def random_streets(random):
    """A grid with bent streets. A public one winds through every junction, so that each can be reached."""
    places = {
        (column, row): (200 * column + random.randint(-40, 40), 200 * row + random.randint(-40, 40))
        for column, row in product(range(SIDE), repeat=2)
    }
    streets = []
    for (column, row), start in places.items():
        for neighbour in ((column + 1, row), (column, row + 1)):
            if end := places.get(neighbour):
                is_winding = neighbour[0] == column or row == (0 if column % 2 else SIDE - 1)
                bend = tuple((a + b) // 2 + random.randint(-20, 20) for a, b in zip(start, end, strict=True))
                streets.append(
                    ((start, bend, end), "highway=residential" if is_winding else random.choice(list(KINDS)))
                )
    return streets


def reference(streets, rider):
    """A point is there three times: before the first public street, among them, and after the last."""
    graph = nx.DiGraph()
    for points, tags in streets:
        phases = [(0, 0), (1, 2), (2, 2)] if "private" in tags else [(0, 1), (1, 1)]
        for line, pace in zip((points, points[::-1]), KINDS[tags].get(rider, (None, None)), strict=True):
            for (start, end), (before, after) in product(pairwise(line), phases):
                if pace:
                    graph.add_edge((start, before), (end, after), weight=pace * math.dist(start, end))
    return graph


@pytest.mark.parametrize("seed", range(12))
def test_each_kind_of_rider(seed):
    random = Random(seed)
    streets = random_streets(random)
    lines = (" ".join(f"{east},{north}" for east, north in points) + f" | {tags}" for points, tags in streets)
    router = mapped("\n".join(lines))
    places = sorted(
        {point for points, tags in streets if KINDS[tags] == KINDS["highway=residential"] for point in points}
    )
    for rider, (mode, wheelchair) in RIDERS.items():
        graph = reference(streets, rider)
        for _ in range(15):
            origin, destination = random.sample(places, 2)
            reached = nx.single_source_dijkstra_path_length(graph, (origin, 0))
            seconds = min(reached.get((destination, phase), math.inf) for phase in range(3))
            leg = way(router, origin, destination, mode, wheelchair=wheelchair)
            assert seconds - 0.3 <= leg["duration"] <= seconds + 1.3

            drawn = sum(
                metres_apart(*a[::-1], *b[::-1]) for a, b in pairwise(decode(leg["legGeometry"]["points"]))
            )
            assert leg["distance"] == pytest.approx(drawn, abs=1.5)
            assert leg["distance"] >= math.dist(origin, destination) - 1
            assert sum(step["distance"] for step in leg["steps"]) == leg["distance"]
