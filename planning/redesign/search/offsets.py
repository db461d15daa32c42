"""Random changes to a timetable: a line's offsets, its headway, or its route with its times held."""

import math
import random

import numpy as np

from graph.model.service import LAYOVER
from planning.redesign.city.city import City
from planning.redesign.city.lines import Design, Running
from planning.redesign.search.moves import Change, Moves

_OF_ROUTES = 0.6  # the share of changes that are to routes; most of those cannot be made
_OF_HEADWAYS = 0.1


class TimetableMoves:
    def __init__(self, city: City, seed: int) -> None:
        self._headways = city.settings.headways
        self._routes = Moves(city, seed)
        self._random = random.Random(seed + 2)

    def propose(self, design: Design, movable: Design) -> Change | None:
        draw = self._random.random()
        if draw < _OF_ROUTES:
            change = self._routes.propose(design, movable)
            return change and Change(change.removed, [self._timed(each, change) for each in change.added])
        running = self._random.choice(movable)
        if running.line.is_as_today:
            return None
        if draw < _OF_ROUTES + _OF_HEADWAYS:
            return self._trade_headways(running, self._random.choice(movable))
        return self._shift(running)

    def _shift(self, running: Running) -> Change | None:
        out, back = running.offsets
        minutes = self._random.choice((-1, 1)) * self._random.randint(1, math.ceil(running.headway / 2))
        offsets = self._random.choice(
            ((out + minutes, back + minutes), (out + minutes, back), (out, back + minutes))
        )
        shifted = with_offsets(running, *offsets)
        return Change([running], [shifted]) if shifted != running else None

    def _trade_headways(self, gaining: Running, losing: Running) -> Change | None:
        lines = (gaining.line, losing.line)
        if (
            gaining is losing
            or lines[0].fleet != lines[1].fleet
            or not all(line.has_free_headway for line in lines)
        ):
            return None
        traded = [self._stepped(gaining, -1), self._stepped(losing, 1)]
        return Change([gaining, losing], traded) if traded != [gaining, losing] else None

    def _stepped(self, running: Running, steps: int) -> Running:
        place = self._headways.index(self._printable(running.headway)) + steps
        headway = self._headways[min(max(place, 0), len(self._headways) - 1)]
        return with_offsets(running._replace(frequency=60 / headway), *running.offsets)

    def _timed(self, running: Running, change: Change) -> Running:
        """At a printable headway, and passing where the old lines did at the minutes that they did."""
        if running.line.is_as_today:
            return running
        running = running._replace(frequency=60 / (running.line.headway or self._printable(running.headway)))
        offsets = [self._held_offset(running, way, change) for way in (0, -1)]
        return with_offsets(running, *offsets)

    def _held_offset(self, running: Running, way: int, change: Change) -> int:
        pattern = running.line.ways[way]
        most = 0
        offset = self._random.randrange(60)
        for old in change.removed:
            for number, before in enumerate(old.line.ways):
                shared, here, there = np.intersect1d(pattern.stops, before.stops, return_indices=True)
                if len(shared) > most:
                    most = len(shared)
                    shifts = before.departures[there] - pattern.departures[here]
                    offset = old.first_minute(number) + round(float(np.median(shifts)) / 60)
        return offset

    def _printable(self, headway: float) -> float:
        return min(self._headways, key=lambda each: abs(math.log(each / headway)))


def with_offsets(running: Running, out: int, back: int) -> Running:
    """The way back leaves as near to `back` as it can without the line needing another vehicle."""
    headway = running.headway
    cycle = round(headway) if round(headway, 6).is_integer() else round(2 * headway)
    if len(running.line.ways) == 1:
        return running._replace(offsets=(out % cycle, out % cycle))
    going, returning = (math.ceil(round(way.seconds / 60 * (1 + LAYOVER), 6)) for way in running.line.ways)
    spare = -(going + returning) % headway
    wait = (back - out - going) % headway
    if wait > spare:
        wait = spare if wait - spare < headway - wait else 0
    return running._replace(offsets=(out % cycle, (out + going + int(wait)) % cycle))
