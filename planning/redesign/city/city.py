"""Everything that the searches need to know of a study."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from graph.model.period import Period
from graph.model.places import Places
from graph.model.service import Pattern
from graph.support.jit import Flags, Floats
from planning.redesign.city.corridors import Corridors, Path, Ways
from planning.redesign.city.coverage import Coverage
from planning.redesign.city.fleets import Fleet
from planning.redesign.city.lines import Design, Line, Running
from planning.redesign.city.today import Worked
from planning.redesign.study import RedesignSettings
from planning.riders.demand import Demand
from planning.riders.walking import Walking

NEW_ROUTE = -1  # as a pattern's route, until the plan is named


@dataclass
class City:
    settings: RedesignSettings
    period: Period
    places: Places
    boards: Flags  # by stop: whether a new line takes on riders there
    alights: Flags
    fleets: list[Fleet]
    corridors: Corridors
    ways: list[Ways]  # by fleet
    today: Design  # the lines that are studied, each exactly as it runs
    others: Sequence[Worked]  # the service that is not studied
    own: Design  # the planner's lines
    coverage: Coverage
    demand: Demand
    walking: Walking
    end_points: Floats  # by end of the demand: where it is, in metres along each axis
    is_timed: bool = False  # whether new lines keep whole minutes and printable headways
    warnings: list[str] = field(default_factory=list)

    @property
    def period_hours(self) -> float:
        return self.period.seconds / 3600

    @property
    def least_frequency(self) -> float:
        return 60 / self.settings.headways[-1]

    def line_along(self, fleet: int, path: Path, origin: str | None = None) -> Line:
        ways = tuple(self.way_through(fleet, stops) for stops in self.corridors.ways(path))
        return Line(fleet, ways, path, origin)

    def way_through(self, fleet: int, stops: Sequence[int]) -> Pattern:
        """At the fleet's mean times on those links."""
        times = self.fleets[fleet].times
        run, dwell = np.array([times[link] for link in pairwise(stops)]).T
        rows = np.array(stops, np.int32)
        boards = self.boards[rows]
        alights = self.alights[rows]
        boards[0] = True
        alights[-1] = True
        way = Pattern(NEW_ROUTE, rows, boards, alights, run.copy(), np.array([0, *dwell[:-1], 0]), 0)
        return _in_whole_minutes(way) if self.is_timed else way

    def regular(self, line: Line) -> Line:
        """The line at the links' mean times, to be run at an even headway."""
        ways = tuple(self.way_through(line.fleet, way.stops.tolist()) for way in line.ways)
        return replace(line, ways=ways, trips=())

    def starts(self, running: Running) -> list[np.ndarray]:
        """By way: the seconds of the day at which its runs in the period leave."""
        if running.line.is_as_today:
            return [runs.start for runs in running.line.trips]
        first, end = (-(-seconds // 60) for seconds in (self.period.start, self.period.end))
        return [running.departures(way, first, end) * 60 for way in range(len(running.line.ways))]

    def patterns(self, design: Design) -> list[Pattern]:
        """The design's ways in order, and then the service that is not studied."""
        patterns: list[Pattern] = []
        for running in design:
            if running.line.is_as_today:
                patterns += running.line.ways
            else:
                patterns += [
                    way._replace(runs=running.frequency * self.period_hours) for way in running.line.ways
                ]
        return patterns + [each.pattern for each in self.others]


def _in_whole_minutes(way: Pattern) -> Pattern:
    """Times from the first stop are rounded, so that errors do not add up."""
    leaves = np.floor(np.round(way.departures, 6) / 60 + 0.5) * 60
    arrives = np.floor(np.round(way.departures - way.dwell, 6) / 60 + 0.5) * 60
    return way._replace(run=arrives[1:] - leaves[:-1], dwell=leaves - arrives)
