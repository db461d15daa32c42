"""What a load says about prices: which rides have none, and which fares may price too many."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import groupby, pairwise, product
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from graph import Network
from graph.model.leg_rules import LegMatcher, Row, rules_by_feed, stop_areas
from graph.model.runs import pattern_offsets
from graph.support.money import decimals, to_major
from loaders.gtfs.riders import is_cheaper
from loaders.report import LoadError, Report, listed, quoted

Zones = tuple[str, ...]  # of a stop: its zone or none, or in Fares v2 its areas


class Ride(NamedTuple):
    origin: Zones
    destination: Zones
    passed: frozenset[str]


def leave_out_fares(network: Network, names: Sequence[str]) -> Network:
    """Less those v1 fares and v2 products, and the rules that name them."""
    known = [*network["fares"]["id"].to_pylist(), *network["fare_products"]["product_id"].to_pylist()]
    for name in names:
        if name not in known:
            raise LoadError(
                f"There is no fare {quoted(name)} to leave out. The fares are: {listed(known) or 'none'}."
            )
    columns = {"fares": "id", "fare_rules": "fare_id", "fare_riders": "fare_id"}
    columns |= dict.fromkeys(("fare_products", "fare_leg_rules", "fare_transfer_rules"), "product_id")
    unwanted = pa.array(names, pa.string())
    return network.with_tables(
        {
            table: network[table].filter(pc.invert(pc.is_in(network[table][column], value_set=unwanted)))
            for table, column in columns.items()
        }
    )


def check_prices(network: Network, report: Report) -> None:
    """For the ordinary rider. A network with no fares at all has nothing to be told."""
    leg_rules = network["fare_leg_rules"].to_pylist()
    on_v2 = {agency for rule in leg_rules for agency in rule["agency_ids"]}
    listed_fares = network["fares"].to_pylist()
    if not leg_rules and not listed_fares:
        return
    fares = [fare for fare in listed_fares if on_v2.isdisjoint(fare["agency_ids"])]
    if len(fares) < len(listed_fares):
        report.add("fare_attributes.txt", "not used where fare_leg_rules.txt gives the prices")
    fares = [fare for fare in fares if not fare["is_concession"]]
    _name_undercutting_fares(network, fares, report)

    routes = network["routes"].to_pylist()
    if v1_routes := [route for route in routes if route["agency_id"] not in on_v2]:
        zones = _v1_zones(network)
        _name_unpriced(network, v1_routes, zones, _v1_pricing(network, fares), "fare_rules.txt", report)
    stop_ids = network["stops"]["id"].to_pylist()
    for rules in rules_by_feed(leg_rules).values():
        own = [route for route in routes if route["agency_id"] in rules[0]["agency_ids"]]
        areas = {stop_ids[stop]: found for stop, found in stop_areas(network, rules).items()}
        _name_unpriced(network, own, areas, _v2_pricing(network, rules), "fare_leg_rules.txt", report)


def _name_undercutting_fares(network: Network, fares: list[Row], report: Report) -> None:
    ruled_ids = set(network["fare_rules"]["fare_id"].to_pylist())
    ruled = [fare for fare in fares if fare["id"] in ruled_ids]
    for fare in fares:
        if fare["id"] in ruled_ids:
            continue
        if dearer := [other["id"] for other in ruled if is_cheaper(fare, other)]:
            currency = fare["currency"]
            price = f"{to_major(fare['price'], currency):.{decimals(currency)}f} {currency}"
            report.add(
                "fare_attributes.txt",
                f"{quoted(fare['id'])} has no row in fare_rules.txt, so its {price} holds on every ride and "
                f"undercuts {listed(dearer)}. If it is not for everyone, leave it out with --without-fare",
            )


def _v1_zones(network: Network) -> dict[str, Zones]:
    """By stop. Without zone fares, a zone is only a label."""
    if not len(network["fare_zones"]):
        return {}
    stops = network["stops"].select(["id", "zone_id"]).to_pylist()
    return {stop["id"]: (stop["zone_id"],) for stop in stops if stop["zone_id"]}


def _v1_pricing(network: Network, fares: list[Row]) -> Callable[[Row, Ride], bool]:
    """Whether some fare covers a ride on a route."""
    rules = defaultdict(list)
    for rule in network["fare_rules"].to_pylist():
        rules[rule["fare_id"]].append(rule)
    offers = defaultdict(set)  # by agency, route, origin and destination: the zones that must be passed
    for fare in fares:
        own = rules[fare["id"]]
        contained = frozenset(rule["contains_id"] for rule in own) - {None}
        keys = [(rule["route_id"], rule["origin_id"], rule["destination_id"]) for rule in own]
        for agency, key in product(fare["agency_ids"], keys or [(None, None, None)]):
            offers[agency, *key].add(contained)

    def has_price(route: Row, ride: Ride) -> bool:
        ends = ((*ride.origin, None), (*ride.destination, None))
        keys = product([route["agency_id"]], (route["id"], None), *ends)
        return any(not zones or zones == ride.passed for key in keys for zones in offers.get(key, ()))

    return has_price


def _v2_pricing(network: Network, rules: list[Row]) -> Callable[[Row, Ride], bool]:
    """Whether some leg rule prices a ride on a route, at some time of day."""
    matcher = LegMatcher(rules)

    def defaults(table: str) -> set[str | None]:
        return {None, *(row["id"] for row in network[table].to_pylist() if row["is_default"])}

    categories = defaults("rider_categories")
    media = defaults("fare_media")
    on_sale = {
        row["product_id"]
        for row in network["fare_products"].to_pylist()
        if row["rider_category_id"] in categories and row["media_id"] in media
    }

    @cache
    def is_priced(network_id: str | None, origin: Zones, destination: Zones) -> bool:
        fitting = list(matcher.matching([network_id] if network_id else [], list(origin), list(destination)))
        always = [
            rank for rank, rule in fitting if not (rule["from_timeframe_id"] or rule["to_timeframe_id"])
        ]
        return any(rule["product_id"] in on_sale for rank, rule in fitting if rank >= max(always, default=0))

    return lambda route, ride: is_priced(route["network_id"], ride.origin, ride.destination)


def _name_unpriced(
    network: Network,
    routes: list[Row],
    zones: dict[str, Zones],
    has_price: Callable[[Row, Ride], bool],
    file: str,
    report: Report,
) -> None:
    """The routes with no priced ride, and the pairs of zones that are unpriced for another reason."""
    rides = _rides_by_route(network, zones)
    unpriced_routes = []
    priced_pairs: set[str] = set()
    on_priced_routes: Counter[str] = Counter()
    on_other_routes: Counter[str] = Counter()
    for route in routes:
        priced = {ride for ride in rides[route["id"]] if has_price(route, ride)}
        unpriced_pairs = sorted(set(map(_between, rides[route["id"]] - priced)))
        priced_pairs.update(map(_between, priced))
        if priced:
            on_priced_routes.update(unpriced_pairs)
        elif unpriced_pairs:
            unpriced_routes.append(route["id"])
            on_other_routes.update(unpriced_pairs if zones else ())

    if unpriced_routes:
        report.add(file, f"no ride has a price on these routes: {listed(unpriced_routes)}")
    pairs = [
        pair
        for pair, _ in (on_priced_routes + on_other_routes).most_common()
        if pair in on_priced_routes or pair not in priced_pairs
    ]
    if pairs:
        report.add(file, f"there are rides with no price in these zones: {listed(pairs, str)}")


def _between(ride: Ride) -> str:
    def name(zones: Zones) -> str:
        return " and ".join(map(quoted, zones)) or "no zone"

    if ride.origin != ride.destination:
        return f"from {name(ride.origin)} to {name(ride.destination)}"
    if not ride.origin:
        return "between stops with no zone"
    if len(ride.passed) > len(ride.origin):
        return f"out of {name(ride.origin)} and back"
    return f"within {name(ride.origin)}"


def _rides_by_route(network: Network, zones: dict[str, Zones]) -> dict[str, set[Ride]]:
    call_zones = [zones.get(stop, ()) for stop in network["calls"]["stop_id"].to_pylist()]
    bounds = pairwise(pattern_offsets(network["calls"]).tolist())
    rides_along = cache(lambda visited: set(_rides_along(visited)))
    rides: dict[str, set[Ride]] = defaultdict(set)
    for route, (start, end) in zip(network["patterns"]["route_id"].to_pylist(), bounds, strict=True):
        # Two calls in a row stand for any more in the same zone.
        visited = [zone for _, calls in groupby(call_zones[start:end]) for zone in list(calls)[:2]]
        rides[route] |= rides_along(tuple(visited))
    return rides


def _rides_along(visited: Sequence[Zones]) -> Iterator[Ride]:
    for board, origin in enumerate(visited):
        passed = frozenset(origin)
        for destination in visited[board + 1 :]:
            passed = passed.union(destination)
            yield Ride(origin, destination, passed)
