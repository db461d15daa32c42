"""A study as arrays over its stops, and a design as the stops of its lines."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa

from graph import Subgraph
from graph.model.columns import rows_of
from graph.support.jit import Flags, Floats
from planning.hubs.study import DemandScenario, HubSettings, HubStudy, Tier
from planning.inputs.ground import Ground, Row
from planning.inputs.settings import StudyError
from planning.solving.rounding import weighted_sum

MAX_CELLS = 20_000_000  # scenarios times pairs of stops
KM_TOLERANCE = 1e-9

Line = tuple[int, ...]


class Design(NamedTuple):
    hub_lines: tuple[Line, ...] = ()
    spoke_lines: tuple[Line, ...] = ()  # each from its hub outward

    @classmethod
    def of(cls, hub_lines: Iterable[Sequence[int]], spoke_lines: Iterable[Sequence[int]]) -> Self:
        """In one order, so that equal designs compare equal."""
        one_way = {min(tuple(line), tuple(line[::-1])) for line in hub_lines if len(line) > 1}
        outward = [tuple(line) for line in spoke_lines if len(line) > 1]
        return cls(tuple(sorted(one_way)), tuple(sorted(outward)))

    @property
    def hubs(self) -> list[int]:
        on_hub_lines = {stop for line in self.hub_lines for stop in line}
        return sorted(on_hub_lines | {line[0] for line in self.spoke_lines})

    @property
    def spoke_stations(self) -> list[int]:
        return [stop for line in self.spoke_lines for stop in line[1:]]

    @property
    def hub_edges(self) -> list[tuple[int, int]]:
        return sorted({(min(ends), max(ends)) for line in self.hub_lines for ends in pairwise(line)})

    @property
    def spoke_edges(self) -> list[tuple[int, int]]:
        """The edge that leads out to each of `spoke_stations`."""
        return [ends for line in self.spoke_lines for ends in pairwise(line)]


@dataclass(frozen=True)
class Problem:
    settings: HubSettings  # with its rates at their present value
    stops: list[Row]
    km: Floats  # straight, by pair of stops
    candidate: Flags  # by pair: track may join them
    existing: Flags  # by pair: it does already
    scenarios: list[str]
    probabilities: Floats
    demand: Floats  # by scenario, origin and destination
    hours_limit: float = np.inf  # on the expected service hours

    @classmethod
    def of(cls, study: HubStudy) -> Self:
        settings = _at_present_value(study.settings)
        subgraph = study.subgraph.by_station()
        stops = subgraph.stops.to_pylist()
        given = study.scenarios or [DemandScenario("demand", 1, subgraph.demand)]
        cells = (settings.scenarios or len(given)) * len(stops) ** 2
        if cells > MAX_CELLS:
            raise StudyError(
                f"{len(stops):,} stops make {cells:,} pairs over all scenarios, and the limit is "
                f"{MAX_CELLS:,}. Take fewer scenarios, or narrow the stops with modes, routes or bbox."
            )
        ground = Ground(stops, "The stops")
        points = ground.points(stops)
        km = ground.metres(points[:, None], points[None]) / 1000
        candidate, existing = _track(study, subgraph)
        candidate &= (km <= settings.max_line_km + KM_TOLERANCE) & ~np.eye(len(km), dtype=bool)
        return cls(settings, stops, km, candidate, existing, *_scenarios(study, given))

    def with_settings(self, **changes: Any) -> Self:
        return replace(self, settings=self.settings.model_copy(update=changes))

    def with_demand(self, demand: Floats) -> Self:
        """As if that demand were certain."""
        return replace(self, scenarios=["certain"], probabilities=np.ones(1), demand=demand[None])

    @property
    def mean_demand(self) -> Floats:
        return weighted_sum(self.probabilities, self.demand)

    @property
    def new_km(self) -> Floats:
        """By pair, the track that would have to be paid for."""
        return np.where(self.existing, 0, self.km)

    @property
    def passenger_unit(self) -> float:
        """What a solver counts passengers in, so that its tolerances mean the same in every study."""
        return float(self.demand.max())

    @property
    def most_hubs(self) -> int:
        """Each hub line shares a station with those before it."""
        return min(len(self.stops), 1 + self.settings.hub.lines * (self.settings.hub.max_stations - 1))

    @property
    def most_stations(self) -> int:
        spoke = self.settings.spoke
        return min(len(self.stops), self.most_hubs + spoke.lines * spoke.max_stations)

    def cost_per_km(self, tier: Tier) -> float:
        if tier is self.settings.hub:
            return self.settings.cost_per_km * self.settings.hub_discount
        return self.settings.cost_per_km

    def riding_cost_per_km(self, tier: Tier) -> float:
        """With the value of the rider's time."""
        return self.cost_per_km(tier) + self.settings.value_of_time / tier.speed_kmh

    def capacity(self, tier: Tier) -> float:
        """Of an edge, but no more than all the demand, so that it is a tight big M."""
        return min(tier.capacity, float(self.demand.sum(axis=(1, 2)).max()))


