"""Both versions of fares, as GTFS files."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from graph import Network
from graph.model.columns import rows_of
from graph.support.money import decimals
from loaders.gtfs.columns import File, clock, named_in, picked

Rule = dict[str, Any]  # a row of `fare_rules`


def fare_files(network: Network, warnings: list[str]) -> Iterator[File]:
    """The files of both versions. What they cannot hold is added to `warnings`."""
    everyone = len(network["agencies"])
    yield from _version_1(network, everyone)
    if any(len(agencies) > 1 for agencies in network["fares"]["agency_ids"].to_pylist()):
        warnings.append(
            "A fare of several agencies names none. Validators ask for one, which would change it."
        )
    yield from _version_2(network)
    if any(len(agencies) < everyone for agencies in network["fare_leg_rules"]["agency_ids"].to_pylist()):
        warnings.append("Fares v2 cannot be kept to some agencies of one feed, so they will hold for all.")


def _amounts(table: pa.Table, column: str) -> pa.Array:
    rows = zip(table[column].to_pylist(), table["currency"].to_pylist(), strict=True)
    return pa.array([_amount(minor, currency) for minor, currency in rows], pa.string())


def _amount(minor: int | None, currency: str) -> str | None:
    """With exactly the decimals of its currency, as GTFS requires."""
    if minor is None:
        return None
    return f"{Decimal(minor).scaleb(-decimals(currency)):f}"


def _version_1(network: Network, everyone: int) -> Iterator[File]:
    """A fare names one agency or none, so one of several feeds' is kept to its routes by rules."""
    fares = network["fares"]
    rules = network["fare_rules"].to_pylist()
    agencies = fares["agency_ids"].to_pylist()
    for fare_id, own in zip(fares["id"].to_pylist(), agencies, strict=True):
        if 1 < len(own) < everyone:
            rules = _kept_to_agencies(rules, fare_id, own, network["routes"])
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

    riders = network["fare_riders"]
    currencies = fares["currency"].take(rows_of(riders["fare_id"], fares["id"]))
    prices = _amounts(riders.append_column("currency", currencies), "price")
    yield "fare_rider_categories", picked(riders, "fare_id", "rider_category_id") | {"price": prices}


def _kept_to_agencies(rules: list[Rule], fare_id: str, agencies: list[str], routes: pa.Table) -> list[Rule]:
    """All the rules, with that fare's repeated for each route of the agencies unless they name routes."""
    own = [rule for rule in rules if rule["fare_id"] == fare_id]
    if any(rule["route_id"] for rule in own):
        return rules
    route_ids = [route["id"] for route in routes.to_pylist() if route["agency_id"] in agencies]
    kept = [rule for rule in rules if rule["fare_id"] != fare_id]
    for rule in own or [{"fare_id": fare_id}]:
        kept += [rule | {"route_id": route_id} for route_id in route_ids]
    return kept


def _version_2(network: Network) -> Iterator[File]:
    columns = picked(
        network["rider_categories"],
        rider_category_id="id",
        is_default_fare_category="is_default",
    )
    categories = network["rider_categories"]
    columns["rider_category_name"] = pc.coalesce(categories["name"], categories["id"])
    yield "rider_categories", columns

    columns = picked(
        network["fare_media"], fare_media_id="id", fare_media_name="name", fare_media_type="type"
    )
    yield "fare_media", columns

    products = network["fare_products"]
    columns = picked(
        products,
        "rider_category_id",
        "currency",
        fare_product_id="product_id",
        fare_product_name="name",
        fare_media_id="media_id",
    )
    yield "fare_products", columns | {"amount": _amounts(products, "amount")}

    timeframes = network["timeframes"]
    hours = {end: clock(timeframes[end]) for end in ("start_time", "end_time")}
    yield "timeframes", picked(timeframes, "service_id", timeframe_group_id="group_id") | hours
    rules = network["fare_leg_rules"]
    areas = named_in(network["stop_areas"]["area_id"], rules["from_area_id"], rules["to_area_id"])
    yield "areas", {"area_id": areas}
    yield "stop_areas", picked(network["stop_areas"], "area_id", "stop_id")
    yield _leg_rules(rules)
    joins = network["fare_leg_join_rules"]
    yield "fare_leg_join_rules", picked(joins, *joins.column_names)
    yield _transfer_rules(network["fare_transfer_rules"])


def _leg_rules(rules: pa.Table) -> File:
    columns = picked(
        rules,
        "network_id",
        "from_area_id",
        "to_area_id",
        leg_group_id="group_id",
        fare_product_id="product_id",
        from_timeframe_group_id="from_timeframe_id",
        to_timeframe_group_id="to_timeframe_id",
    )
    # Whether the column is there at all changes what a blank matches.
    if rules["priority"].null_count < len(rules):
        columns["rule_priority"] = rules["priority"]
    return "fare_leg_rules", columns


def _transfer_rules(rules: pa.Table) -> File:
    columns = picked(
        rules,
        fare_transfer_type="type",
        fare_product_id="product_id",
        from_leg_group_id="from_group_id",
        to_leg_group_id="to_group_id",
        duration_limit="duration",
        duration_limit_type="duration_type",
    )
    within_group = pc.equal(rules["from_group_id"].fill_null(""), rules["to_group_id"].fill_null(""))
    counts = rules["transfer_count"]
    columns["transfer_count"] = pc.if_else(within_group, counts.fill_null(-1), counts)
    return "fare_transfer_rules", columns
