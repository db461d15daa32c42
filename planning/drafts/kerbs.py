"""The stops that a planner lists, and the kerb or platform that a line takes at each."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from difflib import get_close_matches
from itertools import groupby, pairwise, product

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
_AGAINST = -0.5  # the cosine below which a kerb is for the other direction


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
        options = [
            self._options(stop, mode, heading, own)
            for stop, heading in zip(stops, self._headings(stops), strict=True)
        ]
        if keep_ends:
            options[0] = {stops[0]: 0}
            options[-1] = {stops[-1]: 0}
        best = [(cost, [kerb]) for kerb, cost in options[0].items()]
        for costs in options[1:]:
            best = [
                min(
                    (so_far + cost + self._hop_cost(way[-1], kerb, mode), [*way, kerb])
                    for so_far, way in best
                )
                for kerb, cost in costs.items()
            ]
        _, chosen = min(best)
        for first, second in pairwise(chosen):
            if first == second:
                raise StudyError(f"{self.label(second)} comes twice in a row, and has only one platform.")
        return chosen

    def back_along(
        self, stops: Sequence[int], mode: str, own: Collection[int] = (), keep_ends: bool = False
    ) -> list[int]:
        """From the last stop to the first. Round a one-way street, it calls where today's vehicles do."""
        today = self._today
        kerbs = self.along(stops[::-1], mode, own, keep_ends)
        wrong = self.facing_away(kerbs, mode)
        while wrong:
            last = wrong.pop()
            first = last
            while wrong and wrong[-1] == first - 1:
                first = wrong.pop()
            # The street may begin or end a stop further on, where that is a corner.
            for start, end in product((first - 1, first - 2), (last + 1, last + 2)):
                is_within = start >= 0 and end < len(kerbs) and start not in wrong
                if is_within and (run := today.run_between(kerbs[start], kerbs[end], mode)):
                    kerbs[start : end + 1] = today.call_stop[run.first_call : run.last_call + 1].tolist()
                    break
        return kerbs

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

    def _hop_cost(self, first: int, second: int, mode: str) -> float:
        if first == second:
            return np.inf
        return 0 if self._today.run_between(first, second, mode) else _NOT_RUN_TODAY
