"""What the kernels read, and the buffers that they work in."""

from typing import NamedTuple

import numpy as np

from graph.support.jit import Floats, Ints, Longs
from planning.hubs.problem import KM_TOLERANCE, Design, Problem
from planning.hubs.study import Tier
from planning.solving.rounding import NOISE, ascending

# Of a usual margin. It is far below NOISE, so that what it hides from a bound cannot hide a better design.
_COST_NOISE = 1e-12


STATIONS, HUBS, HUB_EDGES = range(3)  # of `Stations.counts`


class TierRules(NamedTuple):
    most_stops: int  # on a line, with a spoke line's hub
    station_cost: float
    track_cost: float
    riding_cost: float  # for a passenger-kilometre, with the value of its time
    capacity: float


class Rules(NamedTuple):
    hub: TierRules
    spoke: TierRules
    hub_rows: int  # the first rows of a draft are its hub lines
    lines_per_edge: int
    least_km: float
    most_km: float
    transfer_cost: float
    usual_margin: float  # the scale of a toll
    cost_noise: float  # a rider's costs tie if they differ by no more
    end_costs: tuple[float, float, float]  # of access and egress, by how many of the two are on a spoke line
    km: Floats  # by pair of stops; infinite where no track may go
    new_km: Floats
    revenue: Floats
    demand: Floats  # by pair of stops and scenario, both directions together
    probabilities: Floats
    nearby: Ints  # for each stop, the others that track may join it to, nearest first
    nearby_count: Ints
    stops_by_demand: Ints  # every stop, the more often the more passenger-kilometres begin or end there


class Draft(NamedTuple):
    """A design, or with one more axis a batch of them. A lone hub is a first hub line of one stop."""

    stops: Ints  # by line and position
    sizes: Ints  # by line


class Stations(NamedTuple):
    """A draft, numbered: hubs first, and then each spoke line outward. Hub edges come first likewise."""

    counts: Longs  # of STATIONS, HUBS and HUB_EDGES
    stop: Ints
    home: Ints  # its hub
    line_start: Ints  # the first station of its spoke line; for a hub, itself
    from_hub: Floats  # kilometres
    hub_of_stop: Ints
    lines_at: Ints  # by hub
    edge_between: Ints  # by pair of hubs
    edge_key: Ints  # by edge: the two stops under which its toll is remembered
    margin: Floats  # by station and earlier station: a rider's worth, before tolls and the hub lines
    demand: Floats  # by scenario, station and earlier station


class Tolls(NamedTuple):
    """Prices on the edges' capacity, by scenario and edge."""

    toll: Floats
    step_size: Floats
    last_excess: Floats
    least_value: Floats  # by scenario
    remembered: Floats  # by pair of stops and scenario: where the next draft's tolls start


class Traffic(NamedTuple):
    """One scenario under one set of tolls."""

    load: Floats  # by edge
    to_hub: Floats  # by station: the tolls on the way
    ends: Floats  # by station: riders who use every edge between it and its hub
    reach: Floats  # by hub and station: the cost of getting there
    through: Floats  # by hub and station: riders
    route: Floats  # by pair of hubs: the least cost
    via: Ints  # by pair of hubs: where that route changes line
    ride: Ints  # by pair of hubs: the line and two positions of the best ride with no change
    crossing: Floats  # by pair of hubs: riders


class Workspace(NamedTuple):
    stations: Stations
    tolls: Tolls
    traffic: Traffic


