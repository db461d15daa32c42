"""An assignment as the fields of a result."""

from collections import defaultdict
from typing import Any

import numpy as np

from graph import Network
from graph.model.columns import totals
from graph.model.places import Places, group_places
from graph.model.service import Pattern, Service
from graph.support.jit import Floats, Ints
from planning.inputs.ground import Row, described
from planning.riders.assignment import Assignment
from planning.riders.strategies import RIDERS, WALKERS

Link = tuple[int, int, int]  # route, from stop and to stop


def summary(assignment: Assignment) -> dict[str, Any]:
    """Means are over the trips that are served."""
    served = assignment.served
    counted = assignment.flows.totals
    boardings = float(assignment.boardings.sum())
    parts = {name: seconds / 60 / served if served else None for name, seconds in assignment.parts.items()}
    return {
        "trips": {
            "total": assignment.demand.total,
            "riding": float(counted[RIDERS]),
            "onFoot": float(counted[WALKERS]),
            "notServed": float(assignment.demand.trips[np.isinf(assignment.seconds)].sum()),
        },
        "meanMinutes": sum(assignment.parts.values()) / 60 / served if served else None,
        "parts": parts,
        "meanChanges": float(assignment.changes.sum()) / served if served else None,
        "boardings": boardings,
    }


def details(
    network: Network, service: Service, assignment: Assignment, capacities: Floats | None = None
) -> dict[str, Any]:
    """`capacities` are by pattern."""
    stops = network["stops"].to_pylist()
    routes = network["routes"].to_pylist()
    places = group_places(network["stops"])
    links = link_loads(assignment)
    return {
        "oneSeatShare": _one_seat_share(network, places, assignment),
        "vehicleHours": service.vehicle_hours(),
        "fleet": service.fleet(),
        "routes": _routes(routes, stops, service, assignment, links, capacities),
        "links": [
            {"routeId": routes[route]["id"], "from": stops[start]["id"], "to": stops[end]["id"], **load}
            for (route, start, end), load in links.items()
        ],
        "changes": _changes_by_place(stops, places, assignment),
        "notServed": _not_served(network, assignment),
        "stops": [
            described(stops[stop]) | {"placeId": stops[places.main_stop[places.of_stop[stop]]]["id"]}
            for stop in sorted({stop for _, *ends in links for stop in ends})
        ],
    }


def route_name(route: Row) -> str:
    return str(route["short_name"] or route["long_name"] or route["id"])


def one_seat(patterns: list[Pattern], places: Places, origins: Ints, targets: Ints) -> np.ndarray:
    """By pair of stops: whether one vehicle goes from the first one's place to the second one's."""
    count = len(places.main_stop)
    joined = []
    for pattern in patterns:
        first, second = np.triu_indices(len(pattern.stops), 1)
        allowed = pattern.boards[first] & pattern.alights[second]
        visited = places.of_stop[pattern.stops].astype(np.int64)
        joined.append(visited[first[allowed]] * count + visited[second[allowed]])
    return np.isin(
        places.of_stop[origins].astype(np.int64) * count + places.of_stop[targets], np.concatenate(joined)
    )


def _one_seat_share(network: Network, places: Places, assignment: Assignment) -> float | None:
    """Of the trips between different places. A zone is at no one place, so its trips have no such share."""
    demand = assignment.demand
    if demand.between == "zones":
        return None
    rows = demand.rows_in(network)
    origins = rows[demand.origins]
    targets = rows[demand.targets]
    trips = np.where(places.of_stop[origins] == places.of_stop[targets], 0, demand.trips)
    direct = one_seat(list(assignment.patterns), places, origins, targets)
    return float(trips[direct].sum() / trips.sum()) if trips.any() else None


def link_loads(assignment: Assignment) -> dict[Link, dict[str, float]]:
    """`riders` and `runs` in the period. The patterns of a route share its links."""
    segments = assignment.segments
    routes = np.array([pattern.route for pattern in assignment.patterns])[segments.pattern]
    keys, link = np.unique(
        np.column_stack((routes, segments.from_stop, segments.to_stop)), axis=0, return_inverse=True
    )
    riders = totals(link, assignment.loads).tolist()
    runs = totals(link, segments.runs).tolist()
    return {
        (route, start, end): {"riders": load, "runs": count}
        for (route, start, end), load, count in zip(keys.tolist(), riders, runs, strict=True)
    }


