"""A line, and a design as its lines with their frequencies."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graph.model.period import RunsOfDay
from graph.model.service import Pattern
from planning.redesign.city.corridors import Path


@dataclass(frozen=True, eq=False)
class Line:
    fleet: int
    ways: tuple[Pattern, ...]  # out and back; or one, for a loop or an odd working
    path: Path = ()  # empty if its route cannot be changed
    origin: str | None = None  # the id of today's route, or the name of the planner's line, that it came from
    trips: tuple[RunsOfDay, ...] = ()  # by way, if it runs exactly as today
    is_fixed: bool = False  # the planner wants it as it is
    is_odd: bool = False  # an extra of its route, such as a depot run, which is given no headway
    is_own: bool = False  # the planner supplied it
    headway: float | None = None  # minutes, if the planner set them

    @property
    def is_as_today(self) -> bool:
        return bool(self.trips)

    @property
    def is_kept(self) -> bool:
        """Whether nothing about it may change."""
        return self.is_fixed and self.is_as_today

    @property
    def has_free_headway(self) -> bool:
        return not self.trips and self.headway is None

    @cached_property
    def stop_count(self) -> int:
        """Of its longer way."""
        return max(len(way.stops) for way in self.ways)

    @cached_property
    def route_key(self) -> tuple[object, ...]:
        """The same for a line and its copy in another process."""
        return self.origin, self.route, *(way.boards.tobytes() + way.alights.tobytes() for way in self.ways)

    @cached_property
    def hours(self) -> float:
        """Under way, for one run of each way."""
        return sum(way.seconds for way in self.ways) / 3600

    @cached_property
    def stops(self) -> np.ndarray:
        """Those that it serves, each once."""
        served = {stop for way in self.ways for stop in way.stops[way.boards | way.alights].tolist()}
        return np.array(sorted(served), np.int32)

    @cached_property
    def route(self) -> tuple[tuple[int, ...], ...]:
        """What tells it from other lines, whichever way is called out."""
        return tuple(sorted(tuple(way.stops.tolist()) for way in self.ways))


class Running(NamedTuple):
    """A line as a design runs it."""

    line: Line
    frequency: float  # runs an hour, each way
    least_frequency: float = 0.0  # to carry its riders
    offsets: tuple[int, int] = (0, 0)  # by way: a minute past the hour at which it leaves

    @property
    def headway(self) -> float:
        """Minutes."""
        return round(60 / self.frequency, 9)

    @property
    def vehicles(self) -> float:
        """Under way, on average."""
        return self.frequency * self.line.hours

    def first_minute(self, way: int) -> int:
        """A minute of the day at which that way leaves."""
        if self.line.is_as_today:
            starts = self.line.trips[way].start
            return int(starts[len(starts) // 2] // 60)
        return self.offsets[way]

    def departures(self, way: int, first: int, end: int) -> np.ndarray:
        """The minutes of the day from `first` up to `end` at which that way leaves."""
        counts = np.arange((first - 60) // self.headway, end // self.headway + 1)
        minutes = self.offsets[way] + (counts * self.headway // 1).astype(int)
        return np.asarray(minutes[(first <= minutes) & (minutes < end)])


Design = list[Running]
