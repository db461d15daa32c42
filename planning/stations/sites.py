"""The zones, the candidates, and which zone would gain by which candidate."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np

from graph.model.zones import jobs_of
from graph.support.progress import Progress, silent
from planning.inputs.ground import Ground, Row, project
from planning.inputs.settings import StudyError, stored_routes
from planning.riders.given import is_between_stops
from planning.solving.model import Floats, Indices
from planning.solving.rounding import NOISE, ascending
from planning.stations.riders import LineRiders, line_riders
from planning.stations.streets import DETOUR, StreetWalks, street_walks
from planning.stations.study import StationSettings, StationStudy
from planning.stations.trips import ONE_TRIP_EACH, TripRates, measured_rates, stated_rates

MAX_PAIRS = 5_000_000


class Access(NamedTuple):
    """One entry for each zone and candidate within its radius and nearer than its nearest station."""

    zone: Indices
    site: Indices
    seconds: Floats  # saved on each trip


class Sites:
    """A study as arrays, by zone and by candidate."""

    def __init__(
        self, study: StationStudy, progress: Progress = silent, executor: Executor | None = None
    ) -> None:
        settings = study.settings
        self.zones: list[Row] = study.zones.to_pylist()
        self.existing: list[Row] = []
        self.links: list[tuple[str, str]] = []
        if study.subgraph:
            subgraph = study.subgraph.by_station()
            self.existing = subgraph.stops.to_pylist()
            ends = [(link["from_stop_id"], link["to_stop_id"]) for link in subgraph.links.to_pylist()]
            self.links = sorted({(min(pair), max(pair)) for pair in ends})

        listed = study.candidates.to_pylist() if study.candidates is not None else []
        self.ground = Ground(self.zones + self.existing + listed, "Zones, candidates and stations")
        homes = self.ground.points(self.zones)
        self._homes = self.ground.tree(homes)
        self.streets: StreetWalks | None = None
        if study.network and self.ground.axes == ("lat", "lon"):
            self.streets = street_walks(study.network, homes)
        self.cut_off = np.zeros(len(homes), bool)  # by the map, from every existing station
        self.nearest = self._metres_today(homes, settings)
        self.uncovered = self.nearest > settings.radius_m
        self.beyond_zones = [stop["id"] for stop in self.existing if not self._has_zones(stop, settings)]
        self.riders = _todays_riders(study, progress, executor)

        self.candidates = listed or self._spaced(settings.candidate_spacing_m)
        self.left_out = 0
        if study.baseline and not listed:
            self._keep_those_that_can_be_judged(settings)
        self.assigned_through = [self._assigned_through(site, settings) for site in self.candidates]
        self.dwell = self._fuzzy("dwell_seconds", [settings.dwell_seconds] * len(self.candidates))
        usual = [settings.through_riders or (riders and [riders] * 4) for riders in self.assigned_through]
        self.through = self._fuzzy("through_riders", usual)
        self.cost = np.array([_cost_of(site, settings) for site in self.candidates])
        self.cost_seconds = _as_seconds(self.cost, settings)

        self.population = np.array([zone["population"] for zone in self.zones], float).reshape(-1, 4)
        self.jobs = jobs_of(study.zones)
        self.rates = stated_rates(settings) or self._measured_rates() or ONE_TRIP_EACH
        if self.rates.per_job and not self.jobs.any():
            raise StudyError("trips_per_job is set, but the zones have no jobs.")
        self.trips = self.rates.per_resident * self.population + self.rates.per_job * self.jobs[:, None]
        self.access = self._access(homes, settings)

    def best_access(self, opened: Indices) -> Indices:
        """Of each zone that has an open candidate, the entry of `access` that saves it most."""
        usable = np.flatnonzero(np.isin(self.access.site, opened))
        usable = usable[ascending(-self.access.seconds[usable])]
        return np.asarray(usable[np.unique(self.access.zone[usable], return_index=True)[1]])

    def _metres_today(self, homes: Floats, settings: StationSettings) -> Floats:
        """From each zone to its nearest existing station."""
        if self.existing:
            stations = self.ground.points(self.existing)
            _, nearest = self.ground.tree(stations).query(self._homes.data)
            straight = self.ground.metres(homes, stations[nearest])
            if self.streets is None:
                return straight
            walked = self.streets.to_nearest(stations)
            self.cut_off = np.isinf(walked)
            return np.where(self.cut_off, straight * DETOUR, walked)
        if (settings.fallback_distance_m or 0) <= settings.radius_m:
            raise StudyError(
                "With no existing station, set fallback_distance_m above radius_m: "
                "it is how far people go now."
            )
        return np.full(len(homes), settings.fallback_distance_m, float)

    def _access(self, homes: Floats, settings: StationSettings) -> Access:
        places = self.ground.points(self.candidates)
        home_tree = self._homes
        place_tree = self.ground.tree(places)
        pairs = home_tree.count_neighbors(place_tree, settings.radius_m)
        if pairs > MAX_PAIRS:
            raise StudyError(
                f"{pairs:,} pairs of zone and candidate are within radius_m, over the limit of {MAX_PAIRS:,}."
            )

        if self.streets:
            zone, site, metres = self.streets.within(places, settings.radius_m)
        else:
            reach = settings.radius_m + 1e-3
            near = home_tree.sparse_distance_matrix(place_tree, reach, output_type="ndarray")
            near = np.sort(near, order=["i", "j"])
            zone = near["i"]
            site = near["j"]
            metres = self.ground.metres(homes[zone], places[site])
        gains = (metres <= settings.radius_m) & (metres < self.nearest[zone] * (1 - NOISE))
        seconds = (self.nearest[zone] - metres) / (settings.access_speed_kmh / 3.6)
        return Access(zone[gains], site[gains], seconds[gains])

    def _has_zones(self, place: Row, settings: StationSettings) -> bool:
        (metres,), _ = self._homes.query(self.ground.tree(self.ground.points([place])).data)
        return bool(metres <= settings.radius_m)

    def _keep_those_that_can_be_judged(self, settings: StationSettings) -> None:
        """Beyond the zones no gain is known; and on a link that nobody is assigned to, no delay."""
        kept = [site for site in self.candidates if self._has_zones(site, settings)]
        if self.riders and not settings.through_riders:
            kept = [site for site in kept if self._assigned_through(site, settings)]
        if not kept:
            raise StudyError(
                f"None of the {len(self.candidates):,} candidates has both a zone within radius_m and "
                "through riders. Give zones along the line, a shorter candidate_spacing_m, or through_riders."
            )
        self.left_out = len(self.candidates) - len(kept)
        self.candidates = kept

    def _assigned_through(self, site: Row, settings: StationSettings) -> float | None:
        """On the link that it was spaced along, or else the nearest within the radius."""
        if self.riders is None:
            return None
        ends = site.get("between")
        if not ends:
            stops = {stop["id"]: stop for stop in self.existing}
            _, aside = project(
                site, [stops[start] for start, _ in self.links], [stops[end] for _, end in self.links]
            )
            if aside.min() > settings.radius_m:
                return None
            ends = self.links[int(aside.argmin())]
        return self.riders.through.get(frozenset(ends)) or None

    def _measured_rates(self) -> TripRates | None:
        if self.riders is None:
            return None
        within = {stop["id"] for stop in self.existing}.difference(self.beyond_zones)
        trip_ends = sum(self.riders.at_station[station] for station in sorted(within))
        return measured_rates(trip_ends, self.population.mean(axis=1), self.jobs, ~self.uncovered)

    def _fuzzy(self, name: str, defaults: Sequence[Any]) -> Floats:
        figures = [site.get(name) or default for site, default in zip(self.candidates, defaults, strict=True)]
        if None in figures:
            raise StudyError(
                f"Candidate {self.candidates[figures.index(None)]['id']!r} has no {name}. "
                "Give it in candidates.csv, or for all in study.toml."
            )
        return np.array(figures, float)

    def _spaced(self, spacing: float | None) -> list[Row]:
        """Each link is cut into equal parts, none shorter than the spacing."""
        if not spacing or not self.links:
            raise StudyError(
                "The study needs candidates.csv, or else links and a candidate_spacing_m to space them along."
            )
        stops = {stop["id"]: stop for stop in self.existing}
        sites = []
        for ends in self.links:
            first, last = self.ground.points([stops[end] for end in ends])
            parts = int(self.ground.metres(first, last) // spacing)
            for part in range(1, parts):
                point = first + (last - first) * part / parts
                site = {
                    "id": f"{ends[0]}~{ends[1]}~{part}",
                    "name": f"{stops[ends[0]]['name']} - {stops[ends[1]]['name']} {part}",
                    "between": list(ends),
                }
                sites.append(site | dict(zip(self.ground.axes, point.tolist(), strict=True)))
        if not sites:
            raise StudyError(
                f"No link is twice candidate_spacing_m ({spacing:g} m) long, so there is no candidate."
            )
        return sites


def _todays_riders(study: StationStudy, progress: Progress, executor: Executor | None) -> LineRiders | None:
    """None unless the study is of a stored timetable, and has trips or zones for them to go between."""
    if study.baseline is None or (len(study.zones) < 2 and not is_between_stops(study.baseline)):
        return None
    return line_riders(study.baseline, stored_routes(study.settings, study.subgraph), progress, executor)


def _cost_of(site: Row, settings: StationSettings) -> float:
    own = site.get("station_cost")
    return float(settings.station_cost if own is None else own)


def _as_seconds(cost: Floats, settings: StationSettings) -> Floats:
    """The passenger-seconds that each station must save to pay for itself."""
    if settings.value_of_time:
        return cost * 3600 / settings.value_of_time
    if cost.any():
        raise StudyError("A station_cost needs a value_of_time, to be set against passenger-hours.")
    return cost
