"""The two-way paths that lines can take.

The two directions of a line call at different stops, and often use different streets. A junction is a pair
of stops at which they pass each other, and a section is both directions from one junction to the next. Any
path of sections is then a line whose every link runs today, in that direction.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from graph.support.jit import Floats
from planning.redesign.city.fleets import Fleet

Stops = tuple[int, ...]
Junction = tuple[int, int]  # the stop on the way out, and the one on the way back
Path = tuple[int, ...]  # sections. Number n ^ 1 is number n, taken the other way round.

FACING = 150  # metres within which two stops can be a junction


class Section(NamedTuple):
    out: Stops  # both with their ends
    back: Stops

    @property
    def start(self) -> Junction:
        return self.out[0], self.back[-1]

    @property
    def end(self) -> Junction:
        return self.out[-1], self.back[0]


def reverse(path: Path) -> Path:
    return tuple(section ^ 1 for section in reversed(path))


class Corridors:
    def __init__(self) -> None:
        self.sections: list[Section] = []
        self._numbers: dict[Section, int] = {}

    def add(self, section: Section) -> int:
        if section not in self._numbers:
            self._numbers[section] = len(self.sections)
            flipped = Section(section.back, section.out)
            self._numbers.setdefault(flipped, len(self.sections) + 1)
            self.sections += [section, flipped]
        return self._numbers[section]

    def add_line(self, out: Stops, back: Stops, metres: Floats) -> Path:
        """`metres` are between each stop of `out` and each of `back`."""
        cuts = [(0, len(back) - 1), *facing_stops(metres[1:-1, 1:-1], 1), (len(out) - 1, 0)]
        return tuple(
            self.add(Section(out[leave : reach + 1], back[returning : returned + 1]))
            for (leave, returned), (reach, returning) in pairwise(cuts)
        )

    def ways(self, path: Path) -> tuple[Stops, Stops]:
        return self._out(path), self._out(reverse(path))

    def junctions(self, path: Path) -> list[Junction]:
        return [self.sections[path[0]].start, *(self.sections[section].end for section in path)]

    def positions(self, path: Path) -> dict[Junction, list[tuple[Path, int]]]:
        """By junction: the path, either way round, and how many sections it takes to get there."""
        found: dict[Junction, list[tuple[Path, int]]] = {}
        if path:
            for way in (path, reverse(path)):
                for count, junction in enumerate(self.junctions(way)):
                    found.setdefault(junction, []).append((way, count))
        return found

    def _out(self, path: Path) -> Stops:
        stops = [self.sections[path[0]].out[0]]
        for section in path:
            stops += self.sections[section].out[1:]
        return tuple(stops)


def facing_stops(metres: Floats, first: int = 0) -> list[tuple[int, int]]:
    """The most pairs of stops that are each other's nearest, and that one way passes in the other's reverse.

    Positions count from `first`.
    """
    if not metres.size:
        return []
    nearest = metres.argmin(axis=1)
    is_mutual = metres.argmin(axis=0)[nearest] == np.arange(len(metres))
    is_near = metres.min(axis=1) <= FACING
    chains: list[list[tuple[int, int]]] = []
    for out in np.flatnonzero(is_mutual & is_near).tolist():
        pair = (out + first, int(nearest[out]) + first)
        before = [chain for chain in chains if chain[-1][1] > pair[1]]
        chains.append([*max(before, key=len, default=[]), pair])
    return max(chains, key=len, default=[])


class Ways:
    """The sections that one fleet may use, and the quickest paths along them."""

    def __init__(self, corridors: Corridors, fleet: Fleet, todays: Sequence[Path]) -> None:
        """`todays` are the paths of the fleet's own lines."""
        self._sections = corridors.sections
        self._fleet = fleet
        self.seconds: dict[int, float] = {}
        for number, section in enumerate(corridors.sections):
            links = [*pairwise(section.out), *pairwise(section.back)]
            if all(link in fleet.times for link in links):
                self.seconds[number] = sum(sum(fleet.times[link]) for link in links)
        self.leaving = defaultdict(list)
        for number in self.seconds:
            self.leaving[self._sections[number].start].append(number)
        self.junctions = sorted({*self.leaving, *(self._sections[number].end for number in self.seconds)})
        self._rows = {junction: row for row, junction in enumerate(self.junctions)}
        self._quickest: dict[tuple[int, int], int] = {}
        for number in sorted(self.seconds, key=self.seconds.__getitem__):
            section = self._sections[number]
            self._quickest.setdefault((self._rows[section.start], self._rows[section.end]), number)
        self._graph = self._as_graph()

        both_ways = [*todays, *map(reverse, todays)]
        self._termini = {self._sections[path[0]].out[0] for path in both_ways}
        self._termini |= fleet.termini or set()
        self._termini |= {stop for link in fleet.new_links for stop in link}
        self._turnouts = {self._turnout(*pair) for path in both_ways for pair in pairwise(path)}

    def allows(self, path: Path) -> bool:
        if not path or not all(section in self.seconds for section in path):
            return False
        if not (
            self._may_turn(self._sections[path[0]].start)
            and self._may_turn(self._sections[path[-1] ^ 1].start)
        ):
            return False
        if not self._fleet.is_on_track:
            return True
        turnouts = {self._turnout(*pair) for way in (path, reverse(path)) for pair in pairwise(way)}
        return all(self._is_new(turnout) for turnout in turnouts - self._turnouts)

    def seconds_along(self, path: Path) -> float:
        """There and back."""
        return sum(self.seconds[section] for section in path)

    def quickest(self, start: Junction, end: Junction) -> Path:
        """Empty if there is none."""
        if start not in self._rows or end not in self._rows:
            return ()
        _, before = dijkstra(self._graph, indices=self._rows[start], return_predecessors=True)
        path = []
        row = self._rows[end]
        while before[row] >= 0:
            path.append(self._quickest[before[row], row])
            row = before[row]
        return tuple(reversed(path))

    def between_termini(self, start: Junction, end: Junction) -> Path:
        """The quickest path, drawn out at either end to where a vehicle may turn. Empty if there is none."""
        path = self.quickest(start, end)
        for _ in range(2):
            if path and not self._may_turn(last := self._sections[path[-1]].end):
                onward = (
                    self.quickest(last, junction) for junction in self.junctions if self._may_turn(junction)
                )
                fresh = [tail for tail in onward if tail and tail[0] != path[-1] ^ 1]
                path += min(fresh, key=self.seconds_along, default=())
            path = reverse(path)
        return path if self.allows(path) else ()

    def longest_quickest(self) -> float:
        """The seconds of the longest round trip that takes the quickest way."""
        costs = dijkstra(self._graph)
        return float(costs[np.isfinite(costs)].max() / 1000)

    def _may_turn(self, junction: Junction) -> bool:
        return (self._fleet.is_free and self._fleet.termini is None) or junction[0] in self._termini

    def _as_graph(self) -> csr_array:
        ends = np.array(list(self._quickest), np.int32).reshape(-1, 2).T
        # Whole milliseconds, so that no tie is left to rounding; and never 0, which would be no edge.
        costs = [round(1000 * self.seconds[number]) + 1.0 for number in self._quickest.values()]
        return csr_array((costs, tuple(ends)), shape=(len(self.junctions),) * 2)

    def _turnout(self, before: int, after: int) -> Stops:
        return (*self._sections[before].out[-2:], self._sections[after].out[1])

    def _is_new(self, turnout: Stops) -> bool:
        """A link that the planner adds is taken to come with its turnouts."""
        return not self._fleet.new_links.isdisjoint(pairwise(turnout))
