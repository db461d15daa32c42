"""Who the ordinary rider is, in a feed that does not say: their category, their media and their fares."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

import pyarrow as pa

from loaders.gtfs.feed import Feed
from loaders.report import listed, quoted

Row = dict[str, Any]

_OPEN_MEDIA = (1, 3, 4)  # paper tickets, bank cards and apps, which anyone can get
_CONCESSION_SHARE = 2 / 3  # of the open price; a card's usual discount is smaller

_ORDINARY = re.compile(
    r"\b(adult|regular|full|standard|general|normal|plein|erwachsen|volwassen|voksen|vuxen|aikui|بزرگسال|عادی)"
)
_CONCESSION = re.compile(
    r"\b(child|kid|youth|young|junior|student|school|pupil|senior|elder|older|pension|disab|veteran|medicare"
    r"|reduc|réduit|discount|concession|low income|enfant|jeune|étudiant|niñ|joven|estudiante|kind|schüler"
    r"|ermäßig|jugend|کودک|دانش|سالمند)"
)
_LEG_KEY = ("network_id", "from_area_id", "to_area_id", "from_timeframe_id", "to_timeframe_id")


def with_ordinary_rider(feed: Feed, tables: Mapping[str, pa.Table]) -> dict[str, pa.Table]:
    """The tables that change: `rider_categories`, `fare_media` and `fares`."""
    categories = _default_categories(feed, tables)
    concession_media = _concession_media(tables)
    if concession_media:
        cause = (
            "with no rider categories, these are taken for concessions, and used only when a query names them"
        )
        feed.report.add(feed.label("fare_media.txt"), f"{cause}: {listed(concession_media)}")
    concessions = _concession_fares(tables, categories)
    if concessions:
        cause = "these fares are only for their rider categories, and used only when a query names one"
        feed.report.add(feed.label("fare_rider_categories.txt"), f"{cause}: {listed(concessions)}")

    def flagged(name: str, column: str, holds: Callable[[str], bool]) -> pa.Table:
        table = tables[name]
        flags = pa.array(map(holds, table["id"].to_pylist()), pa.bool_())
        return table.set_column(table.schema.get_field_index(column), column, flags)

    return {
        "rider_categories": flagged("rider_categories", "is_default", lambda name: name in categories),
        "fare_media": flagged("fare_media", "is_default", lambda name: name not in concession_media),
        "fares": flagged("fares", "is_concession", lambda name: name in concessions),
    }


def _words(*texts: str | None) -> str:
    return " ".join(filter(None, texts)).replace("_", " ").replace("-", " ").lower()


def _offers_by_leg(tables: Mapping[str, pa.Table]) -> Iterator[list[Row]]:
    """For each kind of leg, the products that can pay for it."""
    products = defaultdict(list)
    for product in tables["fare_products"].to_pylist():
        products[product["product_id"]].append(product)
    offers: dict[tuple[str | None, ...], list[Row]] = defaultdict(list)
    for rule in tables["fare_leg_rules"].to_pylist():
        offers[tuple(rule[column] for column in _LEG_KEY)] += products[rule["product_id"]]
    yield from offers.values()


def _default_categories(feed: Feed, tables: Mapping[str, pa.Table]) -> set[str]:
    """Those that the feed marks. Else the one named as the adults', or else the one that pays most."""
    categories = tables["rider_categories"].to_pylist()
    marked = {row["id"] for row in categories if row["is_default"]}
    in_use = {
        *tables["fare_products"]["rider_category_id"].to_pylist(),
        *tables["fare_riders"]["rider_category_id"].to_pylist(),
    }
    names = {row["id"]: _words(row["id"], row["name"]) for row in categories if row["id"] in in_use}
    candidates = [category for category, name in names.items() if not _CONCESSION.search(name)]
    if marked or not candidates:
        return marked

    dearest = _dearest_categories(tables, candidates)
    adults = [category for category in candidates if _ORDINARY.search(names[category])]
    if not adults and not dearest:  # the ordinary prices are those with no category
        return set()
    chosen = max(adults or candidates, key=lambda category: dearest[category])
    reason = "by its name" if adults else "since it pays the most"
    feed.report.add(
        feed.label("rider_categories.txt"),
        f"no row has is_default_fare_category 1, so {quoted(chosen)} is the default, {reason}",
    )
    return {chosen}


