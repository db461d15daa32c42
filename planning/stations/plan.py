"""From a study to its checked siting."""

from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from graph.model.map_credit import attribution_of
from graph.support.progress import Progress, silent
from planning.inputs.ground import described
from planning.inputs.settings import stored_routes
from planning.riders.given import untimed_warnings
from planning.solving.frontier import Point, sweep
from planning.solving.model import Floats, Indices
from planning.solving.mps import write_mps
from planning.solving.rounding import exceeds
from planning.solving.solver import Solver, relative_gap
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
    progress("Measuring distances", 0)
    sites = Sites(study, progress, executor)
    solver = Solver(study.settings, progress, executor)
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
        "bindingLimits": _binding_limits(settings, len(opened)),
        "kind": "stations",
        "model": settings.model,
        "radiusMetres": settings.radius_m,
        "candidates": _candidates(sites, opened),
        "existing": [described(stop) for stop in sites.existing],
        "links": [list(ends) for ends in sites.links],
        "zones": _zones(sites, opened),
        "routes": stored_routes(settings, study.subgraph),
        "rides": _rides(study),
        "tripRates": {
            "perResident": sites.rates.per_resident,
            "perJob": sites.rates.per_job,
            "source": sites.rates.source,
        },
        "cost": float(sites.cost[opened].sum()),
        "valueOfTime": settings.value_of_time,
        **_today(study, sites),
        **_on_streets(study, sites),
    }
    if settings.realisations and not solver.interrupted:
        result["comparison"] = _comparison(solver, study, sites, opened)
    if frontier and not solver.interrupted:
        result |= planner.frontier()
    return result


def _comparison(solver: Solver, study: StationStudy, sites: Sites, opened: Indices) -> dict[str, Any]:
    """Of the plan with that of the other model."""
    settings = study.settings
    other_model = "crisp" if settings.model == "robust" else "robust"
    other_study = replace(study, settings=settings.model_copy(update={"model": other_model}))
    other_opened, _ = _Planner(solver, other_study, sites).best(share=1)
    plans = {settings.model: opened, other_model: other_opened}
    return compare(sites, settings, {model: plans[model] for model in ("crisp", "robust")})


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
        """What is told of every siting, once it has passed the check."""
        sites = self._sites
        values = self.siting.values_of(opened)
        used = sites.best_access(opened)
        trips = sites.trips[sites.access.zone[used]]
        seconds = sites.access.seconds[used]
        dwell = sites.dwell[opened]
        through = sites.through[opened]
        figures = {
            "stations": [sites.candidates[site]["id"] for site in opened],
            "objective": self.siting.objective.at(values),
            "expectedSaving": float(trips.mean(axis=1) @ seconds - dwell.mean(axis=1) @ through.mean(axis=1)),
            "worstSaving": float(trips[:, 0] @ seconds - dwell[:, 3] @ through[:, 3]),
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
    if stations <= least:
        return 1.0
    return 1 - (stations - least) / (likely - least)


def _binding_limits(settings: StationSettings, stations: int) -> list[str]:
    if stations == station_limit(settings):
        return [f"The limit of {stations} station{'' if stations == 1 else 's'} is reached."]
    return []


def _today(study: StationStudy, sites: Sites) -> dict[str, Any]:
    """What a study of a stored timetable rests on."""
    if study.baseline is None:
        return {}
    fields: dict[str, Any] = {
        "period": study.baseline.period.described(),
        "stationsBeyondZones": sites.beyond_zones,
        "candidatesLeftOut": sites.left_out,
    }
    if sites.riders:
        fields["demand"] = study.baseline.demand.described()
        fields["warnings"] = untimed_warnings(study.baseline)
    return fields


def _on_streets(study: StationStudy, sites: Sites) -> dict[str, Any]:
    if study.network is None or sites.streets is None:
        return {}
    counts = {"zonesOffMap": int(sites.streets.is_off_map.sum()), "zonesCutOff": int(sites.cut_off.sum())}
    return {"streets": counts, **attribution_of(study.network)}


def _rides(study: StationStudy) -> list[dict[str, Any]]:
    links = study.subgraph.by_station().links.to_pylist() if study.subgraph else []
    keys = {"from": "from_stop_id", "to": "to_stop_id", "mode": "mode", "line": "line", "seconds": "time"}
    return [{key: link[column] for key, column in keys.items()} for link in links]


def _candidates(sites: Sites, opened: Indices) -> list[dict[str, Any]]:
    used = sites.best_access(opened)
    zones = sites.access.zone[used]
    people = sites.population.mean(axis=1)[zones]

    def by_candidate(amounts: Floats) -> Floats:
        return np.bincount(sites.access.site[used], amounts, len(sites.candidates)).astype(float)

    served = by_candidate(people)
    covered = by_candidate(np.where(sites.uncovered[zones], people, 0))
    trips = sites.trips.mean(axis=1)[zones]
    saved = by_candidate(trips * sites.access.seconds[used])
    jobs = by_candidate(sites.jobs[zones])
    using = by_candidate(trips)
    return [
        described(site)
        | {
            "opened": bool(row in opened),
            "dwellSeconds": float(sites.dwell[row].mean()),
            "peopleServed": float(served[row]),
            "newlyCovered": float(covered[row]),
            "jobsServed": float(jobs[row]),
            "trips": float(using[row]),
            "throughRiders": float(sites.through[row].mean()),
            "assignedThroughRiders": sites.assigned_through[row],
            "cost": float(sites.cost[row]),
            "accessSaving": float(saved[row]),
            "throughDelay": float(sites.dwell[row].mean() * sites.through[row].mean()),
        }
        for row, site in enumerate(sites.candidates)
    ]


def _zones(sites: Sites, opened: Indices) -> list[dict[str, Any]]:
    zones = [
        described(zone)
        | {"population": float(people), "trips": float(trips), "station": None, "secondsSaved": 0.0}
        for zone, people, trips in zip(
            sites.zones, sites.population.mean(axis=1), sites.trips.mean(axis=1), strict=True
        )
    ]
    access = sites.access
    for entry in sites.best_access(opened):
        zone = zones[access.zone[entry]]
        zone["station"] = sites.candidates[access.site[entry]]["id"]
        zone["secondsSaved"] = round(float(access.seconds[entry]), 1)
    return zones
