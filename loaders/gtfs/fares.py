"""Fares v1, and the categories of riders, which both versions share."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.model.columns import NONE, build_table, rows_of
from graph.support.money import to_major, to_minor
from loaders.gtfs.feed import Feed, keyed, referring, respelt
from loaders.gtfs.fields import bad_limits, codes, whole_numbers
from loaders.gtfs.money import IN_TOMANS, with_bare_prices, with_currency
from loaders.tables import Table

MAX_PRICE = 1e10
MAX_CONTAINED_ZONES = 62  # the search keeps the zones passed as the bits of one integer
_ZONE_COLUMNS = ("origin_id", "destination_id", "contains_id")


def read_fares(feed: Feed, tables: Mapping[str, pa.Table]) -> dict[str, pa.Table]:
    """The `fares`, `fare_rules` and `fare_zones` tables."""
    fares = _sound_fares(feed, tables["agencies"])
    listed = feed.optional("fare_rules.txt", "fare_id")
    listed = respelt(listed, "fare_id", fares["fare_id"], "fare_attributes.txt")
    rules = referring(listed, "fare_id", fares["fare_id"], "the fares that were loaded")
    rules = referring(rules, "route_id", tables["routes"]["id"], "routes.txt", required=False)
    stop_zones = pc.unique(tables["stops"]["zone_id"]).drop_null()
    for column in _ZONE_COLUMNS:
        rules = respelt(rules, column, stop_zones, "stops.txt")
        nowhere = rules.filled(column) & (rows_of(rules[column], stop_zones) == NONE)
        rules.warn(nowhere, f"{column} is the zone_id of no stop, so the rule matches no ride", column)

    # A fare with no rules prices every ride, so one whose rules were all skipped must go too.
    had_rules = rows_of(fares["fare_id"], listed["fare_id"]) != NONE
    has_rules = rows_of(fares["fare_id"], rules["fare_id"]) != NONE
    fares = fares.skip(had_rules & ~has_rules, "none of the fare's rules could be used", "fare_id")
    too_many_zones = rows_of(fares["fare_id"], _over_the_zone_limit(rules)) != NONE
    cause = f"over {MAX_CONTAINED_ZONES} contains_id zones for one fare are not supported"
    fares = fares.skip(too_many_zones, cause, "fare_id")
    rules = rules.take(rows_of(rules["fare_id"], fares["fare_id"]) != NONE)

    zones = pa.concat_arrays([rules[column] for column in _ZONE_COLUMNS])
    if zones.null_count < len(zones):  # without zone fares, zone_id is only a label
        zones = pa.concat_arrays([stop_zones, zones])
    return {
        "fares": _fares_table(fares, tables["agencies"]),
        "fare_rules": build_table(
            "fare_rules", {name: rules[name] for name in ("fare_id", "route_id", *_ZONE_COLUMNS)}
        ),
        "fare_zones": build_table("fare_zones", {"id": pc.unique(zones).drop_null()}),
    }


def read_rider_categories(feed: Feed, fares: pa.Table) -> dict[str, pa.Table]:
    """The `rider_categories` and `fare_riders` tables. The second is from GTFS+, an extension."""
    table = keyed(feed.optional("rider_categories.txt", "rider_category_id"), "rider_category_id")
    riders = feed.dispensable("fare_rider_categories.txt", "fare_id", "rider_category_id")
    riders = referring(riders, "fare_id", fares["id"], "the fares that were loaded")
    riders = riders.skip(~riders.filled("rider_category_id"), "rider_category_id is blank")
    currencies = fares["currency"].take(rows_of(riders["fare_id"], fares["id"])).to_pylist()
    in_tomans = np.array([fare in feed.fares_in_tomans for fare in riders["fare_id"].to_pylist()], bool)
    riders = with_bare_prices(riders, "price", currencies, in_tomans)
    amounts = riders.numbers("price").values
    unreadable = riders.filled("price") & ~((amounts >= 0) & (amounts <= MAX_PRICE))
    riders = riders.skip(unreadable, "price is not an amount like 1.40", "price")
    currencies = fares["currency"].take(rows_of(riders["fare_id"], fares["id"])).to_pylist()
    prices = [
        None if np.isnan(amount) else to_minor(amount, currency)
        for amount, currency in zip(amounts[~unreadable], currencies, strict=True)
    ]

    categories = {
        "id": table["rider_category_id"],
        "name": pc.coalesce(table["rider_category_name"], table["rider_category_description"]),
        "is_default": codes(table, "is_default_fare_category", (0, 1)) == 1,
    }
    named = pc.unique(riders["rider_category_id"])
    unlisted = named.filter(rows_of(named, table["rider_category_id"]) == NONE)
    return {
        "rider_categories": pa.concat_tables(
            build_table("rider_categories", columns) for columns in (categories, {"id": unlisted})
        ),
        "fare_riders": build_table(
            "fare_riders",
            {"fare_id": riders["fare_id"], "rider_category_id": riders["rider_category_id"], "price": prices},
        ),
    }


def _over_the_zone_limit(rules: Table) -> pa.ChunkedArray:
    """The ids of those fares."""
    by_fare = pa.table({name: rules[name] for name in ("fare_id", "contains_id")}).group_by("fare_id")
    counted = by_fare.aggregate([("contains_id", "count_distinct")])
    return counted["fare_id"].filter(pc.greater(counted["contains_id_count_distinct"], MAX_CONTAINED_ZONES))


def _sound_fares(feed: Feed, agencies: pa.Table) -> Table:
    table = keyed(feed.optional("fare_attributes.txt", "fare_id", "price", "currency_type"), "fare_id")
    if agencies.num_rows > 1:  # a lone agency's id is often spelled differently in each file
        table = referring(table, "agency_id", agencies["id"], "agency.txt", required=False)
    table = with_currency(table, "currency_type", "price")
    feed.fares_in_tomans.update(table["fare_id"].filter(table.filled(IN_TOMANS)).to_pylist())
    prices = table.numbers("price").values
    table = table.skip(~((prices >= 0) & (prices <= MAX_PRICE)), "price is not an amount like 1.40", "price")
    for column in ("transfers", "transfer_duration"):
        table = table.skip(bad_limits(table, column), f"{column} is neither blank nor a whole number", column)
    return table


def _fares_table(table: Table, agencies: pa.Table) -> pa.Table:
    currencies = table["currency_type"].to_pylist()
    amounts = table.numbers("price").values
    prices = list(map(to_minor, amounts, currencies))
    rounded = ~np.isclose(list(map(to_major, prices, currencies)), amounts, rtol=1e-6)
    table.warn(rounded, "price has more decimals than its currency; rounded", "price")
    everyone = agencies["id"].to_pylist()
    return build_table(
        "fares",
        {
            "id": table["fare_id"],
            "price": prices,
            "currency": currencies,
            "paid_before_boarding": codes(table, "payment_method", (0, 1)) == 1,
            "transfers": whole_numbers(table, "transfers")[0],
            "duration": whole_numbers(table, "transfer_duration")[0],
            "agency_ids": [
                [agency] if agency in everyone else everyone for agency in table["agency_id"].to_pylist()
            ],
        },
    )
