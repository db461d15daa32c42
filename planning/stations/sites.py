"""The zones, the candidates, and which zone would gain by which candidate."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planning.inputs.ground import Ground, Row
from planning.inputs.settings import StudyError
from planning.solving.model import Floats, Indices
from planning.solving.rounding import NOISE, ascending
from planning.stations.study import StationSettings, StationStudy

MAX_PAIRS = 5_000_000


class Access(NamedTuple):
    """One entry for each zone and candidate within its radius and nearer than its nearest station."""

    zone: Indices
    site: Indices
    seconds: Floats  # saved by each person


class Sites:
    """A study as arrays, by zone and by candidate."""

    def __init__(self, study: StationStudy) -> None:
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
        self.candidates = listed or self._spaced(settings.candidate_spacing_m)
        self.population = np.array([zone["population"] for zone in self.zones], float).reshape(-1, 4)
        self.dwell = self._fuzzy("dwell_seconds", settings.dwell_seconds)
        self.through = self._fuzzy("through_riders", settings.through_riders)

        homes = self.ground.points(self.zones)
        self.nearest = self._metres_today(homes, settings)
        self.uncovered = self.nearest > settings.radius_m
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
            _, nearest = self.ground.tree(stations).query(self.ground.tree(homes).data)
            return self.ground.metres(homes, stations[nearest])
        if (settings.fallback_distance_m or 0) <= settings.radius_m:
            raise StudyError(
                "With no existing station, set fallback_distance_m above radius_m: "
                "it is how far people go now."
            )
        return np.full(len(homes), settings.fallback_distance_m, float)

    def _access(self, homes: Floats, settings: StationSettings) -> Access:
        places = self.ground.points(self.candidates)
        home_tree = self.ground.tree(homes)
        place_tree = self.ground.tree(places)
        pairs = home_tree.count_neighbors(place_tree, settings.radius_m)
        if pairs > MAX_PAIRS:
            raise StudyError(
                f"{pairs:,} pairs of zone and candidate are within radius_m, over the limit of {MAX_PAIRS:,}."
            )

        near = home_tree.sparse_distance_matrix(place_tree, settings.radius_m + 1e-3, output_type="ndarray")
        near = np.sort(near, order=["i", "j"])
        zone = near["i"]
        site = near["j"]
        metres = self.ground.metres(homes[zone], places[site])
        gains = (metres <= settings.radius_m) & (metres < self.nearest[zone] * (1 - NOISE))
        seconds = (self.nearest[zone] - metres) / (settings.access_speed_kmh / 3.6)
        return Access(zone[gains], site[gains], seconds[gains])

    def _fuzzy(self, name: str, default: Sequence[float] | None) -> Floats:
        if lacking := [site["id"] for site in self.candidates if not (site.get(name) or default)]:
            raise StudyError(
                f"Candidate {lacking[0]!r} has no {name}. "
                "Give it in candidates.csv, or for all in study.toml."
            )
        return np.array([site.get(name) or default for site in self.candidates], float)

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
