"""The zones, the candidates, and which zone would gain by which candidate."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planning.inputs.ground import Ground, Row
from planning.inputs.settings import StudyError
from planning.solving.model import Floats, Indices
from planning.solving.rounding import NOISE, ascending
from planning.stations.study import StationStudy

MAX_PAIRS = 5_000_000


class Access(NamedTuple):
    """One entry for each zone and candidate within its radius and nearer than its nearest station."""

    zone: Indices
    site: Indices
    seconds: Floats  # saved by each person


class Sites:
    def __init__(self, study: StationStudy) -> None:
        settings = study.settings
        subgraph = study.subgraph and study.subgraph.by_station()
        self.zones: list[Row] = study.zones.to_pylist()
        self.existing: list[Row] = subgraph.stops.to_pylist() if subgraph else []
        ends = (
            zip(*(subgraph.links[f"{end}_stop_id"].to_pylist() for end in ("from", "to")), strict=True)
            if subgraph
            else ()
        )
        self.links = sorted({(min(pair), max(pair)) for pair in ends})
        listed = study.candidates.to_pylist() if study.candidates is not None else []
        self.ground = Ground(self.zones + self.existing + listed, "Zones, candidates and stations")
        self.candidates = listed or self._spaced(settings.candidate_spacing_m)
        self.population = np.array([zone["population"] for zone in self.zones], float).reshape(-1, 4)
        self.dwell, self.through = (
            self._fuzzy(name, getattr(settings, name)) for name in ("dwell_seconds", "through_riders")
        )

        homes = self.ground.points(self.zones)
        places = self.ground.points(self.candidates)
        tree = self.ground.tree(homes)
        others = self.ground.tree(places)
        if self.existing:
            stations = self.ground.points(self.existing)
            self.nearest = self.ground.metres(homes, stations[self.ground.tree(stations).query(tree.data)[1]])
        elif (settings.fallback_distance_m or 0) > settings.radius_m:
            self.nearest = np.full(len(homes), settings.fallback_distance_m, float)
        else:
            raise StudyError(
                "With no existing station, set fallback_distance_m above radius_m: "
                "it is how far people go now."
            )
        self.uncovered = self.nearest > settings.radius_m

        if (pairs := tree.count_neighbors(others, settings.radius_m)) > MAX_PAIRS:
            raise StudyError(
                f"{pairs:,} pairs of zone and candidate are within radius_m, over the limit of {MAX_PAIRS:,}."
            )
        near = np.sort(
            tree.sparse_distance_matrix(others, settings.radius_m + 1e-3, output_type="ndarray"),
            order=["i", "j"],
        )
        zone = near["i"]
        site = near["j"]
        metres = self.ground.metres(homes[zone], places[site])
        gains = (metres <= settings.radius_m) & (metres < self.nearest[zone] * (1 - NOISE))
        self.access = Access(
            zone[gains], site[gains], (self.nearest[zone] - metres)[gains] / (settings.access_speed_kmh / 3.6)
        )

    def best_access(self, opened: Indices) -> Indices:
        """Of each zone that has an open candidate, the entry of `access` that saves it most."""
        usable = np.flatnonzero(np.isin(self.access.site, opened))
        usable = usable[ascending(-self.access.seconds[usable])]
        return np.asarray(usable[np.unique(self.access.zone[usable], return_index=True)[1]])

    def _fuzzy(self, name: str, default: Sequence[float] | None) -> Floats:
        if lacking := [site["id"] for site in self.candidates if not (site.get(name) or default)]:
            raise StudyError(
                f"Candidate {lacking[0]!r} has no {name}. Give it in "
                "candidates.csv, or for all in study.toml."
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
            sites += [
                {
                    "id": f"{ends[0]}~{ends[1]}~{part}",
                    "name": f"{stops[ends[0]]['name']} - {stops[ends[1]]['name']} {part}",
                    "between": list(ends),
                }
                | dict(zip(self.ground.axes, (first + (last - first) * part / parts).tolist(), strict=True))
                for part in range(1, parts)
            ]
        if not sites:
            raise StudyError(
                f"No link is twice candidate_spacing_m ({spacing:g} m) long, so there is no candidate."
            )
        return sites
