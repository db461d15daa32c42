"""From a study to its checked siting."""

from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from graph.support.progress import Progress, silent
from planning.inputs.ground import described
from planning.inputs.settings import stored_routes
from planning.solving.frontier import Point, sweep
from planning.solving.model import Floats, Indices
from planning.solving.rounding import exceeds
from planning.solving.solver import Solver, relative_gap, write_mps
from planning.stations.check import check_stations
from planning.stations.model import SitingModel, station_limit
from planning.stations.realisations import compare
from planning.stations.relaxation import relax
from planning.stations.sites import Sites
from planning.stations.study import StationSettings, StationStudy


def plan_stations(
    study: StationStudy,
    *,
    frontier: bool = False,
    mps: Path | None = None,
    progress: Progress = silent,
    executor: Executor | None = None,
) -> dict[str, Any]:
    """The stations that save most time. docs/stations.md lists the result's fields."""
    settings = study.settings
    solver = Solver(study.settings, progress, executor)
    progress("Measuring distances", 0)
    sites = Sites(study)
    planner = _Planner(solver, study, sites)
    if mps:
        write_mps(planner.siting.model, planner.siting.objective * -1, mps)
    opened, bound = planner.best(share=0.7 if settings.realisations else 1)
    figures = planner.figures(opened)
    bound = max(bound, figures["objective"])
    gap = relative_gap(figures["objective"], bound)
    result = {
        "status": "optimal" if gap == 0 else "feasible",
        "bound": bound,
        "gap": gap,
        **figures,
        "stationLimit": station_limit(settings),
        "confidence": _confidence(settings, len(opened)),
        "bindingLimits": [f"The limit of {len(opened)} stations is reached."]
        * (len(opened) == station_limit(settings)),
        "kind": "stations",
        "model": settings.model,
        "radiusMetres": settings.radius_m,
        **_details(sites, opened),
        "routes": stored_routes(settings, study.subgraph),
        "rides": _rides(study),
    }
    if settings.realisations and not solver.interrupted:
        other = "crisp" if settings.model == "robust" else "robust"
        rival, _ = _Planner(
            solver, replace(study, settings=settings.model_copy(update={"model": other})), sites
        ).best(share=1)
        result["comparison"] = compare(
            sites, settings, dict(sorted({settings.model: opened, other: rival}.items()))
        )
    return result | planner.frontier() if frontier and not solver.interrupted else result


class _Planner:
    def __init__(self, solver: Solver, study: StationStudy, sites: Sites) -> None:
        self._solver = solver
        self._study = study
        self._sites = sites
        self.siting = SitingModel(sites, study.settings)

    def best(self, share: float) -> tuple[Indices, float]:
        """The candidates to open, and a bound on the objective. The solver closes the relaxation's gap."""
        siting = self.siting
        settings = self._study.settings
        opened, value, bound = relax(self._sites, settings)
        if (relative_gap(value, bound) or 0) > settings.gap and self._solver.has_time:
            doing = f"Siting stations by the {settings.model} model"
            solution = self._solver.minimise(
                siting.model, siting.objective * -1, doing, share=share, hint=siting.values_of(opened)
            )
            if exceeds(-solution.objective, value):
                opened = self._opened(solution.values)
            bound = min(bound, -solution.bound)
        return opened, bound

    def figures(self, opened: Indices) -> dict[str, Any]:
        sites = self._sites
        values = self.siting.values_of(opened)
        used = sites.best_access(opened)
        people = sites.population[sites.access.zone[used]]
        seconds = sites.access.seconds[used]
        dwell = sites.dwell[opened]
        through = sites.through[opened]
        figures = {
            "stations": [sites.candidates[site]["id"] for site in opened],
            "objective": self.siting.objective.at(values),
            "expectedSaving": float(
                people.mean(axis=1) @ seconds - dwell.mean(axis=1) @ through.mean(axis=1)
            ),
            "worstSaving": float(people[:, 0] @ seconds - dwell[:, 3] @ through[:, 3]),
            "newlyCovered": self.siting.newly_covered.at(values),
        }
        check_stations(self._study, figures, sites)
        return figures

    def frontier(self) -> dict[str, Any]:
        def read(values: Floats) -> Point[dict[str, Any]]:
            figures = self.figures(self._opened(values))
            return Point(-figures["objective"], -figures["newlyCovered"], figures)

        siting = self.siting
        most = self._study.settings.frontier_points
        self._solver.restart_clock()
        # A mean of four whole numbers moves in quarters; the step is larger where the solver cannot see one.
        resolution = max(0.25, 2e-5 * float(siting.newly_covered.coefficients.max(initial=0)))
        points, complete = sweep(
            self._solver,
            siting.model,
            siting.objective * -1,
            siting.newly_covered * -1,
            read,
            most,
            resolution,
        )
        return {"frontier": [point.plan for point in reversed(points)], "frontierComplete": complete}

    def _opened(self, values: Floats) -> Indices:
        return np.flatnonzero(values[self.siting.opened] > 0.5)


def _confidence(settings: StationSettings, stations: int) -> float | None:
    """With "auto", the highest at which so many stations keep to the limit."""
    if settings.model == "crisp":
        return None
    least, likely, *_ = settings.max_stations
    if settings.confidence != "auto":
        return settings.confidence
    return 1 - (stations - least) / (likely - least) if stations > least else 1.0


def _rides(study: StationStudy) -> list[dict[str, Any]]:
    links = study.subgraph.by_station().links.to_pylist() if study.subgraph else []
    keys = {"from": "from_stop_id", "to": "to_stop_id", "mode": "mode", "line": "line", "seconds": "time"}
    return [{key: link[column] for key, column in keys.items()} for link in links]


def _details(sites: Sites, opened: Indices) -> dict[str, Any]:
    used = sites.best_access(opened)
    people = sites.population.mean(axis=1)
    zones = sites.access.zone[used]
    stations = sites.access.site[used]
    seconds = sites.access.seconds[used]
    served, covered, saved = (
        np.bincount(stations, people[zones] * weight, len(sites.candidates))
        for weight in (1, sites.uncovered[zones], seconds)
    )
    homes = [
        described(zone) | {"population": float(count), "station": None, "secondsSaved": 0.0}
        for zone, count in zip(sites.zones, people, strict=True)
    ]
    for zone, site, saving in zip(zones, stations, seconds.tolist(), strict=True):
        homes[zone] |= {"station": sites.candidates[site]["id"], "secondsSaved": round(saving, 1)}
    return {
        "candidates": [
            described(site)
            | {
                "opened": bool(row in opened),
                "dwellSeconds": float(sites.dwell[row].mean()),
                "peopleServed": float(served[row]),
                "newlyCovered": float(covered[row]),
                "accessSaving": float(saved[row]),
                "throughDelay": float(sites.dwell[row].mean() * sites.through[row].mean()),
            }
            for row, site in enumerate(sites.candidates)
        ],
        "existing": list(map(described, sites.existing)),
        "links": list(map(list, sites.links)),
        "zones": homes,
    }
