"""Riders' mean minutes on a design whose lines have headways and offsets."""

from collections.abc import Callable

import numpy as np

from graph.model.service import Pattern
from graph.support.jit import Floats
from planning.redesign.city.city import City
from planning.redesign.city.lines import Design, Running
from planning.redesign.search.targets import Targets, aligned
from planning.redesign.search.timetable_kernel import (
    CONNECTION,
    HOUR,
    LANES,
    NEVER,
    Block,
    Footpaths,
    Index,
    Space,
    index_connections,
    total_minutes,
)

_DEPARTURES_TRIED = 8_000  # from all origins together


class ByTimetable:
    """Riders set out in the middle hour of the period, and the regular lines run before and after it."""

    def __init__(self, city: City, targets: Targets) -> None:
        period = city.period
        self._numbers = targets.stop_numbers
        self._first = (period.start + period.end - 3600) // 120  # the minute of the day that is minute 0
        self._span = HOUR + targets.longest
        changes = targets.changes
        access = targets.access
        self._paths = Footpaths(
            changes.stop_walks,
            changes.walk_stop,
            np.maximum(1, -(-changes.walk_time // 60)),
            access.stop_walks,
            access.walk_stop,
            (access.walk_time + 30) // 60,
            penalty=round(city.settings.transfer_minutes),
            tried=int(np.clip(_DEPARTURES_TRIED // len(targets.trips), 4, HOUR)),
        )
        egress, most = (
            np.minimum(np.round(each), NEVER).astype(np.uint8) for each in (targets.egress, targets.most)
        )
        whole = (egress, targets.trips.astype(np.float32), most)
        self._blocks = [
            Block._make(np.ascontiguousarray(each[:, first : first + LANES]) for each in whole)
            for first in range(0, targets.trips.shape[1], LANES)
        ]
        self._known: dict[Running, bytes] = {}
        self._others = b"".join(
            self._connections(each.pattern, each.runs.start // 60) for each in city.others
        )
        self._make_room(0, targets.stop_count)

    @property
    def block_count(self) -> int:
        return len(self._blocks)

    def judge(self, design: Design) -> Callable[[int], float]:
        """What gives the design's minutes for one block. It holds until the next design is judged."""
        self._known = {running: self._known.get(running) or self._of(running) for running in design} | (
            self._known if len(self._known) < 4 * len(design) else {}
        )
        parts = [self._others, *(self._known[running] for running in design)]
        connections = np.frombuffer(b"".join(parts), CONNECTION)
        if len(connections) >= len(self._index.order):
            self._make_room(len(connections) * 5 // 4, self._index.next_row.shape[1])
        index_connections(connections, self._index)
        return lambda block: total_minutes(
            connections, self._index, self._paths, self._blocks[block], self._space
        )

    def minutes(self, design: Design) -> Floats:
        """By block."""
        return np.array(list(map(self.judge(design), range(self.block_count))))

    def _of(self, running: Running) -> bytes:
        line = running.line
        if line.is_as_today:
            starts = [runs.start // 60 for runs in line.trips]
        else:
            earliest = self._first - round(line.hours * 60)
            starts = [
                running.departures(way, earliest, self._first + self._span) for way in range(len(line.ways))
            ]
        return b"".join(map(self._connections, line.ways, starts))

    def _connections(self, way: Pattern, starts: np.ndarray) -> bytes:
        """Of runs that start at those minutes of the day."""
        leaves = way.departures
        arrives = leaves - way.dwell
        begin = starts[:, None] - self._first
        leaves = begin + np.round(leaves[:-1] / 60)
        arrives = begin + np.round(arrives[1:] / 60)
        run, hop = np.nonzero((leaves >= 0) & (arrives < self._span))
        connections = np.zeros(len(run), CONNECTION)
        connections["from_stop"] = self._numbers[way.stops[hop]]
        connections["to_stop"] = self._numbers[way.stops[hop + 1]]
        connections["leaves"] = leaves[run, hop]
        connections["arrives"] = arrives[run, hop]
        connections["boards"] = way.boards[hop]
        connections["alights"] = way.alights[hop + 1]
        connections["ends_run"] = np.diff(run, append=-1) != 0
        return connections.tobytes()

    def _make_room(self, connections: int, stops: int) -> None:
        rows = connections + 1
        self._index = Index(
            order=np.zeros(rows, np.int32),
            run=np.zeros(rows, np.int32),
            waited_row=np.zeros(rows, np.int32),
            next_row=np.zeros((self._span + 1, stops), np.int32),
            minute_rows=np.zeros(self._span, np.int32),
        )
        self._space = Space(
            rows=aligned((rows, LANES), np.uint8),
            aboard=aligned((rows, LANES), np.uint8),
            least=aligned((1, LANES), np.uint8)[0],
            minutes=np.zeros(LANES, np.uint16),
            sums=np.zeros(LANES, np.float32),
        )
