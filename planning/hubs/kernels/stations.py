"""Numbering a draft's stations and edges, and what each pair of stations is worth."""

from graph.support.jit import routine, step
from planning.hubs.kernels.arrays import Draft, Rules, Stations

NONE = -1


@routine
def lay_out(rules: Rules, draft: Draft, stations: Stations) -> float:
    """Fills `stations`, and returns the cost of building them."""
    cost = _number_hubs(rules, draft, stations) + _number_spokes(rules, draft, stations)
    _price_pairs(rules, stations)
    return cost


@step
def _number_hubs(rules: Rules, draft: Draft, stations: Stations) -> float:
    hubs = 0
    edges = 0
    cost = 0.0
    for line in range(rules.hub_rows):
        for position in range(draft.sizes[line]):
            stations.hub_of_stop[draft.stops[line, position]] = NONE
    for line in range(rules.hub_rows):
        for position in range(draft.sizes[line]):
            stop = draft.stops[line, position]
            if stations.hub_of_stop[stop] == NONE:
                _add_hub(stations, stop, hubs)
                hubs = hubs + 1
                cost = cost + rules.hub.station_cost
            hub = stations.hub_of_stop[stop]
            stations.lines_at[hub] += 1
            before = draft.stops[line, max(0, position - 1)]
            other = stations.hub_of_stop[before]
            if position and stations.edge_between[hub, other] == NONE:
                stations.edge_between[hub, other] = stations.edge_between[other, hub] = edges
                stations.edge_key[edges, 0] = min(stop, before)
                stations.edge_key[edges, 1] = max(stop, before)
                edges = edges + 1
                cost = cost + rules.hub.track_cost * rules.new_km[stop, before]
    stations.counts[1] = hubs
    stations.counts[2] = edges
    return cost


@step
def _add_hub(stations: Stations, stop: int, hub: int) -> None:
    stations.hub_of_stop[stop] = stations.home[hub] = stations.line_start[hub] = hub
    stations.stop[hub] = stop
    stations.from_hub[hub] = 0.0
    stations.lines_at[hub] = 0
    for other in range(hub + 1):
        stations.edge_between[hub, other] = stations.edge_between[other, hub] = NONE


@step
def _number_spokes(rules: Rules, draft: Draft, stations: Stations) -> float:
    station = stations.counts[1]
    edge = stations.counts[2]
    cost = 0.0
    for line in range(rules.hub_rows, len(draft.sizes)):
        start = station
        km = 0.0
        for position in range(1, draft.sizes[line]):
            before = draft.stops[line, position - 1]
            stop = draft.stops[line, position]
            km += rules.km[before, stop]
            stations.stop[station] = stop
            stations.line_start[station] = start
            stations.from_hub[station] = km
            stations.home[station] = stations.hub_of_stop[draft.stops[line, 0]]
            stations.edge_key[edge, 0] = stations.edge_key[edge, 1] = stop
            cost += rules.spoke.station_cost + rules.spoke.track_cost * rules.new_km[before, stop]
            station = station + 1
            edge = edge + 1
    stations.counts[0] = station
    return cost


@step
def _price_pairs(rules: Rules, stations: Stations) -> None:
    """Every boarding is charged a transfer, here or on the hub lines, and one is given back."""
    hubs = stations.counts[1]
    from_hub = stations.from_hub
    for station in range(stations.counts[0]):
        stop = stations.stop[station]
        for other in range(station):
            on_spokes = (station >= hubs) + (other >= hubs)
            km = from_hub[station] + from_hub[other]
            boardings = on_spokes
            if other >= stations.line_start[station]:
                km = from_hub[station] - from_hub[other]
                boardings = 1
            is_local = stations.home[station] == stations.home[other]
            stations.margin[station, other] = (
                rules.revenue[stop, stations.stop[other]]
                - rules.spoke.riding_cost * km
                - rules.transfer_cost * (boardings - 1)
                - rules.end_costs[2 if is_local else on_spokes]
            )
            for scenario in range(len(rules.probabilities)):
                stations.demand[scenario, station, other] = rules.demand[stop, stations.stop[other], scenario]
