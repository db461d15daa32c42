"""From a study of a timetable to the city that is searched."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from graph import Network
from graph.model.columns import numbers
from graph.model.outdoors import outdoors_of
from graph.model.period import Period, RunsOfDay, choose_period, runs_of_day
from graph.model.places import Places, group_places
from graph.model.platform_walks import compile_walks
from graph.model.service import Pattern, group_runs, require_service
from graph.model.stops import stop_arrays
from graph.support.geo import great_circle, in_space
from graph.support.jit import Flags, Floats, Ints
from planning.inputs.ground import Row
from planning.inputs.settings import StudyError
from planning.redesign.city.budgets import about_thin, set_budgets
from planning.redesign.city.city import City
from planning.redesign.city.corridors import Corridors, Ways
from planning.redesign.city.coverage import SHORT_WALK, Coverage
from planning.redesign.city.fleets import Fleet, fleet_of, time_links
from planning.redesign.city.lines import Design, Line, Running
from planning.redesign.city.own import add_own_links, own_lines
from planning.redesign.city.today import Metres, Worked, is_loop, pair_ways
from planning.redesign.study import RedesignSettings, RedesignStudy
from planning.riders.estimate import demand_for
from planning.riders.outcome import route_name
from planning.riders.walking import walking_for

_BEYOND_METRES = 1_500
_BEYOND_SHARE = 0.1  # of its stops


def survey_timetable(study: RedesignStudy) -> City:
    network = study.network
    settings = study.settings
    period = choose_period(network, settings.date, settings.start, settings.end, hours=4)
    if period.seconds < 3600:
        raise StudyError("A redesign needs a period of an hour or more, since its timetable repeats hourly.")
    service = require_service(network, period)
    places = group_places(network["stops"])
    routes = network["routes"].to_pylist()
    metres = partial(
        _metres, numbers(network["stops"]["lat"], np.nan), numbers(network["stops"]["lon"], np.nan), places
    )

    runs = runs_of_day(network, period.day)
    starting = runs.take((period.start <= runs.start) & (runs.start < period.end))
    is_studied = _studied_routes(network, settings, starting)[starting.route] & starting.is_own
    if not is_studied.any():
        raise StudyError(f"No trip of the study's modes, routes and bbox starts from {period}.")
    studied = [Worked(*group) for group in group_runs(network, starting.take(is_studied))]
    others = [Worked(*group) for group in group_runs(network, starting.take(~is_studied))]

    fleets, by_fleet = _fleets(routes, studied)
    corridors = Corridors()
    demand = demand_for(network, service, study.demand).scaled_to(settings.total_demand)
    end_points = _points(network[demand.between].take(demand.rows_in(network)))
    beyond = _beyond_demand(network, studied, end_points)
    kept = _named_routes(routes, settings.keep, "keep")
    keeps_beyond = settings.keep_beyond_zones and "zones" in (demand.between, demand.source)
    if keeps_beyond:
        kept |= beyond
    today = [
        _todays_line(fleet, ways, corridors, metres, routes, kept, period)
        for fleet, worked in enumerate(by_fleet)
        for ways in pair_ways(worked, metres)
    ]
    today = _with_odd_marked(today, metres)
    set_budgets(fleets, today, runs, period, settings)
    add_own_links(study, places, fleets, corridors)

    boards, alights = _usual_boarding(len(network["stops"]), [each.pattern for each in studied])
    city = City(
        settings,
        period,
        places,
        boards,
        alights,
        fleets,
        corridors,
        ways=[
            Ways(
                corridors,
                fleet,
                [each.line.path for each in today if each.line.fleet == number and each.line.path],
            )
            for number, fleet in enumerate(fleets)
        ],
        today=today,
        others=others,
        own=[],
        coverage=_coverage(network, places, settings, today, others, period),
        demand=demand,
        walking=walking_for(network, demand),
        end_points=end_points,
        warnings=_about_beyond(routes, beyond, keeps_beyond) + about_thin(fleets, settings),
    )
    city.own = own_lines(study, city)
    return city


def _points(table: pa.Table) -> Floats:
    return np.nan_to_num(in_space(numbers(table["lat"], np.nan), numbers(table["lon"], np.nan)))


def _beyond_demand(network: Network, studied: Sequence[Worked], end_points: Floats) -> Flags:
    """By route: whether a good part of it is far from where any trip begins or ends."""
    metres, _ = KDTree(end_points).query(_points(network["stops"]))
    beyond = np.zeros(len(network["routes"]), bool)
    for pattern, _ in studied:
        beyond[pattern.route] |= (metres[pattern.stops] > _BEYOND_METRES).mean() > _BEYOND_SHARE
    return beyond


def _about_beyond(routes: Sequence[Row], beyond: Flags, are_kept: bool) -> list[str]:
    names = list(dict.fromkeys(route_name(routes[route]) for route in np.flatnonzero(beyond).tolist()))
    if not names:
        return []
    listed = ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")
    if are_kept:
        return [f"These routes stay as today, since they run far beyond the zones: {listed}."]
    return [f"The demand has no trips along much of these routes, so the plan may cut them back: {listed}."]


def _metres(lats: Floats, lons: Floats, places: Places, some: Ints, others: Ints) -> Floats:
    metres = np.round(great_circle(lats[some, None], lons[some, None], lats[others], lons[others]))
    metres = np.nan_to_num(metres, nan=1e6)
    # Within a place the nearer stop still comes first.
    return np.where(
        places.of_stop[some, None] == places.of_stop[others], np.minimum(metres, 1e3) / 1e3, metres
    )


def _studied_routes(network: Network, settings: RedesignSettings, runs: RunsOfDay) -> Flags:
    """A route that runs beyond the box stays as it is."""
    routes = network["routes"].to_pylist()
    studied = np.ones(len(routes), bool)
    if settings.modes:
        studied &= np.isin([route["mode"] for route in routes], [mode.upper() for mode in settings.modes])
    if settings.routes:
        studied &= _named_routes(routes, settings.routes, "routes")
    if settings.bbox:
        points = np.column_stack([numbers(network["stops"][axis], np.nan) for axis in ("lon", "lat")])
        inside = np.asarray(((points >= settings.bbox[:2]) & (points <= settings.bbox[2:])).all(axis=1))
        for pattern, _ in group_runs(network, runs):
            studied[pattern.route] &= inside[pattern.stops].all()
    return studied


def _named_routes(routes: Sequence[Row], names: Sequence[str], key: str) -> Flags:
    named = np.zeros(len(routes), bool)
    for name in names:
        matches = np.array([name in (route["id"], route["short_name"]) for route in routes])
        if not matches.any():
            raise StudyError(f"{key}: the network has no route with the id or name {name!r}.")
        named |= matches
    return named


def _fleets(routes: Sequence[Row], studied: Sequence[Worked]) -> tuple[list[Fleet], list[list[Worked]]]:
    fleets: dict[str, Fleet] = {}
    worked: dict[str, list[Worked]] = {}
    for each in studied:
        fleet = fleet_of(routes[each.pattern.route])
        fleets.setdefault(fleet.name, fleet)
        worked.setdefault(fleet.name, []).append(each)
    time_links(list(fleets.values()), [[each.pattern for each in own] for own in worked.values()])
    return list(fleets.values()), list(worked.values())


def _todays_line(
    fleet: int,
    worked: tuple[Worked, ...],
    corridors: Corridors,
    metres: Metres,
    routes: Sequence[Row],
    kept: Flags,
    period: Period,
) -> Running:
    ways = tuple(each.pattern for each in worked)
    line = Line(
        fleet,
        ways,
        origin=routes[ways[0].route]["id"],
        trips=tuple(each.runs for each in worked),
        is_fixed=any(kept[way.route] for way in ways),
    )
    if len(ways) == 2:
        out, back = (way.stops for way in ways)
        line = replace(
            line, path=corridors.add_line(tuple(out.tolist()), tuple(back.tolist()), metres(out, back))
        )
    seconds = sum(way.runs * way.seconds for way in ways)
    if not seconds:
        return Running(replace(line, is_fixed=True), ways[0].runs * 3600 / period.seconds)
    return Running(line, seconds / line.hours / period.seconds)


def _with_odd_marked(today: Design, metres: Metres) -> Design:
    """Beside its route's main line, what runs one way or only once is a depot run or the like."""
    most_runs = Counter[str | None]()
    for running in today:
        runs = sum(way.runs for way in running.line.ways)
        most_runs[running.line.origin] = max(most_runs[running.line.origin], round(runs))
    two_way = {running.line.origin for running in today if running.line.path}
    marked = []
    for running in today:
        line = running.line
        is_one_way = not line.path and not is_loop(line.ways[0], metres)
        runs = sum(way.runs for way in line.ways)
        is_odd = (is_one_way and line.origin in two_way) or (runs <= 2 and runs * 4 <= most_runs[line.origin])
        marked.append(running._replace(line=replace(line, is_odd=is_odd)))
    return marked


