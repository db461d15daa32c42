"""From a study of links alone to the city that is searched. It has no service today."""

from collections import Counter
from datetime import date

import numpy as np
from scipy.sparse import eye_array

from graph import Network
from graph.model.columns import ints, numbers, rows_of
from graph.model.period import Period
from graph.model.places import Places
from graph.support.geo import in_space
from planning.inputs.settings import StudyError
from planning.redesign.city.city import City
from planning.redesign.city.corridors import Corridors, Section, Ways
from planning.redesign.city.coverage import Coverage
from planning.redesign.city.fleets import Fleet, Link
from planning.redesign.city.lines import Design, Running
from planning.redesign.city.own import add_own_links, own_lines
from planning.redesign.study import RedesignStudy
from planning.riders.demand import Demand, stored_demand
from planning.riders.walking import walking_for

_ANY_DAY = date(2000, 1, 3)
_USUAL_START = 8 * 3600
_LONGEST_LINE = 1.5  # times the longest of the quickest paths


def survey_links(study: RedesignStudy) -> City:
    network = study.network
    settings = study.settings
    start = _USUAL_START if settings.start is None else settings.start
    period = Period(settings.date or _ANY_DAY, start, start + 3600 if settings.end is None else settings.end)
    demand = demand_on_links(study, period)
    count = len(network["stops"])
    places = Places(ints(range(count)), ints(range(count)))

    times, one_way = two_way_links(network)
    (mode, _), *_ = Counter(network["links"]["mode"].to_pylist()).most_common()
    fleet = Fleet(mode, mode, None, is_free=True, is_on_track=False, times=times)
    fleet.vehicles = (settings.vehicle_hours or 0) * 3600 / period.seconds
    if network["stops"]["terminal"].null_count < count:
        fleet.termini = set(np.flatnonzero(numbers(network["stops"]["terminal"], False)).tolist())
    corridors = Corridors()
    for link in times:
        corridors.add(Section(link, link[::-1]))
    add_own_links(study, places, [fleet], corridors)

    rows = demand.rows_in(network)
    needs = np.zeros(2 * count, bool)
    needs[count + rows] = not settings.allow_unserved
    stops = network["stops"].take(rows)
    city = City(
        settings,
        period,
        places,
        boards=np.ones(count, bool),
        alights=np.ones(count, bool),
        fleets=[fleet],
        corridors=corridors,
        ways=[Ways(corridors, fleet, [])],
        today=[],
        others=[],
        own=[],
        coverage=Coverage(eye_array(count, format="csr"), needs, 60 / settings.headways[-1]),
        demand=demand,
        walking=walking_for(network, demand),
        end_points=np.nan_to_num(in_space(numbers(stops["lat"], np.nan), numbers(stops["lon"], np.nan))),
    )
    if one_way:
        city.warnings.append(
            f"{one_way:,} links run one way only. Lines here run both ways, so they use none of them."
        )
    city.own = own_lines(study, city)
    return city


def first_lines(city: City, network: Network) -> Design:
    """The quickest paths of the largest flows, until every stop with trips is on one."""
    demand = city.demand
    rows = demand.rows_in(network).tolist()
    ways = city.ways[0]
    design = list(city.own)
    served = {stop for running in design for stop in running.line.stops.tolist()}
    for pair in np.argsort(-demand.trips, kind="stable"):
        ends = rows[demand.origins[pair]], rows[demand.targets[pair]]
        if not served.issuperset(ends) and (path := ways.between_termini(*((end, end) for end in ends))):
            design.append(Running(city.line_along(0, path), 4))
            served.update(design[-1].line.stops.tolist())
    if not design:
        raise StudyError("No two stops with trips between them are joined by links that run both ways.")
    if city.settings.max_stops is None:
        city.fleets[0].longest = _LONGEST_LINE * max(
            ways.longest_quickest(), *(each.line.hours * 3600 for each in design)
        )
    return design


def demand_on_links(study: RedesignStudy, period: Period | None) -> Demand:
    demand = (
        stored_demand(study.network, period)
        if study.demand is None
        else Demand.of_table(study.demand, period)
    )
    if demand is None:
        raise StudyError(
            "A redesign of links alone needs demand.csv. There is no timetable to estimate it from."
        )
    if demand.between == "zones":
        raise StudyError("A redesign of links alone needs demand between stops, and this is between zones.")
    return demand.scaled_to(study.settings.total_demand)


def two_way_links(network: Network) -> tuple[dict[Link, tuple[float, float]], int]:
    """The quickest between each two stops, and how many have none back."""
    links = network["links"]
    ends = (
        rows_of(links[column], network["stops"]["id"]).tolist() for column in ("from_stop_id", "to_stop_id")
    )
    quickest: dict[Link, float] = {}
    for start, end, seconds in zip(*ends, links["time"].to_pylist(), strict=True):
        if start != end:
            quickest[start, end] = min(seconds, quickest.get((start, end), seconds))
    times = {link: (seconds, 0.0) for link, seconds in quickest.items() if link[::-1] in quickest}
    return times, len(quickest) - len(times)
