"""What a study's vehicles are called."""

from collections.abc import Iterable

_NAMES = {"BUS": "bus", "COACH": "coach", "TRAM": "tram", "FERRY": "ferry"}
_NAMES |= dict.fromkeys(("TAXI", "CABLE_CAR", "AERIAL_LIFT", "FUNICULAR", "AIRPLANE"), "vehicle")
_PLURALS = {"bus": "buses", "coach": "coaches", "ferry": "ferries"}


def vehicle_of(modes: Iterable[str | None]) -> str:
    """The word that fits all of those modes. Rail has trains, and so has a mode that is not known."""
    names = {_NAMES.get(mode or "", "train") for mode in modes} or {"train"}
    return names.pop() if len(names) == 1 else "vehicle"


def plural(vehicle: str) -> str:
    return _PLURALS.get(vehicle, f"{vehicle}s")