def _routes(
    routes: list[Row],
    stops: list[Row],
    service: Service,
    assignment: Assignment,
    links: dict[Link, dict[str, float]],
    capacities: Floats | None,
) -> list[Row]:
    boardings = totals(assignment.segments.pattern, assignment.boardings)
    patterns_of = defaultdict(list)
    for number, pattern in enumerate(assignment.patterns):
        patterns_of[pattern.route].append(number)
    links_of = defaultdict(list)
    for link in links:
        links_of[link[0]].append(link)

    rows = []
    for route, numbers in patterns_of.items():
        patterns = [assignment.patterns[number] for number in numbers]
        is_own = np.arange(len(routes)) == route
        peak = max(links_of[route], key=lambda link: round(links[link]["riders"], 6))
        rows.append(
            {
                "routeId": routes[route]["id"],
                "name": route_name(routes[route]),
                "mode": routes[route]["mode"],
                "runs": sum(pattern.runs for pattern in patterns),
                "vehicleHours": service.vehicle_hours(is_own),
                "fleet": service.fleet(is_own),
                "boardings": float(boardings[numbers].sum()),
                "peakLoad": links[peak]["riders"],
                "peakFrom": stops[peak[1]]["id"],
                "peakTo": stops[peak[2]]["id"],
                "peakLoadPerVehicle": max(
                    links[link]["riders"] / links[link]["runs"] for link in links_of[route]
                ),
                "capacity": None if capacities is None else float(capacities[numbers[0]]),
                "profiles": [[stops[stop]["id"] for stop in way.stops] for way in _main_ways(patterns)],
            }
        )
    return sorted(rows, key=lambda row: -round(row["boardings"], 6))


def _main_ways(patterns: list[Pattern]) -> list[Pattern]:
    """The pattern with the most calls in the period, and the one that adds most links to it."""

    def links_of(pattern: Pattern) -> set[tuple[int, int]]:
        return set(zip(pattern.stops[:-1].tolist(), pattern.stops[1:].tolist(), strict=True))

    first = max(patterns, key=lambda pattern: pattern.runs * len(pattern.stops))
    second = max(patterns, key=lambda pattern: pattern.runs * len(links_of(pattern) - links_of(first)))
    if 2 * len(links_of(second) - links_of(first)) < len(second.run):
        return [first]
    return [first, second]


def _changes_by_place(stops: list[Row], places: Places, assignment: Assignment) -> list[Row]:
    changes = totals(places.of_stop, assignment.changes, len(places.main_stop))
    return [
        described(stops[places.main_stop[place]]) | {"changes": float(changes[place])}
        for place in _largest_first(changes)
    ]


def _not_served(network: Network, assignment: Assignment) -> list[Row]:
    demand = assignment.demand
    has_service = np.zeros(len(network["stops"]), bool)
    has_service[assignment.segments.from_stop] = True
    has_service[assignment.segments.to_stop] = True
    connectors = assignment.walking.connectors
    owners = np.repeat(np.arange(len(demand.ids)), np.diff(connectors.stop_walks))
    is_near = totals(owners, has_service[connectors.walk_stop], len(demand.ids)) > 0

    # A trip from or to somewhere with no service is laid at that end, and not also at the other.
    is_lost = np.isinf(assignment.seconds)
    at_origin = is_lost & (is_near[demand.targets] | ~is_near[demand.origins])
    at_target = is_lost & (is_near[demand.origins] | ~is_near[demand.targets])
    leaving = totals(demand.origins[at_origin], demand.trips[at_origin], len(demand.ids))
    arriving = totals(demand.targets[at_target], demand.trips[at_target], len(demand.ids))

    rows = network[demand.between].take(demand.rows_in(network)).to_pylist()
    return [
        described(rows[end])
        | {
            "leaving": float(leaving[end]),
            "arriving": float(arriving[end]),
            "reason": "no connection" if is_near[end] else "no service within a walk",
        }
        for end in _largest_first(leaving + arriving)
    ]


def _largest_first(amounts: Floats) -> list[int]:
    rounded = np.round(amounts, 6)
    return [index for index in np.argsort(-rounded, kind="stable").tolist() if rounded[index] > 0]
