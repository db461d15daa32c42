"""What a rider asks."""

from dataclasses import KW_ONLY, dataclass
from datetime import datetime

from graph import MasirError

MAX_TRANSFERS = 30
MAX_TRAVEL_TIME = 7 * 86_400
YEARS = range(1970, 9001)

CRITERIA = ("time", "fare", "changes")
_SYNONYMS = {"cost": "fare", "transfers": "changes"}


class QueryError(MasirError):
    """The query cannot be answered as it is put."""


class UnknownPlaceError(QueryError):
    """No stop has this id or name."""


@dataclass(frozen=True)
class Query:
    from_place: str
    """A stop's or station's id, its name, or `lat,lon`."""
    to_place: str
    time: datetime | None = None
    """The earliest departure: now if None, and the network's local time if naive."""
    _: KW_ONLY
    max_transfers: int | None = None
    max_travel_time: int | None = None
    """Seconds from `time` to the latest arrival that counts."""
    criteria: tuple[str, ...] = CRITERIA
    timeout: float = 10.0
    """Seconds after which the search returns what it has, marked as not complete."""

    def __post_init__(self) -> None:
        if self.time and self.time.year not in YEARS:
            raise QueryError(f"The time must be in the years {YEARS[0]} to {YEARS[-1]}.")
        if self.max_transfers is not None and not 0 <= self.max_transfers <= MAX_TRANSFERS:
            raise QueryError(f"The most transfers must be 0 to {MAX_TRANSFERS}, not {self.max_transfers}.")
        if self.max_travel_time is not None and not 0 <= self.max_travel_time <= MAX_TRAVEL_TIME:
            raise QueryError(
                f"The longest travel time must be 0 to {MAX_TRAVEL_TIME} s, not {self.max_travel_time}."
            )
        if not 0 <= self.timeout <= 86_400:
            raise QueryError(f"The timeout must be 0 to 86400 s, not {self.timeout}.")
        criteria = tuple(dict.fromkeys(_SYNONYMS.get(name, name) for name in self.criteria))
        if "time" not in criteria or not set(criteria) <= set(CRITERIA):
            raise QueryError(
                f"The criteria must be time, with or without fare and changes, not {self.criteria}."
            )
        object.__setattr__(self, "criteria", criteria)


def parse_time(text: str) -> datetime:
    """ISO 8601. An offset's plus sign may have become a space, as it does in a URL that is not escaped."""
    for spelling in (text.strip(), "+".join(text.strip().rsplit(" ", 1))):
        try:
            return datetime.fromisoformat(spelling)
        except ValueError:
            continue
    raise QueryError(f"{text!r} is not a time like 2024-05-17T08:30 or 2024-05-17T08:30:00+03:30.")
