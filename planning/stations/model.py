"""The siting programme. docs/stations.md sets each formula beside its function."""

import math
from typing import NamedTuple

import numpy as np

from planning.inputs.settings import StudyError
from planning.solving.model import Floats, Indices, Model, Sum
from planning.solving.rounding import NOISE
from planning.stations.sites import Sites
from planning.stations.study import StationSettings


class Weights(NamedTuple):
    """The first objective, as one model sees it."""

    trips: Floats  # by zone: how many save each second that is saved there
    charge: Floats  # by candidate, in passenger-seconds: the delay to through riders, and its cost


def objective_weights(sites: Sites, settings: StationSettings) -> Weights:
    """The likeliest figures for the crisp model; for the robust, a blend of the expected and the worst."""
    if settings.model == "crisp":
        delay = _likeliest(sites.dwell) * _likeliest(sites.through)
        return Weights(_likeliest(sites.trips), delay + sites.cost_seconds)

    expected = Weights(sites.trips.mean(axis=1), sites.dwell.mean(axis=1) * sites.through.mean(axis=1))
    worst = Weights(sites.trips[:, 0], sites.dwell[:, 3] * sites.through[:, 3])
    robustness = settings.robustness
    return Weights(
        trips=(1 - robustness) * expected.trips + robustness * worst.trips,
        charge=(1 - robustness) * expected.charge + robustness * worst.charge + sites.cost_seconds,
    )


def _likeliest(fuzzy: Floats) -> Floats:
    return np.asarray(fuzzy[:, 1:3].mean(axis=1))


def station_limit(settings: StationSettings) -> int:
    """The fuzzy `max_stations` as a whole number, at the study's confidence."""
    least, likely_low, likely_high, _ = settings.max_stations
    if settings.model == "crisp":
        limit = (likely_low + likely_high) / 2
    else:
        confidence = 0.5 if settings.confidence == "auto" else settings.confidence
        limit = (1 - confidence) * likely_low + confidence * least
    return math.floor(limit + NOISE)


def overrun_rate(settings: StationSettings) -> float:
    """What each station beyond the surest limit is charged."""
    if settings.confidence != "auto" or settings.model == "crisp":
        return 0
    if settings.overrun_penalty is None:
        raise StudyError('confidence = "auto" needs an overrun_penalty.')
    return settings.overrun_penalty


class SitingModel:
    def __init__(self, sites: Sites, settings: StationSettings) -> None:
        self.model = Model()
        self._sites = sites
        self._surest = settings.max_stations[0]
        access = sites.access
        weights = objective_weights(sites, settings)
        self.opened = self.model.variables("opened", len(sites.candidates), 1, integer=True)
        self.assigned = self.model.variables("assigned", len(access.zone), 1)
        self._assign_to_open_stations()
        self._assign_each_zone_once()
        self._overrun = self._limit_stations(station_limit(settings))

        access_saving = Sum.of(self.assigned, weights.trips[access.zone] * access.seconds)
        charges = Sum.of(self.opened, weights.charge)
        self.objective = access_saving - charges - Sum.of(self._overrun, overrun_rate(settings))
        uncovered_people = np.where(sites.uncovered, sites.population.mean(axis=1), 0)
        self.newly_covered = Sum.of(self.assigned, uncovered_people[access.zone])

    def values_of(self, opened: Indices) -> Floats:
        """The whole solution in which these candidates open."""
        values = np.zeros(self.model.size)
        values[self.opened[opened]] = 1
        values[self.assigned[self._sites.best_access(opened)]] = 1
        values[self._overrun] = max(0, len(opened) - self._surest)
        return values

    def _assign_to_open_stations(self) -> None:
        each = np.arange(len(self.assigned))
        self.model.constrain(
            "open",
            len(each),
            (each, self.assigned, 1),
            (each, self.opened[self._sites.access.site], -1),
            at_most=0,
        )

    def _assign_each_zone_once(self) -> None:
        self.model.constrain(
            "once", len(self._sites.zones), (self._sites.access.zone, self.assigned, 1), at_most=1
        )

    def _limit_stations(self, limit: int) -> Indices:
        """The overrun is (1 - confidence)(N2 - N1): how far the limit is let past its least value."""
        overrun = self.model.variables("overrun", 1)
        self.model.constrain("limit", 1, (0, self.opened, 1), at_most=limit)
        self.model.constrain("overrun", 1, (0, self.opened, 1), (0, overrun, -1), at_most=self._surest)
        return overrun
