"""The searches' two estimates against the assignment and the router, and the searches against brute force."""

import random
from dataclasses import replace
from itertools import combinations, pairwise, product

import networkx as nx
import numpy as np
import pytest

from graph import Network, Settings
from graph.model.columns import build_table
from graph.model.period import Period
from planning import RedesignSettings, RedesignStudy
from planning.redesign.city.corridors import Section
from planning.redesign.city.lines import Running
from planning.redesign.city.links import first_lines, survey_links
from planning.redesign.city.survey import survey_timetable
from planning.redesign.search.annealing import ROUTES, TIMETABLE, anneal
from planning.redesign.search.by_strategies import ByStrategies
from planning.redesign.search.by_timetable import ByTimetable
from planning.redesign.search.capacity import assigned
from planning.redesign.search.offsets import with_offsets
from planning.redesign.search.pace import Pace
from planning.redesign.search.targets import UNSERVED, targets_of
from planning.redesign.search.timetable_kernel import LANES
from service.analysis.comparison.ride import ride_both
from tests.support.towns import redesign_of, town

MESH = {"bus 1": ("WVXMN", 20), "bus 2": ("SRXDE", 15), "bus 3": ("WVXDE", 30), "bus 4": ("VXRS", 12)}


def everywhere(seed):
    chance = random.Random(seed)
    return {
        f"{start} {end}": chance.randint(1, 50)
        for start, end in product("WVXDENMRS", repeat=2)
        if start != end
    }


def mean_minutes(city, design):
    return np.average(np.minimum(assigned(city, design).seconds / 60, UNSERVED), weights=city.demand.trips)


def tiny_study(seed, **settings):
    """Five stops on a random tree with one more link."""
    chance = random.Random(seed)
    links = {(chance.randrange(stop), stop): chance.randint(3, 12) for stop in range(1, 5)}
    links[chance.choice([pair for pair in combinations(range(5), 2) if pair not in links])] = chance.randint(
        3, 12
    )
    links |= {(end, start): minutes for (start, end), minutes in links.items()}
    pairs = [pair for pair in product(range(5), repeat=2) if pair[0] != pair[1]]

    def ends(some):
        return {
            "from_stop_id": [str(pair[0]) for pair in some],
            "to_stop_id": [str(pair[1]) for pair in some],
        }

    tables = {
        "stops": {"id": list("01234"), "name": list("01234")},
        "links": ends(links)
        | {"time": [60.0 * each for each in links.values()], "mode": ["BUS"] * len(links)},
        "demand": ends(pairs) | {"passengers": [float(chance.randint(1, 60)) for _ in pairs]},
    }
    network = Network(
        {name: build_table(name, columns) for name, columns in tables.items()}, Settings(change_time=0)
    )
    return RedesignStudy(network, RedesignSettings(seed=seed, **settings)), nx.Graph(list(links))


def along(city, stops):
    hops = pairwise(stops)
    return city.line_along(0, tuple(city.corridors.add(Section(hop, hop[::-1])) for hop in hops))


@pytest.mark.parametrize("seed", range(3))
def test_the_quick_estimate_is_the_assignments(seed):
    city = survey_timetable(redesign_of(town(MESH), everywhere(seed)))
    quick = ByStrategies(city, targets_of(city, city.today, LANES)).minutes(city.today).sum()
    assert quick == pytest.approx(mean_minutes(city, city.today), rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_the_timetables_estimate_is_the_routers(seed):
    study = redesign_of(town(MESH), everywhere(seed), transfer_minutes=0)
    city = survey_timetable(study)
    quick = ByTimetable(city, targets_of(city, city.today, LANES)).minutes(city.today).sum()
    hour = Period(city.period.day, 11 * 3600 + 1800, 12 * 3600 + 1800)
    ridden = ride_both(study.network, study.network, city.demand, hour)["cappedTime"]["base"] / 60
    # The router sets out at half past each minute, and counts the seconds across the street.
    assert quick + 0.5 == pytest.approx(ridden, abs=0.25)


@pytest.mark.parametrize("seed", range(6))
def test_the_search_for_routes_meets_brute_force(seed):
    study, graph = tiny_study(seed, lines=2, max_stops=5, vehicle_hours=8, effort=0.1)
    city = survey_links(study)
    start = first_lines(city, study.network)
    targets = targets_of(city, start, LANES)
    judge = ByStrategies(city, targets)
    lines = [
        along(city, tuple(path))
        for ends in combinations(range(5), 2)
        for path in nx.all_simple_paths(graph, *ends)
    ]
    designs = (
        [Running(one, 8 * share / one.hours), Running(other, 8 * (1 - share) / other.hours)]
        for one, other in combinations(lines, 2)
        if len({*one.stops, *other.stops}) == 5
        for share in np.linspace(0.05, 0.95, 19)
    )
    allowed = (design for design in designs if all(1 <= each.frequency <= 30 for each in design))
    best = min(allowed, key=lambda design: judge.minutes(design).sum())

    found = anneal(city, targets, ROUTES, start, Pace(600))
    assert len(found) == 2
    assert sum(each.vehicles for each in found) <= 8 + 1e-9
    assert mean_minutes(city, found) <= mean_minutes(city, best) * 1.002


@pytest.mark.parametrize("seed", range(4))
def test_the_search_for_offsets_meets_brute_force(seed):
    study, graph = tiny_study(seed, vehicle_hours=100, effort=0.2, lines=2)
    city = replace(survey_links(study), is_timed=True)
    paths = [path for ends in combinations(range(5), 2) for path in nx.all_simple_paths(graph, *ends)]
    covering = next(
        pair
        for pair in combinations(paths, 2)
        if len({*pair[0], *pair[1]}) == 5 and set(pair[0]) & set(pair[1])
    )
    one, other = (
        Running(replace(along(city, tuple(path)), is_fixed=True, headway=10), 6) for path in covering
    )
    targets = targets_of(city, [one, other], LANES)
    judge = ByTimetable(city, targets)
    designs = (
        [with_offsets(one, 0, back), with_offsets(other, out, other_back)]
        for back, out, other_back in product(range(10), repeat=3)
    )
    best = min(judge.minutes(design).sum() for design in designs)

    start = [with_offsets(one, 0, 0), with_offsets(other, 0, 0)]
    found = anneal(city, targets, TIMETABLE, start, Pace(600))
    assert judge.minutes(found).sum() == pytest.approx(best, rel=1e-6)