def _dearest_categories(tables: Mapping[str, pa.Table], candidates: Collection[str]) -> Counter[str]:
    """On how many kinds of leg each pays the most, of the legs that have no price for everyone."""
    has_open_prices = tables["fare_products"]["rider_category_id"].null_count > 0
    dearest: Counter[str] = Counter()
    for offers in _offers_by_leg(tables):
        riders = {offer["rider_category_id"] for offer in offers}
        is_for_one_group = has_open_prices and len(riders) == 1  # such as a school bus
        if None in riders or is_for_one_group:
            continue
        prices = [(each["amount"], each["rider_category_id"]) for each in offers]
        if prices := [price for price in prices if price[1] in candidates]:
            dearest[max(prices)[1]] += 1
    return dearest


def _concession_media(tables: Mapping[str, pa.Table]) -> list[str]:
    """A feed with no rider categories may sell its concessions as media of their own, like a youth card."""
    products = tables["fare_products"].to_pylist()
    if any(product["rider_category_id"] for product in products):
        return []
    media = tables["fare_media"].to_pylist()
    named = {row["id"] for row in media if _names_a_concession(row["id"], row["name"])}
    open_media = {row["id"] for row in media if row["type"] in _OPEN_MEDIA} - named
    sold_openly = {product["product_id"] for product in products if product["media_id"] in open_media}
    ordinary = open_media | {each["media_id"] for each in products if each["product_id"] in sold_openly}

    with_full_fares = {
        product["media_id"]
        for product in products
        if not _names_a_concession(product["product_id"], product["name"])
    }
    only_reduced = {product["media_id"] for product in products} - with_full_fares
    suspects = (only_reduced | set(_undercutting(tables, open_media))) - ordinary
    concessions = [row["id"] for row in media if row["id"] in named | suspects]
    return concessions if len(concessions) < len(media) else []


def _names_a_concession(*texts: str | None) -> bool:
    words = _words(*texts)
    return bool(_CONCESSION.search(words)) and not _ORDINARY.search(words)


def _undercutting(tables: Mapping[str, pa.Table], open_media: Collection[str]) -> Iterator[str]:
    """The media on which some leg costs far less than on any that is open to all."""
    for offers in _offers_by_leg(tables):
        open_price = min((each["amount"] for each in offers if each["media_id"] in open_media), default=0)
        yield from (each["media_id"] for each in offers if each["amount"] < open_price * _CONCESSION_SHARE)


def _concession_fares(tables: Mapping[str, pa.Table], defaults: Collection[str]) -> list[str]:
    """The v1 fares whose own price is that of other riders, and that undercut an ordinary fare.

    Most feeds give a fare the adult's price, and list only the others in fare_rider_categories.txt.
    """
    riders = defaultdict(list)
    for row in tables["fare_riders"].to_pylist():
        riders[row["fare_id"]].append(row)
    if not riders:
        return []
    rules = defaultdict(set)
    for rule in tables["fare_rules"].to_pylist():
        fare_id = rule.pop("fare_id")
        rules[fare_id].add(tuple(rule.values()))

    def is_for_adults(fare: Row) -> bool:
        return any(row["rider_category_id"] in defaults for row in riders[fare["id"]])

    def is_for_others(fare: Row) -> bool:
        prices = {row["price"] for row in riders[fare["id"]]}
        return bool(prices) and prices <= {None, fare["price"]} and not is_for_adults(fare)

    def undercuts(fare: Row, other: Row) -> bool:
        own = rules[fare["id"]]
        theirs = rules[other["id"]]
        same_rides = not own or bool(own & theirs) or (not theirs and is_for_adults(other))
        return same_rides and is_cheaper(fare, other)

    fares = tables["fares"].to_pylist()
    ordinary = [fare for fare in fares if not is_for_others(fare)]
    return [
        fare["id"]
        for fare in filter(is_for_others, fares)
        if any(undercuts(fare, other) for other in ordinary)
    ]


def is_cheaper(fare: Row, other: Row) -> bool:
    """Of two v1 fares, for the rides of some agency."""
    is_rival = fare["currency"] == other["currency"] and set(fare["agency_ids"]) & set(other["agency_ids"])
    return bool(is_rival and fare["price"] < other["price"])
