"""Small random hub studies, and their optimum by trying everything. It shares nothing with `planning`."""

import math
import random
from collections import Counter
from itertools import combinations, pairwise, permutations, product

import networkx as nx
import numpy as np
from scipy.optimize import linprog

from graph import Subgraph
from graph.model.columns import build_table
from planning import HubSettings, HubStudy
from planning.hubs.study import DemandScenario


def random_study(seed, stops, hub_lines, **changes):
    """Times are large and capacities tight, so that every rule bears on the answer."""
    draw = random.Random(seed)
    names = [chr(65 + stop) for stop in range(stops)]

    def tier(lines, most):
        return {
            "lines": lines,
            "max_stations": most,
            "station_cost": draw.uniform(0, 300),
            "track_cost_per_km": draw.uniform(0, 120),
            "speed_kmh": draw.uniform(20, 90),
            "capacity": draw.choice([40, 80, 150, 1e6]),
            "access_hours": draw.uniform(0, 0.3),
            "egress_hours": draw.uniform(0, 0.6),
        }

    def links(pairs, **columns):
        return {
            "from_stop_id": [pair[0] for pair in pairs],
            "to_stop_id": [pair[1] for pair in pairs],
            **columns,
        }

    settings = {
        "revenue_per_km": draw.uniform(4, 8),
        "cost_per_km": draw.uniform(0, 3),
        "hub_discount": draw.uniform(0.3, 1),
        "value_of_time": draw.choice([0, 5, 20]),
        "transfer_hours": draw.choice([0, 0.1, 0.4]),
        "min_line_km": draw.choice([0, 6]),
        "max_line_km": draw.choice([10, 15, 40]),
        "hub": tier(hub_lines, draw.choice([2, 3, 3])) | {"lines_per_edge": draw.choice([1, 2])},
        "spoke": tier(draw.choice([1, 2]), draw.choice([1, 2, 3])),
    }
    places = {"id": names, "name": names} | {axis: [draw.uniform(0, 10) for _ in names] for axis in "xy"}
    pairs = list(permutations(names, 2))
    edges = list(combinations(names, 2))
    weights = draw.choice([[1], [0.3, 0.7]])
    scenarios = [
        DemandScenario(
            f"s{index}",
            weight,
            build_table("demand", links(pairs, passengers=[draw.expovariate(0.04) for _ in pairs])),
        )
        for index, weight in enumerate(weights)
    ]
    listed = draw.sample(edges, draw.choice([0, 0, len(edges) - 2]))
    subgraph = Subgraph(build_table("stops", places), build_table("links", links(listed)))
    return HubStudy(
        subgraph, HubSettings.parse(settings | changes), scenarios, draw.sample(edges, draw.choice([0, 1]))
    )


class BruteForce:
    def __init__(self, study):
        self.study = study
        self.rules = study.settings
        at = {stop["id"]: (stop["x"], stop["y"]) for stop in study.subgraph.stops.to_pylist()}
        self.stops = list(at)
        self.km = {pair: math.dist(at[pair[0]], at[pair[1]]) for pair in product(at, at)}
        self.free = set(map(frozenset, study.existing))
        listed = {
            frozenset((link["from_stop_id"], link["to_stop_id"])) for link in study.subgraph.links.to_pylist()
        }
        self.allowed = listed | self.free if listed else set(map(frozenset, self.km))

    def best(self):
        return max([0, *(self.objective(*design) for design in self.designs())])

    def lines(self, most_stops):
        return [
            line
            for size in range(2, most_stops + 1)
            for line in permutations(self.stops, size)
            if self.rules.min_line_km <= sum(map(self.km.get, pairwise(line))) <= self.rules.max_line_km
            and self.allowed.issuperset(map(frozenset, pairwise(line)))
        ]

    def designs(self):
        def subsets(lines, most):
            return (chosen for size in range(most + 1) for chosen in combinations(lines, size))

        hub = self.rules.hub
        spoke = self.rules.spoke
        feeders = self.lines(spoke.max_stations + 1)
        for trunks in subsets(
            [line for line in self.lines(hub.max_stations) if line[0] < line[-1]], hub.lines
        ):
            sharing = Counter(frozenset(ends) for line in trunks for ends in pairwise(line))
            if trunks and (
                max(sharing.values()) > hub.lines_per_edge
                or not nx.is_connected(nx.Graph(map(tuple, sharing)))
            ):
                continue
            # With no hub line, any one stop may be the hub.
            hub_sets = [set().union(*trunks)] if trunks else [{stop} for stop in self.stops]
            for hubs in hub_sets:
                fitting = [line for line in feeders if line[0] in hubs and hubs.isdisjoint(line[1:])]
                for spokes in subsets(fitting, spoke.lines):
                    outer = [stop for line in spokes for stop in line[1:]]
                    if (trunks or spokes) and len(outer) == len(set(outer)):
                        yield trunks, spokes

    def objective(self, trunks, spokes):
        """A column for every simple path, and every choice of line on each of its edges."""
        rules = self.rules
        graph = nx.MultiGraph()
        tiers = [rules.hub] * len(trunks) + [rules.spoke] * len(spokes)
        for number, line in enumerate([*trunks, *spokes]):
            graph.add_edges_from((*ends, number) for ends in pairwise(line))
        edges = {frozenset((first, second)): tiers[number] for first, second, number in graph.edges}
        outer = sum(len(line) - 1 for line in spokes)
        total = -outer * rules.spoke.station_cost - (len(graph) - outer) * rules.hub.station_cost
        total -= sum(
            tier.track_cost_per_km * self.km[tuple(edge)]
            for edge, tier in edges.items()
            if edge not in self.free
        )

        pairs = list(permutations(graph, 2))
        paths = [(pair, path) for pair in pairs for path in nx.all_simple_edge_paths(graph, *pair)]
        margins = []
        for pair, path in paths:
            hours = tiers[path[0][2]].access_hours + tiers[path[-1][2]].egress_hours
            hours += rules.transfer_hours * sum(first[2] != second[2] for first, second in pairwise(path))
            hours += sum(self.km[step[:2]] / tiers[step[2]].speed_kmh for step in path)
            ridden = sum(
                self.km[step[:2]] * (rules.hub_discount if step[2] < len(trunks) else 1) for step in path
            )
            margins.append(
                rules.revenue_per_km * self.km[pair]
                - rules.cost_per_km * ridden
                - rules.value_of_time * hours
            )
        rows = [[pair == own for own, _ in paths] for pair in pairs]
        rows += [[any(edge == set(step[:2]) for step in path) for _, path in paths] for edge in edges]
        for _, probability, demand in self.study.scenarios:
            wanted = {
                (row["from_stop_id"], row["to_stop_id"]): row["passengers"] for row in demand.to_pylist()
            }
            limits = [*map(wanted.get, pairs), *(tier.capacity for tier in edges.values())]
            total -= probability * linprog(-np.array(margins), np.array(rows, float), limits).fun
        return total
