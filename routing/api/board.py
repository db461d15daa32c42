"""What a rider asks of a stop's board."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from graph.support.moments import When
from routing.api.query import MAX_SEARCH_WINDOW, Location, QueryError

MAX_RADIUS = 5_000
MAX_STOP_TIMES = 5_000

Events = Literal["departures", "arrivals", "both"]


@dataclass(frozen=True)
class BoardQuery:
    place: Location
    """A stop or a station; or with a radius, any place."""
    time: When | None = None
    _: KW_ONLY
    count: int = 10
    window: int = 0
    """Seconds from `time`. All within them are listed, even if they are more than `count`."""
    events: Events = "departures"
    earlier: bool = False
    """Whether to list those up to `time`, and not those from it."""
    page_cursor: str | None = None
    """From an earlier board; it stands for `time` and `earlier`."""
    radius: float | None = None
    """Metres within which other stops count too."""
    whole_place: bool = False
    """Whether a platform stands for its station, and a kerb for the one across the street too."""
    transit_modes: Sequence[str] = ()
    with_stops: bool = False
    """Whether to list where each departure goes on to, and where each arrival has been."""
    language: str | None = None

    def __post_init__(self) -> None:
        if self.count < 0:
            raise QueryError(f"A board cannot list {self.count} calls.")
        if not 0 <= self.window <= MAX_SEARCH_WINDOW:
            raise QueryError(f"A board's window must be 0 to {MAX_SEARCH_WINDOW:,} s, not {self.window}.")
        if self.radius is not None and not 0 <= self.radius <= MAX_RADIUS:
            raise QueryError(f"A board's radius must be 0 to {MAX_RADIUS:,} m, not {self.radius}.")
        if self.events not in ("departures", "arrivals", "both"):
            raise QueryError(f"A board lists departures, arrivals or both, not {self.events!r}.")
