"""`geocode` and `reverse-geocode`."""

import numpy as np
from pydantic import Field

from routing import Box, QueryError
from routing.api.answer import Match
from routing.api.query import listed
from service.api.parameters import CommaList
from service.motis.base import Call, Parameters, route
from service.motis.dialect import Json
from service.motis.modes import modes_of, wanted_modes

_OUR_TYPES = {"STOP": ("STOP", "STATION"), "ADDRESS": ("ADDRESS", "STREET"), "PLACE": ("PLACE",)}
_THEIR_TYPE = {ours: theirs for theirs, types in _OUR_TYPES.items() for ours in types}
_MOST_MATCHES = 500
_REVERSE_RADIUS = 1_000
_TOWN_LEVEL = 8  # among OpenStreetMap's administrative levels


class _Listing(Parameters):
    type: CommaList = None
    num_results: int = Field(10, ge=1, le=_MOST_MATCHES)

    def types(self) -> list[str]:
        names = listed((self.type or "").upper())
        if unknown := [name for name in names if name not in _OUR_TYPES]:
            raise QueryError(f"The types of place are {', '.join(_OUR_TYPES)}; not {unknown[0][:60]!r}.")
        return [ours for name in names for ours in _OUR_TYPES[name]]


class GeocodeParameters(_Listing):
    text: str
    place: str | None = None
    mode: CommaList = None
    min: str | None = None
    max: str | None = None


class ReverseParameters(_Listing):
    place: str = Field(min_length=1)


@route("geocode")
def geocode(call: Call, query: GeocodeParameters) -> list[Json]:
    wanted = wanted_modes(query.mode or None, call.warnings)
    box = Box.between(query.min or "", query.max or "") if query.min or query.max else None
    count = query.num_results if wanted is None and box is None else _MOST_MATCHES
    found = call.router.geocode(
        query.text, count=count, language=call.language, types=query.types(), near=query.place
    )
    matches = [_match(match, -match["score"]) for match in found if match["lat"] is not None]
    if wanted is not None:
        matches = [each for each in matches if "modes" not in each or not wanted.isdisjoint(each["modes"])]
    if box:
        matches = [each for each in matches if box.holds(np.array(each["lat"]), np.array(each["lon"]))]
    if len(found) == _MOST_MATCHES and len(matches) < query.num_results:
        call.warnings.append(f"Only the best {_MOST_MATCHES} matches were tried against the box and modes.")
    return matches[: query.num_results]


@route("reverse-geocode")
def reverse_geocode(call: Call, query: ReverseParameters) -> list[Json]:
    found = call.router.nearby(
        query.place,
        radius=_REVERSE_RADIUS,
        count=query.num_results,
        language=call.language,
        types=query.types(),
    )
    return [_match(match, match["distance"]) for match in found]


def _match(match: Match, score: float) -> Json:
    """In MOTIS the lower score is the better."""
    shown: Json = {
        "type": _THEIR_TYPE[match["type"]],
        "id": match["id"],
        "name": match["name"],
        "lat": match["lat"],
        "lon": match["lon"],
        "score": score,
        "tokens": [],
        "areas": [],
    }
    if shown["type"] == "STOP":
        shown["modes"] = modes_of((line["mode"], line.get("routeType")) for line in match["routes"])
    if "locality" in match:
        area = {"name": match["locality"], "adminLevel": _TOWN_LEVEL}
        shown["areas"] = [area | {"matched": False, "unique": True, "default": True}]
    if "postcode" in match:
        shown["zip"] = match["postcode"]
    for name in ("tz", "category", "street", "houseNumber"):
        if name in match:
            shown[name] = match[name]
    return shown
