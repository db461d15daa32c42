"""The route-set problem of the benchmarks, as a study: no waiting, frequencies or fleet."""

from collections import Counter
from concurrent.futures import Executor
from itertools import pairwise
from typing import Any

import numpy as np

from graph.model.columns import numbers
from graph.model.service import Pattern
from graph.support.progress import Progress
from planning.inputs.ground import described
from planning.inputs.settings import StudyError
from planning.redesign.city.links import demand_on_links, two_way_links
from planning.redesign.outcome import way_fields
from planning.redesign.route_sets.check import check_route_set
from planning.redesign.route_sets.problem import NoRouteSetError, Route, RouteProblem
from planning.redesign.route_sets.search import search_route_set
from planning.redesign.study import OwnLine, RedesignStudy
from planning.riders.demand import Demand

_NEED_WAITING = ("vehicle_hours", "capacity", "max_headway_minutes", "max_changed_lines", "keep")


def plan_route_set(
    study: RedesignStudy, frontier: bool, progress: Progress, executor: Executor | None
) -> dict[str, Any]:
    settings = study.settings
    _refuse_what_needs_waiting(study, frontier)
    demand = demand_on_links(study, None)
    problem = _problem(study, demand)
    try:
        found = search_route_set(
            problem,
            seed=settings.seed,
            time_limit=settings.time_limit,
            effort=settings.effort,
            executor=executor,
            progress=progress,
        )
    except NoRouteSetError as error:
        return {"kind": "redesign", "status": "infeasible", "conflicts": [str(error)]}
    check_route_set(problem, found)

    stops = study.network["stops"].to_pylist()
    (mode, _), *_ = Counter(study.network["links"]["mode"].to_pylist()).most_common()
    own = [line.name for line in study.own_lines if line.is_fixed]
    numbered = (name for number in range(1, 2 * problem.lines + 1) if (name := str(number)) not in own)
    services = []
    for name, route in zip([*own, *numbered], found.routes, strict=False):
        ways = [way_fields(name, _way(problem, each), [], stops) for each in (route, route[::-1])]
        about = {"name": name, "mode": mode, "isAsToday": False, "likeRoute": None, "change": "new"}
        services.append(
            about | {"stops": ways[0]["stops"], "minutes": sum(ways[0]["runSeconds"]) / 60, "ways": ways}
        )
    return {
        "kind": "redesign",
        "status": "feasible",
        "isOfTimetable": False,
        "waiting": False,
        "period": None,
        "demand": demand.described(),
        "transferMinutes": settings.transfer_minutes,
        "notes": _about_suggestions(study, problem),
        "wasCutShort": found.was_cut_short,
        "meanMinutes": found.mean_seconds / 60,
        "routeMinutes": sum(service["minutes"] for service in services),
        "services": services,
        "withdrawn": {},
        "stops": list(map(described, stops)),
    }


def _about_suggestions(study: RedesignStudy, problem: RouteProblem) -> list[str]:
    suggested = [line for line in study.own_lines if not line.is_fixed]
    return [
        f"Line {line.name} breaks the study's limits, so the search did not start from it."
        for line, route in zip(suggested, problem.start, strict=True)
        if not problem.allows(route)
    ]


def _refuse_what_needs_waiting(study: RedesignStudy, frontier: bool) -> None:
    settings = study.settings
    if study.network.kind == "timetable":
        raise StudyError("waiting = false is for a network of links. On a timetable, lines need headways.")
    if settings.lines is None:
        raise StudyError("With waiting = false lines cost nothing, so say how many there are to be: lines.")
    given = [key for key in _NEED_WAITING if getattr(settings, key) not in (None, [])]
    if given or frontier:
        raise StudyError(
            f"With waiting = false there are no frequencies, and so no {(given or ['--frontier'])[0]}."
        )


def _problem(study: RedesignStudy, demand: Demand) -> RouteProblem:
    settings = study.settings
    stops = study.network["stops"]
    ids = stops["id"].to_pylist()
    seconds = np.full((len(ids), len(ids)), np.inf)
    for link, (run, _) in two_way_links(study.network)[0].items():
        seconds[link] = run
    for own in study.own_links:
        start, end = _route(ids, OwnLine("", (own.origin, own.target)))
        seconds[start, end] = seconds[end, start] = own.seconds
    rows = demand.rows_in(study.network)
    trips = np.zeros(seconds.shape)
    trips[rows[demand.origins], rows[demand.targets]] = demand.trips
    return RouteProblem(
        seconds,
        trips,
        settings.transfer_minutes * 60,
        settings.lines or 0,
        settings.min_stops,
        settings.max_stops or max(len(ids), settings.min_stops),
        termini=numbers(stops["terminal"], False) if stops["terminal"].null_count < len(ids) else None,
        fixed=[_route(ids, line) for line in study.own_lines if line.is_fixed],
        start=[_route(ids, line) for line in study.own_lines if not line.is_fixed],
        names=ids,
    )


def _route(ids: list[str], line: OwnLine) -> Route:
    if unknown := [stop for stop in line.stops if stop not in ids]:
        raise StudyError(f"The network has no stop {unknown[0]!r}.")
    return tuple(map(ids.index, line.stops))


def _way(problem: RouteProblem, route: Route) -> Pattern:
    run = np.array([problem.link_seconds[link] for link in pairwise(route)])
    everywhere = np.ones(len(route), bool)
    return Pattern(0, np.array(route, np.int32), everywhere, everywhere, run, np.zeros(len(route)), 0)
