"""Today's side of a sketch, kept from one sketch to the next."""

import datetime
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow.compute as pc

from graph import MasirError, Network, Version
from graph.model.period import Period, When, choose_period
from graph.model.service import Service, require_service
from graph.model.stops import stop_arrays
from planning.drafts.courses import Courses
from planning.drafts.draft import Draft
from planning.riders.assignment import Assignment, assign
from planning.riders.demand import Demand, stored_table
from planning.riders.estimate import estimate_for
from planning.riders.walking import Walking, walking_for
from planning.scenarios.edits import Edited, Edits, apply_edits
from service.analysis.demand.estimate import check_positive

MOST_EDITS = 100
_TRIALS_KEPT = 3


class Trial(NamedTuple):
    """When and with whom a sketch is tried. The fields are those of `assign_demand`."""

    date: datetime.date | str | None = None
    start: When = None
    end: When = None
    trips: float | None = None
    transfer_minutes: float = 5


class Side(NamedTuple):
    """A network with its riders."""

    network: Network
    service: Service
    assignment: Assignment


class Sketched(NamedTuple):
    network: Network
    routes: dict[str, Edited]
    warnings: list[str]


class DrawingBoard:
    """For one version of a network, and one thread."""

    def __init__(self, version: Version, network: Network) -> None:
        self.version = version
        self.network = network
        self._sides: dict[Trial, Side] = {}

    @cached_property
    def courses(self) -> Courses:
        return Courses(self.network)

    def sketched(self, edits: Mapping[str, Any]) -> Sketched:
        """With no edits, the network as it is."""
        parsed = Edits.parse(edits, "The edits")
        if not parsed.count:
            return Sketched(self.network, {}, [])
        if parsed.count > MOST_EDITS:
            raise MasirError(f"A sketch has up to {MOST_EDITS} edits. Make a scenario of so many.")
        draft = Draft(self.network)
        routes = apply_edits(draft, parsed, self.courses)
        return Sketched(draft.network(), routes, draft.warnings)

    def today(self, trial: Trial) -> Side:
        side = self._sides.pop(trial, None) or self._assigned(trial)
        self._sides[trial] = side
        if len(self._sides) > _TRIALS_KEPT:
            del self._sides[next(iter(self._sides))]
        return side

    def beside(self, today: Side, network: Network) -> Side:
        """The same riders on an edited network."""
        if network is self.network:
            return today
        before = today.assignment
        walking = before.walking
        if _platforms(network) != self._own_platforms:
            walking = walking_for(network, before.demand)
        service = require_service(network, today.service.period)
        return _side(network, service, before.demand, walking, before.transfer_seconds)

    def demand_in(self, period: Period, trips: float | None) -> Demand:
        """The network's own, or else an estimate from today's service."""
        check_positive(trips=trips)
        table = stored_table(self.network)
        if table is None:
            return estimate_for(self.network, require_service(self.network, period), trips)
        return Demand.of_table(table, period).scaled_to(trips)

    def period_of(self, trial: Trial) -> Period:
        return choose_period(self.network, trial.date, trial.start, trial.end)

    @cached_property
    def _own_platforms(self) -> tuple[bytes, set[str]]:
        return _platforms(self.network)

    def _assigned(self, trial: Trial) -> Side:
        if not 0 <= trial.transfer_minutes <= 120:
            raise MasirError(f"The penalty for a change is 0 to 120 minutes, not {trial.transfer_minutes:g}.")
        period = self.period_of(trial)
        service = require_service(self.network, period)
        demand = self.demand_in(period, trial.trips)
        walking = walking_for(self.network, demand)
        return _side(self.network, service, demand, walking, trial.transfer_minutes * 60)


def _side(network: Network, service: Service, demand: Demand, walking: Walking, penalty: float) -> Side:
    assignment = assign(service.patterns, service.period.seconds, demand, walking, transfer_seconds=penalty)
    return Side(network, service, assignment)


def _platforms(network: Network) -> tuple[bytes, set[str]]:
    """All that edits can change of the walks: where journeys may end, and on a map where trains call."""
    by_train: set[str] = set()
    if len(network["streets"]):
        links = network["links"].filter(pc.field("mode").isin(["SUBWAY", "RAIL", "MONORAIL"]))
        by_train = {*links["from_stop_id"].to_pylist(), *links["to_stop_id"].to_pylist()}
    return np.packbits(stop_arrays(network).is_platform).tobytes(), by_train
