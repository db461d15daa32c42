"""The way from one stop to the next, and its time: as today, else by the streets, else straight."""

from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from graph import Network
from graph.model.streets.stops import compile_map, compile_travel
from graph.model.streets.travel import Path, Travel
from graph.support.jit import Floats
from planning.drafts.kerbs import Kerbs
from planning.drafts.today import Today, length_of
from planning.inputs.settings import StudyError

Basis = Literal["today", "streets", "distance", "speed"]

_ON_THE_ROAD = ("BUS", "COACH")
# As the crow flies and with stops, for a mode that the network lacks.
_USUAL_KMH = {"BUS": 16, "COACH": 40, "TRAM": 18, "SUBWAY": 30, "RAIL": 45, "MONORAIL": 30, "FERRY": 18}
_USUAL_TIMES_A_CAR = 1.5
_HOPS_SAMPLED = 200
_FEWEST_HOPS = 10
_LONGEST_DRIVE = 600  # seconds, and one more for each metre as the crow flies


class Hop(NamedTuple):
    seconds: float  # with the time at the second stop
    points: Floats  # lat and lon; NaN where a stop has none
    basis: Basis


class Courses:
    """Of one timetable. It works things out when first asked, so keep it for further edits of the same."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._times_a_car: dict[str, float] = {}

    @cached_property
    def today(self) -> Today:
        return Today(self.network)

    @cached_property
    def kerbs(self) -> Kerbs:
        return Kerbs(self.today)

    def hop(self, first: int, second: int, mode: str, kmh: float | None = None) -> Hop:
        """A speed sets the time, along the same way."""
        hop = self._hop(first, second, mode)
        if kmh:
            hop = Hop(length_of(hop.points) * 3.6 / kmh, hop.points, "speed")
        if np.isnan(hop.seconds):
            raise StudyError(
                f"The time from {self.kerbs.label(first)} to {self.kerbs.label(second)} is not known, "
                "since one of them has no lat and lon."
            )
        return hop

    def _hop(self, first: int, second: int, mode: str) -> Hop:
        today = self.today
        if run := today.run_between(first, second, mode):
            return Hop(run.seconds, today.path(run.first_call, run.last_call), "today")
        if mode in _ON_THE_ROAD and (drive := self._drive(first, second)):
            return Hop(_seconds_driven(drive) * self._slowness(mode), drive.points, "streets")
        seconds = float(today.apart(first, second)) * self._seconds_a_metre(mode)
        return Hop(seconds, today.points[[first, second]], "distance")

    @cached_property
    def _car(self) -> Travel | None:
        street_map = compile_map(self.network)
        return compile_travel(self.network, street_map, "car") if street_map else None

    def _drive(self, first: int, second: int) -> Path | None:
        metres = float(self.today.apart(first, second))
        if self._car is None or np.isnan(metres):
            return None
        origin, destination = (self._car.link(*self.today.points[[stop]].T) for stop in (first, second))
        return self._car.path(origin, destination, _LONGEST_DRIVE + metres)

    def _slowness(self, mode: str) -> float:
        """How many times as long as a car today's vehicles take, over a sample of their hops."""
        if mode not in self._times_a_car:
            today = self.today
            calls = today.hops(mode)
            timed = []
            for call in calls[:: len(calls) // _HOPS_SAMPLED + 1].tolist():
                first, second = today.call_stop[call : call + 2].tolist()
                drive = self._drive(first, second)
                # Where a car must go far round, the bus has a lane of its own.
                if drive and drive.metres < 2 * today.apart(first, second):
                    timed.append((today.leaves[call + 1] - today.leaves[call], _seconds_driven(drive)))
            self._times_a_car[mode] = _USUAL_TIMES_A_CAR
            if len(timed) >= _FEWEST_HOPS:
                scheduled, driven = np.sum(timed, axis=0)
                self._times_a_car[mode] = max(1, float(scheduled / max(driven, 1)))
        return self._times_a_car[mode]

    def _seconds_a_metre(self, mode: str) -> float:
        """As the crow flies from stop to stop, over all today's runs of that mode."""
        today = self.today
        calls = today.hops(mode)
        metres = today.call_runs[calls] @ (today.metres[calls + 1] - today.metres[calls])
        seconds = today.call_runs[calls] @ (today.leaves[calls + 1] - today.leaves[calls])
        if metres and seconds:
            return float(seconds / metres)
        return 3.6 / _USUAL_KMH.get(mode, _USUAL_KMH["BUS"])


def _seconds_driven(drive: Path) -> float:
    """Without a second for each metre between the road and either stop, which is a rider's walk."""
    return max(0.0, drive.seconds - sum(drive.gaps))