def _usual_boarding(stop_count: int, patterns: Sequence[Pattern]) -> tuple[Flags, Flags]:
    """Riders may get on or off wherever any vehicle lets them, or where none has occasion to."""
    allowed = np.zeros((2, stop_count), bool)
    passed = np.zeros((2, stop_count), bool)
    for pattern in patterns:
        allowed[0, pattern.stops[:-1][pattern.boards[:-1]]] = True
        allowed[1, pattern.stops[1:][pattern.alights[1:]]] = True
        passed[0, pattern.stops[:-1]] = True
        passed[1, pattern.stops[1:]] = True
    boards, alights = allowed | ~passed
    return boards, alights


def _coverage(
    network: Network,
    places: Places,
    settings: RedesignSettings,
    today: Design,
    others: Sequence[Worked],
    period: Period,
) -> Coverage:
    count = len(network["stops"])
    radius = min(SHORT_WALK, network.settings.walk_radius)
    walks = compile_walks(outdoors_of(network, stop_arrays(network), radius=radius), radius)
    near = csr_array((np.ones(len(walks.walk_stop)), walks.walk_stop, walks.stop_walks), shape=(count, count))
    regular = 60 / settings.headways[-1]
    coverage = Coverage(near, np.zeros(2 * count, bool), regular)
    if settings.allow_unserved:
        return coverage
    is_served = np.zeros(count, bool)
    for running in today:
        is_served[running.line.stops] = True
    elsewhere = [
        Running(Line(0, (each.pattern,), trips=(each.runs,)), each.pattern.runs * 3600 / period.seconds)
        for each in others
    ]
    needs = np.tile(is_served, 2) & (coverage.counts(today) > 0) & (coverage.counts(elsewhere) == 0)
    return coverage._replace(needs=needs)
