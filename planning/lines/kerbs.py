"""Where vehicles can go on a network with one-way links: from stop to stop, as some run does today."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import groupby, pairwise
from typing import NamedTuple

import networkx as nx

from graph.support.geo import great_circle
from planning.inputs.ground import Row
from planning.lines.study import RunningLine

Path = tuple[str, ...]
_SAME_TERMINUS = 500  # metres


class Way(NamedTuple):
    """One direction of a line."""

    places: Path
    kerbs: Path  # the stops that it calls at. A place may have two in a row.
    seconds: tuple[float, ...]  # from leaving each of those to leaving the next

    @classmethod
    def of(cls, line: RunningLine) -> "Way":
        return cls(_without_repeats(line.stops), tuple(line.kerbs), tuple(line.seconds))


class Kerbs:
    def __init__(self, today: Sequence[RunningLine]) -> None:
        self._place = {
            kerb: place for line in today for kerb, place in zip(line.kerbs, line.stops, strict=True)
        }
        self._at = defaultdict[str, list[str]](list)
        for kerb, place in sorted(self._place.items()):
            self._at[place].append(kerb)

        self._graph = nx.DiGraph()
        for ends, seconds in sorted(mean_seconds(today, by_kerb=True).items()):
            # A second is added, since timetables that round to minutes have links that take no time.
            self._graph.add_edge(*ends, seconds=seconds, length=round(1000 * seconds) + 1000)
        self._from = cache(lambda kerb: nx.single_source_dijkstra(self._graph, kerb, weight="length"))

    def through(self, places: Sequence[str]) -> Way | None:
        """The quickest that calls at those in order, and leaves each from the stop at which it arrived."""
        reached: dict[str, tuple[float, Path]] = {kerb: (0, (kerb,)) for kerb in self._at[places[0]]}
        for place in places[1:]:
            legs = {kerb: self._best_leg(reached, kerb) for kerb in self._at[place]}
            reached = {kerb: leg for kerb, leg in legs.items() if leg}
        if not reached:
            return None
        _, kerbs = min(reached.values())
        seconds = tuple(self._graph.edges[ends]["seconds"] for ends in pairwise(kerbs))
        return Way(_without_repeats([self._place[kerb] for kerb in kerbs]), kerbs, seconds)

    def _best_leg(self, reached: Mapping[str, tuple[float, Path]], target: str) -> tuple[float, Path] | None:
        """A link that goes straight there comes before any quicker way round."""
        straight = []
        roundabout = []
        for kerb, (length, so_far) in reached.items():
            lengths, paths = self._from(kerb)
            if self._graph.has_edge(kerb, target):
                straight.append((length + self._graph.edges[kerb, target]["length"], (*so_far, target)))
            elif target in lengths:
                roundabout.append((length + lengths[target], (*so_far, *paths[target][1:])))
        return min(straight or roundabout, default=None)


def mean_seconds(today: Sequence[RunningLine], by_kerb: bool = False) -> dict[tuple[str, str], float]:
    """Over the runs on each link between places, or between stops."""
    runs = defaultdict[tuple[str, str], float](float)
    total = defaultdict[tuple[str, str], float](float)
    for line in today:
        for ends, seconds in zip(pairwise(line.kerbs if by_kerb else line.stops), line.seconds, strict=True):
            if by_kerb or ends[0] != ends[1]:
                runs[ends] += line.runs
                total[ends] += line.runs * seconds
    return {ends: total[ends] / runs[ends] for ends in runs}


def round_trips(today: Sequence[RunningLine], places: Mapping[str, Row]) -> list[tuple[str, tuple[Way, ...]]]:
    """Each of today's ways with the one of its route that best brings it back, the commonest first.

    A circle is alone, and so is a way that nothing runs against.
    """

    def metres(first: str, second: str) -> float:
        degrees = [places[place][axis] for place in (first, second) for axis in ("lat", "lon")]
        if None in degrees:
            return 0 if first == second else math.inf
        apart = float(great_circle(*degrees))
        return apart if apart > _SAME_TERMINUS else 0

    def gap(out: RunningLine, back: RunningLine) -> float:
        return metres(out.stops[-1], back.stops[0]) + metres(back.stops[-1], out.stops[0])

    ranked = sorted(today, key=lambda line: (-line.runs, -len(line.stops), line.name, tuple(line.kerbs)))
    lines: dict[frozenset[Way], tuple[str, tuple[Way, ...]]] = {}
    for out in ranked:
        gaps = [(gap(out, back), back) for back in ranked if back.route == out.route and back is not out]
        least, back = min(gaps, key=lambda each: each[0], default=(math.inf, out))
        ways: tuple[Way, ...] = (Way.of(out),)
        if least < metres(out.stops[-1], out.stops[0]) or (not least and out.stops[0] != out.stops[-1]):
            ways += (Way.of(back),)
        lines.setdefault(frozenset(ways), (out.name, ways))
    return list(lines.values())


def _without_repeats(places: Sequence[str]) -> Path:
    return tuple(place for place, _ in groupby(places))
