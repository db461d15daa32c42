"""Fares v2: products, leg rules and transfer rules, with their networks, areas and timeframes."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.model.columns import NONE, build_table, rows_of
from graph.model.schema import TABLES
from graph.support.money import to_minor
from loaders.gtfs.fares import MAX_PRICE
from loaders.gtfs.feed import Feed, keyed, referring
from loaders.gtfs.fields import DAY, bad_limits, clock, codes, whole_numbers
from loaders.gtfs.money import with_currency
from loaders.tables import Table

_TIMEFRAME_COLUMNS = ("from_timeframe_group_id", "to_timeframe_group_id")
_LEG_COLUMNS = ("network_id", "from_area_id", "to_area_id", *_TIMEFRAME_COLUMNS)


def read_fares_v2(feed: Feed, tables: Mapping[str, pa.Table]) -> dict[str, pa.Table]:
    """The tables of Fares v2, which are empty for a feed without it."""
    media = keyed(feed.optional("fare_media.txt", "fare_media_id"), "fare_media_id")
    products = _products(feed, tables["rider_categories"], media)
    timeframes = _timeframes(feed, tables["services"])
    areas = feed.optional("stop_areas.txt", "area_id", "stop_id")
    areas = referring(areas, "stop_id", tables["stops"]["id"], "stops.txt")
    areas = areas.skip(~areas.filled("area_id"), "area_id is blank")
    legs = _leg_rules(feed, products, timeframes)
    _name_what_is_not_supported(feed, legs)

    agency_ids = tables["agencies"]["id"].to_pylist()
    currencies = products["currency"].to_pylist()
    return {
        "fare_media": build_table(
            "fare_media",
            {
                "id": media["fare_media_id"],
                "name": media["fare_media_name"],
                "type": codes(media, "fare_media_type", range(5), default=np.nan),
            },
        ),
        "fare_products": build_table(
            "fare_products",
            {
                "product_id": products["fare_product_id"],
                "name": products["fare_product_name"],
                "rider_category_id": products["rider_category_id"],
                "media_id": products["fare_media_id"],
                "amount": list(map(to_minor, products.numbers("amount").values, currencies)),
                "currency": currencies,
            },
        ),
        "timeframes": build_table(
            "timeframes",
            {
                "group_id": timeframes["timeframe_group_id"],
                "service_id": timeframes["service_id"],
                "start_time": np.nan_to_num(timeframes.parse("start_time", clock).values),
                "end_time": np.nan_to_num(timeframes.parse("end_time", clock).values, nan=DAY),
            },
        ),
        "stop_areas": build_table("stop_areas", {"area_id": areas["area_id"], "stop_id": areas["stop_id"]}),
        "fare_leg_rules": _leg_rules_table(legs, agency_ids),
        "fare_leg_join_rules": _join_rules(feed, tables),
        "fare_transfer_rules": _transfer_rules(feed, products, agency_ids),
    }


def _products(feed: Feed, categories: pa.Table, media: Table) -> Table:
    table = feed.optional("fare_products.txt", "fare_product_id", "amount", "currency")
    table = with_currency(table, "currency", "amount")
    table = table.skip(~table.filled("fare_product_id"), "fare_product_id is blank")
    is_amount = np.abs(table.numbers("amount").values) <= MAX_PRICE
    table = table.skip(~is_amount, "amount is not one like 1.40", "amount")
    table = referring(table, "rider_category_id", categories["id"], "rider_categories.txt", required=False)
    return referring(table, "fare_media_id", media["fare_media_id"], "fare_media.txt", required=False)


def _timeframes(feed: Feed, services: pa.Table) -> Table:
    table = feed.optional("timeframes.txt", "timeframe_group_id", "service_id")
    table = referring(table, "service_id", services["id"], "calendar.txt or calendar_dates.txt")
    table = table.skip(~table.filled("timeframe_group_id"), "timeframe_group_id is blank")
    for column in ("start_time", "end_time"):
        values, bad, _ = table.parse(column, clock)
        table = table.skip(bad | (values > DAY), f"{column} is not a time up to 24:00:00", column)
    return table


def _leg_rules(feed: Feed, products: Table, timeframes: Table) -> Table:
    table = feed.optional("fare_leg_rules.txt", "fare_product_id")
    table = referring(table, "fare_product_id", products["fare_product_id"], "fare_products.txt")
    table = table.skip(
        _names_a_discount(table, products), "a leg with a negative price is not supported", "fare_product_id"
    )
    for column in _TIMEFRAME_COLUMNS:
        table = referring(table, column, timeframes["timeframe_group_id"], "timeframes.txt", required=False)
    _, bad = whole_numbers(table, "rule_priority")
    return table.skip(bad, "rule_priority is not a whole number", "rule_priority")


def _leg_rules_table(legs: Table, agency_ids: list[str]) -> pa.Table:
    columns = {
        "group_id": legs["leg_group_id"],
        "network_id": legs["network_id"],
        "from_area_id": legs["from_area_id"],
        "to_area_id": legs["to_area_id"],
        "from_timeframe_id": legs["from_timeframe_group_id"],
        "to_timeframe_id": legs["to_timeframe_group_id"],
        "product_id": legs["fare_product_id"],
        "agency_ids": [agency_ids] * len(legs),
    }
    if "rule_priority" in legs.columns:
        priorities, _ = whole_numbers(legs, "rule_priority")
        columns["priority"] = np.nan_to_num(priorities)
    return build_table("fare_leg_rules", columns)


def _join_rules(feed: Feed, tables: Mapping[str, pa.Table]) -> pa.Table:
    table = feed.optional("fare_leg_join_rules.txt", "from_network_id", "to_network_id")
    for end in ("from", "to"):
        table = referring(table, f"{end}_network_id", tables["routes"]["network_id"], "the routes' networks")
        table = referring(table, f"{end}_stop_id", tables["stops"]["id"], "stops.txt", required=False)
    has_one_stop = table.filled("from_stop_id") != table.filled("to_stop_id")
    table = table.skip(has_one_stop, "from_stop_id and to_stop_id must both be given, or neither")
    columns = TABLES["fare_leg_join_rules"].names
    return build_table("fare_leg_join_rules", {name: table[name] for name in columns})


def _names_a_discount(rules: Table, products: Table) -> np.ndarray:
    """The rules whose product has a negative amount."""
    discounts = products["fare_product_id"].filter(products.numbers("amount").values < 0)
    return np.asarray(rows_of(rules["fare_product_id"], discounts) != NONE)


def _transfer_rules(feed: Feed, products: Table, agency_ids: list[str]) -> pa.Table:
    table = feed.optional("fare_transfer_rules.txt", "fare_transfer_type")
    table = referring(
        table, "fare_product_id", products["fare_product_id"], "fare_products.txt", required=False
    )
    unknown = ~np.isin(table.numbers("fare_transfer_type").values, (0, 1, 2))
    table = table.skip(unknown, "fare_transfer_type is not 0, 1 or 2", "fare_transfer_type")
    _, bad = whole_numbers(table, "duration_limit", 7 * DAY * 60)
    table = table.skip(bad, "duration_limit is not a number of seconds", "duration_limit")
    untyped = table.filled("duration_limit") & ~np.isin(table.numbers("duration_limit_type").values, range(4))
    table = table.skip(
        untyped, "a duration_limit needs a duration_limit_type of 0 to 3", "duration_limit_type"
    )
    bad = bad_limits(table, "transfer_count")
    table = table.skip(bad, "transfer_count is neither -1 nor a whole number", "transfer_count")

    cause = (
        "a discount is taken off the next leg's own price and no further, so it needs fare_transfer_type 1"
    )
    misplaced = _names_a_discount(table, products) & (table.numbers("fare_transfer_type").values != 1)
    table.warn(misplaced, f"{cause}; here it counts as 0", "fare_product_id")
    return build_table(
        "fare_transfer_rules",
        {
            "from_group_id": table["from_leg_group_id"],
            "to_group_id": table["to_leg_group_id"],
            "transfer_count": whole_numbers(table, "transfer_count")[0],
            "duration": whole_numbers(table, "duration_limit")[0],
            "duration_type": whole_numbers(table, "duration_limit_type", 3)[0],
            "type": table.numbers("fare_transfer_type").values,
            "product_id": table["fare_product_id"],
            "agency_ids": [agency_ids] * len(table),
        },
    )


def _name_what_is_not_supported(feed: Feed, legs: Table) -> None:
    known = {*_LEG_COLUMNS, "leg_group_id", "fare_product_id", "rule_priority"}
    for column in sorted(legs.columns.keys() - known):
        legs.warn(
            legs.filled(column), f"{column} is not supported, so these rules hold regardless of it", column
        )
    if any(legs.filled(column).any() for column in _TIMEFRAME_COLUMNS):
        stops = feed.required("stops.txt", "stop_id")
        agencies = feed.required("agency.txt", "agency_timezone")
        elsewhere = stops.filled("stop_timezone") & (
            rows_of(stops["stop_timezone"], agencies["agency_timezone"]) == NONE
        )
        stops.warn(elsewhere, "timeframes follow the agency's time zone, not stop_timezone", "stop_timezone")


def with_networks(feed: Feed, routes: pa.Table) -> pa.Table:
    """A route's network is given in routes.txt or in route_networks.txt."""
    table = feed.optional("route_networks.txt", "network_id", "route_id")
    table = referring(table, "route_id", routes["id"], "routes.txt")
    listed = table["network_id"].take(pc.index_in(routes["id"], value_set=table["route_id"]))
    place = routes.schema.get_field_index("network_id")
    return routes.set_column(place, "network_id", pc.coalesce(listed, routes["network_id"]))
