"""Riders' mean minutes on a design whose lines have frequencies, and no timetable yet."""

from collections.abc import Callable

import numpy as np

from graph.model.service import Pattern
from graph.support.jit import Floats
from planning.redesign.city.city import City
from planning.redesign.city.lines import Design, Line
from planning.redesign.search.strategy_kernel import FAR, LANES, ROW, SEGMENT, Block, Footpaths, total_minutes
from planning.redesign.search.targets import Targets, aligned


class ByStrategies:
    def __init__(self, city: City, targets: Targets) -> None:
        self._city = city
        self._numbers = targets.stop_numbers
        changes = targets.changes
        access = targets.access
        self._paths = Footpaths(
            changes.stop_walks,
            changes.walk_stop,
            (changes.walk_time / 60 + city.settings.transfer_minutes).astype(np.float32),
            access.stop_walks,
            access.walk_stop,
            (access.walk_time / 60).astype(np.float32),
        )
        whole = (np.minimum(targets.egress, FAR), targets.trips, targets.most)
        self._blocks = [
            Block._make(np.ascontiguousarray(each[:, first : first + LANES], np.float32) for each in whole)
            for first in range(0, targets.trips.shape[1], LANES)
        ]
        self._rows = aligned((targets.stop_count, ROW), np.float32)
        self._lanes = aligned((2, LANES), np.float32)
        self._segments: dict[Line, list[bytes]] = {}
        self._others = [self._segments_of(each.pattern) for each in city.others]

    @property
    def block_count(self) -> int:
        return len(self._blocks)

    def judge(self, design: Design) -> Callable[[int], float]:
        """What gives the design's minutes for one block. Over all blocks they add up to the mean."""
        parts = []
        runs = []
        for running in design:
            line = running.line
            if line not in self._segments:
                self._segments[line] = list(map(self._segments_of, line.ways))
            parts += self._segments[line]
            if line.is_as_today:
                runs += [way.runs for way in line.ways]
            else:
                runs += [running.frequency * self._city.period_hours] * len(line.ways)
        parts += self._others
        runs += [each.pattern.runs for each in self._city.others]

        segments = np.frombuffer(b"".join(parts), SEGMENT)
        rates = (np.array(runs) * 60 / self._city.period.seconds).astype(np.float32)
        frequency = np.repeat(rates, [len(part) // SEGMENT.itemsize for part in parts])
        return lambda block: total_minutes(
            segments, frequency, self._paths, self._blocks[block], self._rows, self._lanes
        )

    def minutes(self, design: Design) -> Floats:
        """By block."""
        return np.array(list(map(self.judge(design), range(self.block_count))))

    def _segments_of(self, way: Pattern) -> bytes:
        """As bytes, which join far faster than arrays of records."""
        segments = np.empty(len(way.run), SEGMENT)
        segments["from_stop"] = self._numbers[way.stops[:-1]]
        segments["to_stop"] = self._numbers[way.stops[1:]]
        segments["alight"] = np.where(way.alights[1:], way.run / 60, FAR)
        segments["stay"] = (way.run + way.dwell[1:]) / 60
        segments["stay"][-1] = FAR
        segments["boards"] = way.boards[:-1]
        return segments.tobytes()
