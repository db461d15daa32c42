"""The study's stations, its two-way links, and the shortest path that each pair's demand takes."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Sequence, Set
from functools import cache
from itertools import pairwise
from typing import Any

import networkx as nx

from graph.model.schema import NO_LIMIT
from planning.inputs.settings import StudyError
from planning.lines.study import LineStudy, RunningLine

Pair = tuple[str, str]  # in order of id
Path = tuple[str, ...]


def pair_of(first: str, second: str) -> Pair:
    """The same whichever way round they are given."""
    return (first, second) if first < second else (second, first)


def links_of(path: Path) -> list[Pair]:
    return [pair_of(*ends) for ends in pairwise(path)]


def _express_hops(lines: Sequence[RunningLine], links: Set[Pair]) -> set[Pair]:
    """Links that skip stops which most runs call at. Being quickest, they would draw all the demand."""
    runs = defaultdict[Pair, float](float)
    for line in lines:
        for link in links_of(tuple(line.stops)):
            runs[link] += line.runs
    hops = set()
    for stops in {tuple(line.stops) for line in lines}:
        for start, first in enumerate(stops):
            fewest = math.inf
            for link, stop in zip(links_of(stops[start:]), stops[start + 1 :], strict=True):
                fewest = min(fewest, runs[link] if link in links else 0)
                hop = pair_of(first, stop)
                if hop in links and runs.get(hop, 0) < fewest / 2:
                    hops.add(hop)
    return hops


class Tracks:
    """Nothing here depends on the order of any table's rows."""

    def __init__(self, study: LineStudy) -> None:
        subgraph = study.subgraph.by_station()
        self.stops = {stop["id"]: stop for stop in subgraph.stops.to_pylist()}
        self.hours: dict[Pair, float | None] = {}
        self.max_trains: dict[Pair, float] = {}
        self._read_links(subgraph.links.to_pylist(), subgraph.measures, study.settings.max_trains)
        self.express_hops = _express_hops(study.today, self.hours.keys())
        for hop in self.express_hops:
            del self.hours[hop], self.max_trains[hop]

        self._graph = self._weighted_graph()
        self._paths_from = cache(
            lambda stop: nx.single_source_dijkstra_path(self._graph, stop, weight="length")
        )

        self.demand = self._read_demand(subgraph.demand.to_pylist())
        self.load = dict.fromkeys(self.hours, 0.0)
        for pair, passengers in self.demand.items():
            for link in links_of(self.path(*pair)):
                self.load[link] += passengers

    def connects(self, first: str, second: str) -> bool:
        return first in self.stops and second in self._paths_from(first)

    def path(self, first: str, second: str) -> Path:
        """The shortest."""
        if not self.connects(first, second):
            raise StudyError(
                f"No links lead from {first!r} to {second!r}, so no line or passenger can go between them."
            )
        return tuple(self._paths_from(first)[second])

    def pairs_on(self, stops: Path) -> list[tuple[Pair, int, int]]:
        """The pairs with demand whose shortest path lies on a line, with where they board and leave."""
        found = {}
        for start in range(len(stops)):
            for end in range(start + 1, len(stops)):
                if self.path(stops[start], stops[end]) != stops[start : end + 1]:
                    break
                pair = pair_of(stops[start], stops[end])
                if pair in self.demand:
                    found[pair] = (pair, start, end)
        return list(found.values())

    def _weighted_graph(self) -> nx.Graph:
        """A link's length is its milliseconds, or 1 if any link has no time."""
        graph = nx.Graph()
        graph.add_nodes_from(sorted(self.stops))
        is_timed = None not in self.hours.values()
        for link, hours in sorted(self.hours.items()):
            length = round((hours or 0) * 3.6e6) if is_timed else 1
            # A hash of the ids breaks every tie the same way, so a part of a shortest path is one too.
            tie_break = int.from_bytes(hashlib.sha256(repr(link).encode()).digest()[:4]) + 2**32
            graph.add_edge(*link, length=length * 2**64 + tie_break)
        return graph

    def _read_links(
        self, rows: list[dict[str, Any]], measures: tuple[str, ...], default_limit: int | None
    ) -> None:
        """Parallel links and the two directions are one link, with the least time and tightest limit."""
        grouped = defaultdict(list)
        for row in rows:
            grouped[pair_of(row["from_stop_id"], row["to_stop_id"])].append(row)
        for link in sorted(grouped):
            times = [float(row["time"]) for row in grouped[link] if row["time"] is not None]
            self.hours[link] = min(times) / 3600 if times else None

            limits = []
            if "max_trains" in measures:
                limits = [row["measures"][measures.index("max_trains")] for row in grouped[link]]
            self.max_trains[link] = min(
                (limit for limit in limits if limit < NO_LIMIT),
                default=math.inf if default_limit is None else default_limit,
            )

    @staticmethod
    def _read_demand(rows: list[dict[str, Any]]) -> dict[Pair, float]:
        """A line runs both ways, so a pair needs seats for the larger of its two directions."""
        directed: dict[tuple[str, str], float] = defaultdict(float)
        for row in rows:
            directed[row["from_stop_id"], row["to_stop_id"]] += row["passengers"]
        pairs = sorted(
            {pair_of(*ends) for ends, passengers in directed.items() if passengers > 0 and ends[0] != ends[1]}
        )
        if not pairs:
            raise StudyError(
                "The study has no demand between its stations. "
                "Add demand.csv, or load the network with --demand."
            )
        return {pair: max(directed.get(pair, 0), directed.get(pair[::-1], 0)) for pair in pairs}
