"""Both versions of fares, as GTFS files."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from graph import Network
from graph.support.money import to_major
from loaders.gtfs.columns import File, clock, picked


def fare_files(network: Network, warnings: list[str]) -> Iterator[File]:
    everyone = len(network["agencies"])
    yield from _version_1(network, everyone)
    yield from _version_2(network)
    if any(len(agencies) < everyone for agencies in network["fare_leg_rules"]["agency_ids"].to_pylist()):
        warnings.append("Fares v2 cannot be kept to some agencies of one feed, so they will hold for all.")


def _amounts(table: pa.Table, column: str) -> pa.Array:
    return pa.array(map(to_major, table[column].to_pylist(), table["currency"].to_pylist()), pa.float64())


def _version_1(network: Network, everyone: int) -> Iterator[File]:
    """A fare names one agency or none, so one of several feeds' is kept to its routes by rules."""
    fares = network["fares"]
    rules = network["fare_rules"].to_pylist()
    agencies = fares["agency_ids"].to_pylist()
    for fare_id, own in zip(fares["id"].to_pylist(), agencies, strict=True):
        if 1 < len(own) < everyone and not any(
            rule["fare_id"] == fare_id and rule["route_id"] for rule in rules
        ):
            routes = [route["id"] for route in network["routes"].to_pylist() if route["agency_id"] in own]
            others = [rule for rule in rules if rule["fare_id"] != fare_id]
            its = [rule for rule in rules if rule["fare_id"] == fare_id] or [{"fare_id": fare_id}]
            rules = others + [rule | {"route_id": route} for rule in its for route in routes]
    columns = picked(
        fares,
        "transfers",
        fare_id="id",
        currency_type="currency",
        payment_method="paid_before_boarding",
        transfer_duration="duration",
    )
    lone = pa.array([own[0] if len(own) == 1 else None for own in agencies], pa.string())
    yield "fare_attributes", columns | {"price": _amounts(fares, "price"), "agency_id": lone}
    table = pa.Table.from_pylist(rules, network["fare_rules"].schema)
    yield "fare_rules", picked(table, *table.column_names)


def _version_2(network: Network) -> Iterator[File]:
    products, frames, legs, changes = (
        network[name] for name in ("fare_products", "timeframes", "fare_leg_rules", "fare_transfer_rules")
    )
    yield (
        "rider_categories",
        picked(
            network["rider_categories"],
            rider_category_id="id",
            rider_category_name="name",
            is_default_fare_category="is_default",
        ),
    )
    yield (
        "fare_media",
        picked(network["fare_media"], fare_media_id="id", fare_media_name="name", fare_media_type="type"),
    )
    columns = picked(
        products,
        "rider_category_id",
        "currency",
        fare_product_id="product_id",
        fare_product_name="name",
        fare_media_id="media_id",
    )
    yield "fare_products", columns | {"amount": _amounts(products, "amount")}
    hours = {end: clock(frames[end]) for end in ("start_time", "end_time")}
    yield "timeframes", picked(frames, "service_id", timeframe_group_id="group_id") | hours
    yield "areas", {"area_id": pc.unique(network["stop_areas"]["area_id"])}
    yield "stop_areas", picked(network["stop_areas"], "area_id", "stop_id")

    renamed = {f"{end}_timeframe_group_id": f"{end}_timeframe_id" for end in ("from", "to")}
    # Whether the column is there at all changes what a blank matches.
    renamed |= {"rule_priority": "priority"} if legs["priority"].null_count < len(legs) else {}
    same = ("network_id", "from_area_id", "to_area_id")
    yield (
        "fare_leg_rules",
        picked(legs, *same, leg_group_id="group_id", fare_product_id="product_id", **renamed),
    )
    groups = {f"{end}_leg_group_id": f"{end}_group_id" for end in ("from", "to")}
    limits = {"duration_limit": "duration", "duration_limit_type": "duration_type"}
    within_group = pc.equal(*(changes[name].fill_null("") for name in groups.values()))
    counts = pc.if_else(within_group, changes["transfer_count"].fill_null(-1), changes["transfer_count"])
    columns = picked(changes, fare_transfer_type="type", fare_product_id="product_id", **groups, **limits)
    yield "fare_transfer_rules", columns | {"transfer_count": counts}
