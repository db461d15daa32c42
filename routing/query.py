"""What a rider asks."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime
from typing import Literal, get_args

from graph import MasirError

MAX_TRANSFERS = 30  # on a timetable; a higher limit means this one
MAX_TRAVEL_TIME = 7 * 86_400  # on a timetable
MAX_LABELS = 1 << 24
MAX_CRITERIA = 4
YEARS = range(1970, 9001)

CRITERIA = ("time", "fare", "changes")
_SYNONYMS = {"cost": "fare", "transfers": "changes"}

Method = Literal["exact", "ants", "epsilon"]


class QueryError(MasirError):
    """The query cannot be answered as it is put."""


class UnknownPlaceError(QueryError):
    """No stop has this id or name."""


@dataclass(frozen=True, kw_only=True)
class Colony:
    """The ant colony's parameters. The same ones, with the same seed, give the same answer."""

    ants: int = 40
    iterations: int | None = None
    """By default 1,000 on a link network, and 100 on a timetable."""
    alpha: float = 1.0
    """How much pheromone counts."""
    beta: float = 1.0
    """How much visibility counts."""
    rho: float = 0.05
    """How fast pheromone changes."""
    seed: int = 0

    def __post_init__(self) -> None:
        _check(
            self,
            ants=(1, 1_000),
            iterations=(1, 1e7),
            alpha=(0, 20),
            beta=(0, 20),
            rho=(0, 1),
            seed=(0, 2**63 - 1),
        )


@dataclass(frozen=True)
class Query:
    from_place: str
    """A stop's or station's id, its name, or `lat,lon`."""
    to_place: str
    time: datetime | None = None
    """The earliest departure: now if None, and local time if naive. A link network has no use for it."""
    _: KW_ONLY
    max_transfers: int | None = None
    max_travel_time: int | None = None
    """Seconds from `time` to the latest arrival that counts."""
    max_fare: float | None = None
    """In the network's currency. A journey with no price is over any limit."""
    criteria: Sequence[str] = CRITERIA
    """Up to four of time, fare (or cost), changes, and the additive columns of a link network."""
    method: Method = "exact"
    colony: Colony = field(default_factory=Colony)
    timeout: float = 10.0
    """Seconds after which the search returns what it has, marked as not complete."""
    max_labels: int = MAX_LABELS
    """Likewise, the most partial journeys that it may hold."""

    def __post_init__(self) -> None:
        if self.time and self.time.year not in YEARS:
            raise QueryError(f"The time must be in the years {YEARS[0]} to {YEARS[-1]}.")
        _check(
            self,
            max_transfers=(0, 1e6),
            max_travel_time=(0, 1e9),
            max_fare=(0, 1e15),
            timeout=(0, 86_400),
            max_labels=(1, 1 << 30),
        )
        if self.method not in get_args(Method):
            raise QueryError(f"The method must be one of {', '.join(get_args(Method))}, not {self.method!r}.")
        criteria = tuple(
            dict.fromkeys(_SYNONYMS.get(name.lower(), name.lower()) for name in listed(self.criteria))
        )
        if not 1 <= len(criteria) <= MAX_CRITERIA:
            raise QueryError(f"Give 1 to {MAX_CRITERIA} criteria, not {len(criteria)}.")
        object.__setattr__(self, "criteria", criteria)


def listed(names: Sequence[str]) -> tuple[str, ...]:
    """Names as a sequence, or as one text with commas."""
    return tuple(filter(None, map(str.strip, names.split(",") if isinstance(names, str) else names)))


def _check(owner: object, **ranges: tuple[float, float]) -> None:
    for name, (least, most) in ranges.items():
        value = getattr(owner, name)
        if value is not None and not least <= value <= most:
            raise QueryError(
                f"{name.replace('_', ' ').capitalize()} must be {least} to {most:,.0f}, not {value}."
            )


def parse_time(text: str) -> datetime:
    """ISO 8601. An offset's plus sign may have become a space, as it does in a URL that is not escaped."""
    for spelling in (text.strip(), "+".join(text.strip().rsplit(" ", 1))):
        try:
            return datetime.fromisoformat(spelling)
        except ValueError:
            continue
    raise QueryError(f"{text!r} is not a time like 2024-05-17T08:30 or 2024-05-17T08:30:00+03:30.")