def rules_of(problem: Problem) -> Rules:
    """The problem in the form that the kernels read."""
    settings = problem.settings
    count = len(problem.stops)
    hub = settings.hub
    spoke = settings.spoke
    per_hour = settings.value_of_time
    km = np.where(problem.candidate, problem.km, np.inf)

    # The two directions of a pair differ only in these. Taking the quicker for both keeps a value a bound.
    mixed = min(hub.access_hours + spoke.egress_hours, spoke.access_hours + hub.egress_hours)
    ends = np.array(
        [hub.access_hours + hub.egress_hours, mixed, spoke.access_hours + spoke.egress_hours], float
    )

    cheapest = min(problem.riding_cost_per_km(hub), problem.riding_cost_per_km(spoke))
    margins = max(settings.revenue_per_km - cheapest, 0.01 * settings.revenue_per_km) * problem.km
    usual_margin = float(np.average(margins, weights=problem.mean_demand))

    passenger_km = ((problem.mean_demand + problem.mean_demand.T) * problem.km).sum(axis=1)
    repeats = 1 + (10 * passenger_km / (passenger_km.mean() or 1) + NOISE).astype(int)
    both_ways = problem.demand + problem.demand.transpose(0, 2, 1)
    return Rules(
        hub=_tier_rules(problem, hub, hub.max_stations if hub.lines else 1),
        spoke=_tier_rules(problem, spoke, spoke.max_stations + 1),
        hub_rows=max(1, hub.lines),
        lines_per_edge=hub.lines_per_edge,
        least_km=settings.min_line_km - KM_TOLERANCE,
        most_km=settings.max_line_km + KM_TOLERANCE,
        transfer_cost=float(per_hour * settings.transfer_hours),
        usual_margin=usual_margin,
        cost_noise=_COST_NOISE * usual_margin,
        end_costs=tuple((per_hour * ends).tolist()),
        km=km,
        new_km=problem.new_km,
        revenue=settings.revenue_per_km * problem.km,
        demand=np.ascontiguousarray(both_ways.transpose(1, 2, 0)),
        probabilities=problem.probabilities,
        nearby=np.array([ascending(row) for row in km], np.int32),
        stops_by_demand=np.repeat(np.arange(count, dtype=np.int32), repeats),
        nearby_count=problem.candidate.sum(axis=1, dtype=np.int32),
    )


def _tier_rules(problem: Problem, tier: Tier, most_stops: int) -> TierRules:
    return TierRules(
        most_stops=min(most_stops, len(problem.stops)),
        station_cost=float(tier.station_cost),
        track_cost=float(tier.track_cost_per_km),
        riding_cost=float(problem.riding_cost_per_km(tier)),
        capacity=float(problem.capacity(tier)),
    )


def drafts(problem: Problem, *count: int) -> Draft:
    """An empty draft or a batch of them, with room for a line to grow too long in a move."""
    hub = problem.settings.hub
    spoke = problem.settings.spoke
    lines = max(1, hub.lines) + spoke.lines
    longest = min(max(hub.max_stations, spoke.max_stations + 1), len(problem.stops))
    return Draft(np.zeros((*count, lines, 2 * longest + 2), np.int32), np.zeros((*count, lines), np.int32))


def design_of(rules: Rules, batch: Draft, index: int) -> Design:
    lines = [row[:size] for row, size in zip(batch.stops[index].tolist(), batch.sizes[index], strict=True)]
    return Design.of(lines[: rules.hub_rows], lines[rules.hub_rows :])


def fill(rules: Rules, draft: Draft, design: Design) -> None:
    """Overwrites the draft with the design."""
    draft.sizes[:] = 0
    hub_lines = design.hub_lines or [design.hubs]
    for row, line in [*enumerate(hub_lines), *enumerate(design.spoke_lines, rules.hub_rows)]:
        draft.stops[row, : len(line)] = line
        draft.sizes[row] = len(line)


def workspace(problem: Problem) -> Workspace:
    """The buffers in which one thread values drafts."""
    stops = len(problem.stops)
    scenarios = len(problem.scenarios)
    # A draft is numbered only once it is valid, so these are never exceeded.
    most = problem.most_stations
    hubs = problem.most_hubs
    edges = most + problem.settings.hub.lines * problem.settings.hub.max_stations

    def ints(*shape: int) -> Ints:
        return np.zeros(shape, np.int32)

    def floats(*shape: int) -> Floats:
        return np.zeros(shape)

    return Workspace(
        Stations(
            counts=np.zeros(3, np.int64),
            stop=ints(most),
            home=ints(most),
            line_start=ints(most),
            from_hub=floats(most),
            hub_of_stop=ints(stops),
            lines_at=ints(hubs),
            edge_between=ints(hubs, hubs),
            edge_key=ints(edges, 2),
            margin=floats(most, most),
            demand=floats(scenarios, most, most),
        ),
        Tolls(
            toll=floats(scenarios, edges),
            step_size=floats(scenarios, edges),
            last_excess=floats(scenarios, edges),
            least_value=floats(scenarios),
            remembered=floats(stops, stops, scenarios),
        ),
        Traffic(
            load=floats(edges),
            to_hub=floats(most),
            ends=floats(most),
            reach=floats(hubs, most),
            through=floats(hubs, most),
            route=floats(hubs, hubs),
            via=ints(hubs, hubs),
            ride=ints(hubs, hubs, 3),
            crossing=floats(hubs, hubs),
        ),
    )
