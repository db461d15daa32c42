"""The study's places, its links, and the shortest path that each pair's demand takes."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import combinations, groupby, pairwise
from typing import Any

import networkx as nx
import numpy as np

from graph.model.schema import NO_LIMIT
from planning.inputs.settings import StudyError
from planning.lines.kerbs import Kerbs, Path, mean_seconds
from planning.lines.study import LineStudy, RunningLine
from planning.solving.rounding import exceeds

Pair = tuple[str, str]  # in order of id, unless the study is by direction
Paths = tuple[Path, ...]  # a line's: one that is run both ways, or one for each direction


class Tracks:
    """Nothing here depends on the order of any table's rows."""

    def __init__(self, study: LineStudy) -> None:
        subgraph = study.subgraph.by_station()
        self.stops = {stop["id"]: stop for stop in subgraph.stops.to_pylist()}
        self.kerbs = Kerbs(study.today) if study.by_direction else None
        self._is_timetable = bool(study.baseline or study.today)
        self.hours: dict[Pair, float | None] = {}
        self.max_trains: dict[Pair, float] = {}
        self._read_links(subgraph.links.to_pylist(), subgraph.measures, study.settings.max_trains)
        if study.by_direction:
            self.hours = {link: seconds / 3600 for link, seconds in sorted(mean_seconds(study.today).items())}
        self.express_hops = self._express_hops(study.today)
        if not study.by_direction:
            for hop in self.express_hops:
                del self.hours[hop], self.max_trains[hop]

        self._graph = self._weighted_graph()
        self._paths_from = cache(
            lambda stop: nx.single_source_dijkstra_path(self._graph, stop, weight="length")
        )

        self.trips = self._read_trips(subgraph.demand.to_pylist())
        self.demand = self._demand_by_pair()
        self.load = dict.fromkeys(self.hours, 0.0)
        for pair, passengers in self.demand.items():
            for link in self.links_of(self.path(*pair)):
                self.load[link] += passengers

    def pair(self, first: str, second: str) -> Pair:
        """The key of a link, or of a pair's demand."""
        if self.kerbs or first < second:
            return first, second
        return second, first

    def directions(self, pair: Pair) -> list[Pair]:
        """The keys of `trips` that it stands for."""
        return [pair] if self.kerbs else [pair, (pair[1], pair[0])]

    def links_of(self, path: Sequence[str]) -> list[Pair]:
        return [self.pair(*ends) for ends in pairwise(path) if ends[0] != ends[1]]

    def links_on(self, paths: Paths) -> list[Pair]:
        return [link for path in paths for link in self.links_of(path)]

    def name(self, stop: str) -> str:
        """As a planner knows it. A study's own files go by ids."""
        return (self._is_timetable and self.stops[stop]["name"]) or stop

    def link_name(self, link: Pair) -> str:
        return (" to " if self.kerbs else "-").join(map(self.name, link))

    def connects(self, first: str, second: str) -> bool:
        return first in self.stops and second in self._paths_from(first)

    def path(self, first: str, second: str) -> Path:
        """The shortest."""
        if not self.connects(first, second):
            raise StudyError(
                f"No links lead from {first!r} to {second!r}, so no line or passenger can go between them."
            )
        return tuple(self._paths_from(first)[second])

    def through(self, stops: Sequence[str]) -> Path:
        """By the link between each and the next, or with none, by the shortest path."""
        path = [stops[0]]
        for ends in pairwise(stops):
            path += ends[1:] if self.pair(*ends) in self.hours else self.path(*ends)[1:]
        return tuple(path)

    def stretches(self, line: RunningLine) -> list[Path]:
        """The parts of a line that are on two-way links. An express counts as calling everywhere."""
        stretches = [[line.stops[0]]]
        for last, stop in pairwise(line.stops):
            if self.pair(last, stop) in self.load:
                stretches[-1].append(stop)
            elif self.pair(last, stop) in self.express_hops:
                stretches[-1] += self.path(last, stop)[1:]
            elif last != stop:
                stretches.append([stop])
        return [min(tuple(each), tuple(each[::-1])) for each in stretches if len(each) > 1]

    def pairs_on(self, paths: Paths) -> list[tuple[Pair, int, int]]:
        """The pairs with demand that a line calls at, each with the stretch of `links_on` that it rides.

        On a shortest path, these are the pairs whose own shortest path lies on it.
        """
        found: dict[Pair, tuple[Pair, int, int]] = {}
        before = 0
        for stops in paths:
            for (start, first), (end, second) in combinations(enumerate(stops, before), 2):
                pair = self.pair(first, second)
                if pair not in self.demand:
                    continue
                if pair not in found or end - start < found[pair][2] - found[pair][1]:
                    found[pair] = (pair, start, end)
            before += len(stops) - 1
        return list(found.values())

    def busiest(self, paths: Paths) -> float:
        """The most riders that a line could be asked to seat on a link: all that cross it, or its own."""
        links = self.links_on(paths)
        boarding = np.zeros(len(links) + 1)
        for pair, start, end in self.pairs_on(paths):
            boarding[start] += self.demand[pair]
            boarding[end] -= self.demand[pair]
        own = float(np.cumsum(boarding).max())
        crossing = max(self.load[link] for link in links)
        return own if exceeds(own, crossing) else crossing

    def _express_hops(self, lines: Sequence[RunningLine]) -> set[Pair]:
        """Links that skip stops which most runs call at. Being quickest, they would draw all the demand."""
        runs = defaultdict[Pair, float](float)
        for line in lines:
            for link in self.links_of(line.stops):
                runs[link] += line.runs
        hops = set()
        for stops in {tuple(stop for stop, _ in groupby(line.stops)) for line in lines}:
            for start, first in enumerate(stops):
                fewest = math.inf
                for link, stop in zip(self.links_of(stops[start:]), stops[start + 1 :], strict=True):
                    fewest = min(fewest, runs[link] if link in self.hours else 0)
                    hop = self.pair(first, stop)
                    if hop in self.hours and runs.get(hop, 0) < fewest / 2:
                        hops.add(hop)
        return hops

    def _weighted_graph(self) -> nx.Graph:
        """A link's length is its milliseconds, or 1 if any link has no time."""
        graph = nx.DiGraph() if self.kerbs else nx.Graph()
        graph.add_nodes_from(sorted(self.stops))
        is_timed = None not in self.hours.values()
        for link, hours in sorted(self.hours.items()):
            if link in self.express_hops:
                continue
            length = round((hours or 0) * 3.6e6) if is_timed else 1
            # A hash of the ids breaks every tie the same way, so a part of a shortest path is one too.
            tie_break = int.from_bytes(hashlib.sha256(repr(link).encode()).digest()[:4]) + 2**32
            graph.add_edge(*link, length=length * 2**64 + tie_break)
        return graph

    def _read_links(
        self, rows: list[dict[str, Any]], measures: tuple[str, ...], default_limit: int | None
    ) -> None:
        """The links of a pair are one, with the least time and tightest limit."""
        grouped = defaultdict(list)
        for row in rows:
            grouped[self.pair(row["from_stop_id"], row["to_stop_id"])].append(row)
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
    def _read_trips(rows: list[dict[str, Any]]) -> dict[Pair, float]:
        """By origin and destination."""
        trips: dict[Pair, float] = defaultdict(float)
        for row in rows:
            if row["passengers"] > 0 and row["from_stop_id"] != row["to_stop_id"]:
                trips[row["from_stop_id"], row["to_stop_id"]] += row["passengers"]
        return dict(sorted(trips.items()))

    def _demand_by_pair(self) -> dict[Pair, float]:
        """A two-way line needs seats for the larger of a pair's two directions.

        On a timetable, some trips need a walk or a route outside the study. No line can carry those.
        """
        pairs = sorted({self.pair(*ends) for ends in self.trips})
        if self._is_timetable:
            pairs = [pair for pair in pairs if self.connects(*pair)]
        if not pairs:
            raise StudyError(
                "The study has no demand between its stations. "
                "Add demand.csv, or load the network with --demand."
            )
        return {pair: max(self.trips.get(ends, 0) for ends in self.directions(pair)) for pair in pairs}
