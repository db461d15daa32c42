"""Numbering a draft's stations and edges, and what each pair of stations is worth."""

from graph.support.jit import routine, step
from planning.hubs.kernels.arrays import HUB_EDGES, HUBS, STATIONS, Draft, Rules, Stations

NONE = -1


@routine
def lay_out(rules: Rules, draft: Draft, stations: Stations) -> float:
    """Fills `stations`, and returns the cost of building them."""
    cost = _number_hubs(rules, draft, stations)
    cost += _number_spokes(rules, draft, stations)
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
                hubs += 1
                cost += rules.hub.station_cost
            hub = stations.hub_of_stop[stop]
            stations.lines_at[hub] += 1
            if position == 0:
                continue

            before = draft.stops[line, position - 1]
            other = stations.hub_of_stop[before]
            if stations.edge_between[hub, other] == NONE:
                stations.edge_between[hub, other] = stations.edge_between[other, hub] = edges
                stations.edge_key[edges, 0] = min(stop, before)
                stations.edge_key[edges, 1] = max(stop, before)
                edges += 1
                cost += rules.hub.track_cost * rules.new_km[stop, before]
    stations.counts[HUBS] = hubs
    stations.counts[HUB_EDGES] = edges
    return cost


@step
def _add_hub(stations: Stations, stop: int, hub: int) -> None:
    stations.hub_of_stop[stop] = hub
    stations.home[hub] = hub
    stations.line_start[hub] = hub
    stations.stop[hub] = stop
    stations.from_hub[hub] = 0.0
    stations.lines_at[hub] = 0
    for other in range(hub + 1):
        stations.edge_between[hub, other] = stations.edge_between[other, hub] = NONE


@step
def _number_spokes(rules: Rules, draft: Draft, stations: Stations) -> float:
    station = stations.counts[HUBS]
    edge = stations.counts[HUB_EDGES]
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
            station += 1
            edge += 1
    stations.counts[STATIONS] = station
    return cost


@step
def _price_pairs(rules: Rules, stations: Stations) -> None:
    """Every boarding is charged a transfer, here or on the hub lines, and one is given back."""
    hubs = stations.counts[HUBS]
    from_hub = stations.from_hub
    for station in range(stations.counts[STATIONS]):
        stop = stations.stop[station]
        for other in range(station):
            on_spokes = _count_on_spokes(station, other, hubs)
            if other >= stations.line_start[station]:  # they are on one spoke line
                km = from_hub[station] - from_hub[other]
                boardings = 1
            else:
                km = from_hub[station] + from_hub[other]
                boardings = on_spokes
            is_local = stations.home[station] == stations.home[other]
            stations.margin[station, other] = (
                rules.revenue[stop, stations.stop[other]]
                - rules.spoke.riding_cost * km
                - rules.transfer_cost * (boardings - 1)
                - rules.end_costs[2 if is_local else on_spokes]
            )
            for scenario in range(len(rules.probabilities)):
                stations.demand[scenario, station, other] = rules.demand[stop, stations.stop[other], scenario]


@step
def _count_on_spokes(station: int, earlier: int, hubs: int) -> int:
    """How many of the two are spoke stations. Hubs are numbered first."""
    if earlier >= hubs:
        return 2
    if station >= hubs:
        return 1
    return 0
