"""What a rider can look for on a map: addresses, streets and named places."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import pyarrow as pa

from graph.model.columns import build_table
from graph.model.schema import TABLES
from graph.support.geo import metres_apart
from graph.support.names import name_key
from loaders.osm.extract import Extract, Tags, Way
from loaders.osm.localities import Row, localities, stated_locality
from loaders.osm.named_streets import NamedStreets, Street, street_id
from loaders.osm.names import Names, other_names, street_names

# A place's category is the first of these that it has.
_KEYS = (
    *("place", "aeroway", "railway", "amenity", "tourism", "shop", "leisure", "historic", "healthcare"),
    *("office", "craft", "club", "natural", "man_made", "landuse", "building"),
)
# Of these keys, other values are tracks, runways and the like. Stops are the feed's to name.
_ONLY = {"railway": {"station", "halt"}, "aeroway": {"aerodrome", "terminal"}}
_NO_DESTINATIONS = {
    *("natural=coastline", "natural=tree", "man_made=pipeline", "man_made=survey_point"),
    *("amenity=vending_machine", "amenity=shelter", "amenity=bench", "tourism=information"),
    *("place=country", "place=state", "place=region", "place=province", "place=county", "place=sea"),
}
_NUMBER = "addr:housenumber"
_SAME_DOOR = 300  # metres within which an address that is mapped twice is one
_SAME_PLACE = 100  # likewise, for a name


class _Object(NamedTuple):
    osm_id: str
    tags: Tags
    lat: float
    lon: float


def read_places(extract: Extract, named_streets: NamedStreets) -> pa.Table:
    places = []
    doors = []
    addresses = []
    for each in _objects(extract):
        tags = each.tags
        columns = _address_columns(each)
        category = _category(tags) if _is_a_name(tags.get("name", "")) else None
        if category:
            own = {"id": f"map:{each.osm_id}", "kind": "place", "category": category, "name": tags["name"]}
            places.append(columns | own | _name_columns(other_names(tags)))
        if columns["street"] and columns["house_number"]:
            doors.append(_door(each, columns["street"]))
            addresses.append(columns | {"is_tenant": "name" in tags})
    streets, door_streets = named_streets.joined(doors)
    rows = [*map(_street_row, streets), *_distinct_places(places), *_addresses(addresses, door_streets)]
    table = {name: [row.get(name) for row in rows] for name in TABLES["map_places"].names}
    return build_table("map_places", table | {"locality": localities(rows) if rows else []})


def _objects(extract: Extract) -> Iterator[_Object]:
    for node in extract.nodes("name", _NUMBER):
        yield _Object(f"node/{node.id}", node.tags, node.lat, node.lon)
    # Streets are most of the named ways, and are known already.
    ways = extract.ways("name", _NUMBER, also=(_NUMBER, *_KEYS))
    for way in chain(ways, extract.multipolygons("name", _NUMBER, wanted=_is_wanted)):
        yield _Object(way.osm_id, way.tags, *_centre(way))


def _is_wanted(tags: Tags) -> bool:
    return _NUMBER in tags or _category(tags) is not None


def _is_a_name(text: str) -> bool:
    """Not the number of a plot or a wing."""
    return len(text) > 3 or any(letter.isalpha() for letter in text)


def _centre(way: Way) -> tuple[float, float]:
    if not way.is_closed and len(way.pieces) == 1:
        return way.pieces[0][len(way.pieces[0]) // 2][1:]
    _, lats, lons = zip(*chain.from_iterable(way.pieces), strict=True)
    return (min(lats) + max(lats)) / 2, (min(lons) + max(lons)) / 2


def _category(tags: Tags) -> str | None:
    if tags.get("public_transport") in ("platform", "stop_position") and "railway" not in tags:
        return None
    for key in _KEYS:
        if key in tags and (key not in _ONLY or tags[key] in _ONLY[key]):
            category = f"{key}={tags[key]}"
            return None if category in _NO_DESTINATIONS else category
    return None


def _address_columns(each: _Object) -> Row:
    return {
        "street": each.tags.get("addr:street") or each.tags.get("addr:place"),
        "house_number": each.tags.get(_NUMBER),
        "postcode": each.tags.get("addr:postcode"),
        "lat": round(each.lat, 7),
        "lon": round(each.lon, 7),
        **stated_locality(each.tags),
    }


def _name_columns(names: Names) -> Row:
    return {"languages": [language for language, _ in names], "other_names": [name for _, name in names]}


def _door(each: _Object, street: str) -> Street:
    box = (each.lon, each.lat, each.lon, each.lat)
    middles = [(False, each.lat, each.lon)]
    name = street.rpartition(",")[2].strip() or street  # some have a building's name before it
    return Street(street_id(each.osm_id), name, *box, middles, street_names(each.tags))


def _street_row(street: Street) -> Row:
    lat, lon = street.middle()
    row = {"id": street.id, "kind": "street", "name": street.name, "lat": round(lat, 7), "lon": round(lon, 7)}
    return row | _name_columns(street.names)


def _distinct_places(places: list[Row]) -> Iterator[Row]:
    """A school may be mapped as a point, as grounds and as buildings. The one with most names stands."""
    kept: dict[tuple[str, int], list[Row]] = defaultdict(list)
    for place in sorted(
        places, key=lambda row: (row["category"].startswith("building"), -len(row["languages"]))
    ):
        band = round(place["lat"] * 100)  # so that a chain's branches are not all compared
        namesakes = [other for beside in (-1, 0, 1) for other in kept[place["name"], band + beside]]
        if not any(_are_one(place, other) for other in namesakes):
            kept[place["name"], band].append(place)
            yield place


def _are_one(place: Row, other: Row) -> bool:
    is_alike = place["category"] == other["category"] or place["category"].startswith("building")
    return is_alike and _metres(place, other) <= _SAME_PLACE


def _addresses(addresses: list[Row], streets: list[Street]) -> Iterator[Row]:
    """Each once: a building's own before that of a shop in it. An address's id starts with its street's."""
    kept: dict[str, list[Row]] = defaultdict(list)
    for address, street in sorted(
        zip(addresses, streets, strict=True), key=lambda pair: pair[0]["is_tenant"]
    ):
        for number in re.split("[,;]", address["house_number"]):
            if not (key := name_key(number)):
                continue
            own_id = f"{street.id}/{key.replace(' ', '-')}"
            twins = kept[own_id]
            if not any(_metres(address, twin) <= _SAME_DOOR for twin in twins):
                twins.append(address)
                suffix = f"~{len(twins)}" if len(twins) > 1 else ""
                yield address | {"id": own_id + suffix, "kind": "address", "house_number": number.strip()}


def _metres(row: Row, other: Row) -> float:
    return metres_apart(row["lat"], row["lon"], other["lat"], other["lon"])