def _at_present_value(settings: HubSettings) -> HubSettings:
    """All that is earned and spent year by year is a rate times riders, so the rates take the discount."""
    rates = ("revenue_per_km", "cost_per_km", "value_of_time")
    share = settings.present_share
    return settings.model_copy(update={rate: getattr(settings, rate) * share for rate in rates})


def _track(study: HubStudy, subgraph: Subgraph) -> tuple[Flags, Flags]:
    """By pair of stops: whether track may join them, and whether it does already."""
    rows = {stop: row for row, stop in enumerate(subgraph.stops["id"].to_pylist())}
    chosen = study.settings.existing_track
    linked = np.zeros((len(rows), len(rows)), bool)
    existing = np.zeros_like(linked)
    wanted = {name.casefold() for name in chosen} if isinstance(chosen, list) else set()
    unseen = set(wanted)
    for link in subgraph.links.to_pylist():
        ends = rows[link["from_stop_id"]], rows[link["to_stop_id"]]
        names = {(link[column] or "").casefold() for column in ("mode", "line", "route_id")}
        linked[ends] = True
        if chosen is True or names & wanted:
            existing[ends] = True
        unseen -= names
    if unseen:
        raise StudyError(f"existing_track names {min(unseen)!r}, which is no mode or line of the links.")
    for first, second in study.existing:
        existing[rows[first], rows[second]] = True

    candidate = linked | existing
    if study.settings.track == "anywhere" or not linked.any():
        candidate[:] = True
    return candidate | candidate.T, existing | existing.T


def _scenarios(study: HubStudy, given: Sequence[DemandScenario]) -> tuple[list[str], Floats, Floats]:
    settings = study.settings
    names = [each.name for each in given]
    demand = np.array([_matrix(study.subgraph, each.demand) for each in given])
    probabilities = np.array([each.probability for each in given], float)
    if (probabilities <= 0).any() or abs(probabilities.sum() - 1) > 1e-6:
        raise StudyError("The scenarios' probabilities must each be above 0, and add up to 1.")
    expected = float(weighted_sum(probabilities, demand.sum(axis=(1, 2))))
    if not expected:
        raise StudyError("The study has no demand between its stops.")
    demand *= (settings.total_demand or expected) / expected
    if settings.scenarios is None:
        return names, probabilities, demand
    if len(given) > 1:
        raise StudyError(f"The demand has {len(given)} scenarios of its own, so leave out `scenarios`.")
    sampled = sample_around(demand[0], settings.scenarios, settings.demand_spread, settings.seed)
    names = [f"s{index + 1}" for index in range(len(sampled))]
    return names, np.full(len(sampled), 1 / len(sampled)), sampled


def _matrix(subgraph: Subgraph, demand: pa.Table) -> Floats:
    by_station = subgraph.with_demand(demand).by_station()
    ends = [rows_of(by_station.demand[f"{end}_stop_id"], by_station.stops["id"]) for end in ("from", "to")]
    matrix = np.zeros((len(by_station.stops),) * 2)
    np.add.at(matrix, tuple(ends), np.asarray(by_station.demand["passengers"]))
    return matrix


def sample_around(demand: Floats, count: int, spread: float, seed: int) -> Floats:
    """Each stop grows or shrinks by a log-normal factor with a mean of 1, and a pair by those of its ends.

    Noise drawn pair by pair would cancel out on every edge, and leave nothing to be uncertain about.
    """
    variance = np.log1p(spread**2) / 2
    growth = np.random.default_rng(seed).lognormal(-variance / 2, np.sqrt(variance), (count, len(demand)))
    return np.asarray(demand * growth[:, :, None] * growth[:, None, :])
