"""The stops that a planner lists, and the kerb or platform that a line takes at each."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from graph.model.columns import numbers
from graph.model.places import group_places
from graph.model.schema import Location
from graph.support.jit import Floats
from graph.support.names import name_key
from planning.drafts.today import Today
from planning.inputs.settings import StudyError

ACROSS_THE_ROAD = 250  # metres within which a stop of another name may stand for the one that was listed

# What speaks against a kerb, in metres from the listed stop that would be as bad.
_FACING_AWAY = 300  # twice this for one that faces right against the line
_NOT_RUN_TODAY = 400  # for each hop
_NOT_ITS_OWN = 1_000  # for a line that exists
_PASSED = 250  # for each stop on a one-way street that the way back leaves out

_MOST_PASSED = 15
_AGAINST = -0.5  # the cosine below which a kerb is for the other direction


class _Way(NamedTuple):
    cost: float
    kerbs: list[int]


class Kerbs:
    def __init__(self, today: Today) -> None:
        self._today = today
        stops = today.network["stops"]
        self.ids: list[str] = stops["id"].to_pylist()
        self.names: list[str] = [name or "" for name in stops["name"].to_pylist()]
        self.row_of = {stop_id: row for row, stop_id in enumerate(self.ids)}
        self.place_of = group_places(stops).of_stop
        is_platform = numbers(stops["location_type"]) == Location.PLATFORM
        is_platform[today.call_stop] = True
        self._platforms = np.flatnonzero(is_platform)
        self._named = defaultdict(list)
        for row, name in enumerate(self.names):
            self._named[name_key(name)].append(row)

    def listed(self, names: Sequence[str], line: str) -> list[int]:
        """Each is an id, or the name of one place. One that comes twice in a row is one call."""
        stops = [stop for stop, _ in groupby(self._find(name, line) for name in names)]
        if len(set(self.place_of[stops].tolist())) == 1:
            raise StudyError(f"{line}: all its stops are at {self.label(stops[0])}.")
        return stops

    def label(self, stop: int) -> str:
        return self.names[stop] or self.ids[stop]

    def at_place_of(self, stop: int) -> list[int]:
        return list(self._platforms[self.place_of[self._platforms] == self.place_of[stop]].tolist())

    def along(
        self, stops: Sequence[int], mode: str, own: Collection[int] = (), keep_ends: bool = False
    ) -> list[int]:
        """One for each stop, such that the line goes as today's vehicles do. `own` are preferred."""
        return self._choose(stops, mode, own, keep_ends, [False] * len(stops))

    def back_along(
        self, stops: Sequence[int], mode: str, own: Collection[int] = (), keep_ends: bool = False
    ) -> list[int]:
        """From the last stop to the first. Round a one-way street, it calls where today's vehicles do."""
        stops = stops[::-1]
        is_one_way = []
        for stop, heading in zip(stops, self._headings(stops), strict=True):
            served = [kerb for kerb in self.at_place_of(stop) if self._today.calls_at(kerb, mode)]
            facings = [self._today.facing(kerb, mode, heading) for kerb in served]
            is_one_way.append(max(facings, default=0) < 0)
        return self._choose(stops, mode, own, keep_ends, is_one_way)

    def _choose(
        self, stops: Sequence[int], mode: str, own: Collection[int], keep_ends: bool, may_pass: list[bool]
    ) -> list[int]:
        """The way with least against it. For each stop in turn, the best way to each of its kerbs is kept."""
        options = [
            self._options(stop, mode, heading, own)
            for stop, heading in zip(stops, self._headings(stops), strict=True)
        ]
        if keep_ends:
            options[0] = {stops[0]: 0}
            options[-1] = {stops[-1]: 0}
        metres = np.append(0, self._today.apart(np.array(stops[:-1]), np.array(stops[1:]))).cumsum()

        best = [[_Way(cost, [kerb]) for kerb, cost in options[0].items()]]
        for position in range(1, len(stops)):
            earliest = position - 1
            while earliest > max(0, position - _MOST_PASSED) and may_pass[earliest]:
                earliest -= 1
            ways = []
            for kerb, cost in options[position].items():
                tried = [self._straight_on(way, kerb, mode) for way in best[position - 1]]
                for start in range(earliest, position - 1):
                    passed = position - start - 1
                    tried += self._round(best[start], kerb, mode, passed, metres[position] - metres[start])
                least = min(tried)
                ways.append(_Way(least.cost + cost, least.kerbs))
            best.append(ways)

        chosen = min(best[-1]).kerbs
        for first, second in pairwise(chosen):
            if first == second:
                raise StudyError(f"{self.label(second)} comes twice in a row, and has only one platform.")
        return chosen

    def _straight_on(self, way: _Way, kerb: int, mode: str) -> _Way:
        if way.kerbs[-1] == kerb:
            return _Way(np.inf, [*way.kerbs, kerb])
        is_run = self._today.run_between(way.kerbs[-1], kerb, mode)
        return _Way(way.cost + (0 if is_run else _NOT_RUN_TODAY), [*way.kerbs, kerb])

    def _round(self, ways: list[_Way], kerb: int, mode: str, passed: int, metres: float) -> Iterator[_Way]:
        """On to that kerb by the calls of one of today's runs, in place of so many listed stops."""
        for way in ways:
            if run := self._today.run_between(way.kerbs[-1], kerb, mode, metres):
                calls = self._today.call_stop[run.first_call + 1 : run.last_call + 1].tolist()
                further = [stop for stop, _ in groupby([*way.kerbs, *calls])]
                yield _Way(way.cost + passed * _PASSED, further)

    def facing_away(self, kerbs: Sequence[int], mode: str) -> list[int]:
        """The positions, between the ends, of those that today's vehicles pass only the other way."""
        run_today = {kerb for hop in pairwise(kerbs) if self._today.run_between(*hop, mode) for kerb in hop}
        headings = self._headings(kerbs)
        return [
            position
            for position, kerb in enumerate(kerbs[1:-1], 1)
            if kerb not in run_today and self._today.facing(kerb, mode, headings[position]) < _AGAINST
        ]

    def _find(self, name: str, line: str) -> int:
        rows = [self.row_of[name]] if name in self.row_of else self._named.get(name_key(name) or "?", [])
        if not rows:
            near = get_close_matches(name, sorted(set(self.names)), 1)
            advice = f" Did you mean {near[0]!r}?" if near else ""
            raise StudyError(f"{line}: the base has no stop with the id or name {name!r}.{advice}")
        apart = {self.place_of[row]: self.ids[row] for row in rows}
        if len(apart) > 1:
            ids = ", ".join(list(apart.values())[:8])
            raise StudyError(f"{line}: {len(apart)} places are named {name!r}. Give one of the ids {ids}.")
        if not self.at_place_of(rows[0]):
            raise StudyError(f"{line}: {name!r} has no platform to call at.")
        return rows[0]

    def _headings(self, stops: Sequence[int]) -> Floats:
        return self._today.heading(np.array([stops[0], *stops[:-1]]), np.array([*stops[1:], stops[-1]]))

    def _options(self, stop: int, mode: str, heading: Floats, own: Collection[int]) -> dict[int, float]:
        """The place's kerbs for that mode; and where none faces the right way, those nearby that do."""
        today = self._today
        kerbs = self.at_place_of(stop)
        kerbs = [kerb for kerb in kerbs if today.calls_at(kerb, mode)] or kerbs
        if all(today.facing(kerb, mode, heading) <= 0 for kerb in kerbs):
            near = self._platforms[today.apart(stop, self._platforms) <= ACROSS_THE_ROAD]
            kerbs += [kerb for kerb in near.tolist() if today.facing(kerb, mode, heading) > 0]
        costs = {}
        for kerb in kerbs:
            costs[kerb] = float(np.nan_to_num(today.apart(stop, kerb)))
            costs[kerb] += _FACING_AWAY * (1 - today.facing(kerb, mode, heading))
            if own and kerb not in own:
                costs[kerb] += _NOT_ITS_OWN
        return costs
