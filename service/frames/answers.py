"""A router's answers as tables. Columns are the JSON's keys, with a dot between nested ones."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from routing import Itinerary, Leg
from service.networks.legs import is_on_streets

Makers = dict[str, Callable[[], pd.DataFrame]]
Record = Mapping[str, Any]

_TIMES = {
    *("startTime", "endTime", "scheduledStartTime", "scheduledEndTime"),
    *("arrival", "departure", "scheduledArrival", "scheduledDeparture"),
}
# These come first, and are there even with no rows.
_ITINERARY = ("itinerary", "duration", "fare", "currency", "transfers", "lines", "tags")
_LEG = ("itinerary", "leg", "mode", "routeShortName", "from.name", "to.name", "duration")
_CALL = ("stopId", "name")
_TICKET = ("itinerary", "fareId", "amount", "currency", "legs")
_STEP = ("itinerary", "leg", "step", "relativeDirection", "streetName", "distance")
_APART = ("intermediateStops", "steps")  # a leg's, which have tables of their own
_REACHED = ("place.stopId", "place.name", "duration", "transfers")
_NOTES = (
    *("reason", "reasonCode", "complete", "exact", "warnings"),
    *("nextPageCursor", "previousPageCursor", "attribution"),
)


def answer_frames(answer: Record) -> Makers:
    """Empty, if it is no answer of a router's."""
    if "itineraries" in answer:
        tables = _plan_tables(answer)
    elif "all" in answer:
        tables = {"stops": (answer["all"], _REACHED)}
    elif "legGeometry" in answer:
        tables = {"calls": (_calls(answer), _CALL)}
    elif answer.get("type") == "FeatureCollection":
        tables = {"features": (list(map(_feature, answer["features"])), ())}
    else:
        return {}
    notes = {key: answer[key] for key in _NOTES if answer.get(key) is not None}
    return {name: _maker(rows, first, notes) for name, (rows, first) in tables.items()}


def _maker(rows: Sequence[Record], first: Sequence[str], notes: Record) -> Callable[[], pd.DataFrame]:
    def make() -> pd.DataFrame:
        frame = records_frame(rows, first)
        frame.attrs = dict(notes.items())
        return frame

    return make


def records_frame(rows: Sequence[Record], first: Sequence[str] = ()) -> pd.DataFrame:
    """Times are in the zone of the first place, since a column can have only one."""
    frame = pd.json_normalize(list(map(dict, rows)))
    frame = frame.reindex(columns=list(dict.fromkeys([*first, *frame.columns])))
    zones = (frame[name].iloc[0] for name in frame.columns if name.rpartition(".")[2] == "tz" and len(frame))
    zone = next((zone for zone in zones if isinstance(zone, str)), "UTC")
    for name in frame.columns:
        if name.rpartition(".")[2] in _TIMES:
            frame[name] = pd.to_datetime(frame[name], utc=True, format="ISO8601").dt.tz_convert(zone)
    return frame


def _plan_tables(plan: Record) -> dict[str, tuple[Sequence[Record], Sequence[str]]]:
    itineraries = []
    legs = []
    calls = []
    tickets = []
    steps = []
    for number, itinerary in enumerate(plan["itineraries"]):
        itineraries.append({"itinerary": number} | _itinerary(itinerary))
        for position, leg in enumerate(itinerary["legs"]):
            keys = {"itinerary": number, "leg": position}
            legs.append(keys | {key: value for key, value in leg.items() if key not in _APART})
            steps += [keys | {"step": order} | step for order, step in enumerate(leg.get("steps", ()))]
            if not is_on_streets(leg):
                calls += [keys | call for call in _calls(leg)]
        if itinerary["fare"]:
            tickets += [{"itinerary": number} | ticket for ticket in itinerary["fare"]["tickets"]]
    has_clock = "nextPageCursor" in plan or any("startTime" in each for each in itineraries)
    times = ("startTime", "endTime") if has_clock else ()
    return {
        "itineraries": (itineraries, (*_ITINERARY[:1], *times, *_ITINERARY[1:])),
        "legs": (legs, (*_LEG, *times)),
        "calls": (calls, (*_LEG[:2], *_CALL)),
        "tickets": (tickets, _TICKET),
        **({"steps": (steps, _STEP)} if steps else {}),
        **{name: (plan[name], ()) for name in ("disruptions", "alerts") if name in plan},
    }


def _itinerary(itinerary: Itinerary) -> dict[str, Any]:
    fare = itinerary["fare"]
    row = {key: value for key, value in itinerary.items() if key != "legs"}
    row["fare"] = fare["amount"] if fare else float("nan")
    row["currency"] = fare["currency"] if fare else None
    row["lines"] = ", ".join(_line(leg) for leg in itinerary["legs"] if leg["mode"] != "WALK")
    row["tags"] = ", ".join(itinerary["tags"])
    if zone := itinerary["legs"][0]["from"].get("tz"):
        row["tz"] = zone
    return row


def _line(leg: Leg) -> str:
    return leg.get("routeShortName") or leg.get("routeLongName") or leg["mode"].lower()


def _calls(leg: Record) -> list[dict[str, Any]]:
    return [leg["from"], *leg.get("intermediateStops", ()), leg["to"]]


def _feature(feature: Record) -> dict[str, Any]:
    geometry = feature.get("geometry") or {}
    identity = {"id": feature["id"]} if "id" in feature else {}
    return {**identity, **feature["properties"], "coordinates": geometry.get("coordinates")}
