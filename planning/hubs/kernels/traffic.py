"""Who rides in one scenario if capacity is not limited but paid for by tolls, and what they are worth."""

import numpy as np

from graph.support.jit import Floats, routine, step, unsigned
from planning.hubs.kernels.arrays import HUB_EDGES, HUBS, STATIONS, Draft, Rules, Stations, Traffic
from planning.hubs.kernels.stations import NONE


@routine
def assign(
    rules: Rules, draft: Draft, stations: Stations, demand: Floats, toll: Floats, traffic: Traffic
) -> float:
    """Fills `traffic.load`, and returns what the riders are worth after their tolls."""
    _find_rides(rules, draft, stations, toll, traffic)
    _allow_changes(rules, stations, traffic)
    _price_reach(stations, toll, traffic)
    worth = _carry_pairs(stations, demand, rules.cost_noise, traffic)
    _load_spoke_edges(stations, traffic)
    _load_hub_edges(draft, stations, traffic)
    return worth


@step
def _find_rides(rules: Rules, draft: Draft, stations: Stations, toll: Floats, traffic: Traffic) -> None:
    for hub in range(stations.counts[HUBS]):
        for other in range(stations.counts[HUBS]):
            traffic.route[hub, other] = 0.0 if hub == other else np.inf
            traffic.via[hub, other] = NONE
            traffic.crossing[hub, other] = 0.0
    for line in range(rules.hub_rows):
        stops = draft.stops[line]
        for start in range(draft.sizes[line]):
            boards = stations.hub_of_stop[stops[start]]
            hub = boards
            cost = rules.transfer_cost
            for end in range(start + 1, draft.sizes[line]):
                before = hub
                hub = stations.hub_of_stop[stops[end]]
                cost += rules.hub.riding_cost * rules.km[stops[end - 1], stops[end]]
                cost += toll[stations.edge_between[before, hub]]
                if cost < traffic.route[boards, hub] - rules.cost_noise:
                    traffic.route[boards, hub] = traffic.route[hub, boards] = cost
                    ride = traffic.ride[max(boards, hub), min(boards, hub)]
                    ride[0] = line
                    ride[1] = start
                    ride[2] = end


@step
def _allow_changes(rules: Rules, stations: Stations, traffic: Traffic) -> None:
    """Floyd and Warshall's method, over only the hubs where lines meet."""
    route = traffic.route
    for meeting in range(stations.counts[HUBS]):
        if stations.lines_at[meeting] < 2:
            continue
        for hub in range(stations.counts[HUBS]):
            for other in range(hub):
                cost = route[meeting, hub] + route[meeting, other]
                if cost < route[hub, other] - rules.cost_noise:
                    route[hub, other] = route[other, hub] = cost
                    traffic.via[hub, other] = meeting


@step
def _price_reach(stations: Stations, toll: Floats, traffic: Traffic) -> None:
    count = stations.counts[STATIONS]
    hubs = stations.counts[HUBS]
    hub_edges = stations.counts[HUB_EDGES]
    for station in range(count):
        tolls = 0.0
        if station > stations.line_start[station]:
            tolls = traffic.to_hub[station - 1]
        if station >= hubs:
            tolls += toll[hub_edges + station - hubs]
        traffic.to_hub[station] = tolls
        traffic.ends[station] = 0.0
    for hub in range(hubs):
        for station in range(count):
            traffic.reach[hub, station] = traffic.route[hub, stations.home[station]] + traffic.to_hub[station]
            traffic.through[hub, station] = 0.0


@step
def _carry_pairs(stations: Stations, demand: Floats, least_gain: float, traffic: Traffic) -> float:
    worth = 0.0
    for station in range(stations.counts[STATIONS]):
        margin = stations.margin[station]
        wanted = demand[station]
        to_hub = traffic.to_hub[station]
        reach = traffic.reach[stations.home[station]]
        through = traffic.through[stations.home[station]]
        riders = 0.0
        # No branch and no negative index here, so that it is vectorised. Most of a search is spent on it.
        for other in range(unsigned(stations.line_start[station])):
            gain = margin[other] - to_hub - reach[other]
            riders_of_pair = wanted[other]
            carried = riders_of_pair if gain > least_gain else 0.0
            through[other] += carried
            riders += carried
            worth += carried * gain
        for nearer in range(stations.line_start[station], station):
            gain = margin[nearer] - to_hub + traffic.to_hub[nearer]
            riders_of_pair = wanted[nearer]
            carried = riders_of_pair if gain > least_gain else 0.0
            traffic.ends[nearer] -= carried
            riders += carried
            worth += carried * gain
        traffic.ends[station] += riders
    return worth


@step
def _load_spoke_edges(stations: Stations, traffic: Traffic) -> None:
    count = stations.counts[STATIONS]
    hubs = stations.counts[HUBS]
    hub_edges = stations.counts[HUB_EDGES]
    for hub in range(hubs):
        for station in range(count):
            home = stations.home[station]
            traffic.ends[station] += traffic.through[hub, station]
            traffic.crossing[max(hub, home), min(hub, home)] += traffic.through[hub, station]
    beyond = 0.0
    for station in range(count - 1, hubs - 1, -1):
        beyond += traffic.ends[station]
        traffic.load[hub_edges + station - hubs] = beyond
        if station == stations.line_start[station]:
            beyond = 0.0


@step
def _load_hub_edges(draft: Draft, stations: Stations, traffic: Traffic) -> None:
    """Routes are taken apart in the reverse of the order in which they were put together."""
    hubs = stations.counts[HUBS]
    crossing = traffic.crossing
    for meeting in range(hubs - 1, -1, -1):
        if stations.lines_at[meeting] < 2:
            continue
        for hub in range(hubs):
            for other in range(hub):
                if traffic.via[hub, other] == meeting:
                    crossing[max(hub, meeting), min(hub, meeting)] += crossing[hub, other]
                    crossing[max(other, meeting), min(other, meeting)] += crossing[hub, other]
    for edge in range(stations.counts[HUB_EDGES]):
        traffic.load[edge] = 0.0
    for hub in range(hubs):
        for other in range(hub):
            if traffic.via[hub, other] == NONE:
                ride = traffic.ride[hub, other]
                for position in range(ride[1], ride[2]):
                    first = draft.stops[ride[0], position]
                    second = draft.stops[ride[0], position + 1]
                    edge = stations.edge_between[stations.hub_of_stop[first], stations.hub_of_stop[second]]
                    traffic.load[edge] += crossing[hub, other]
