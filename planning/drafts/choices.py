"""What a planner chooses in making a scenario, and the times that are written there."""

import datetime as dt
from typing import Annotated, Any
from zoneinfo import available_timezones

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from graph.support.clock import parse_clock
from planning.inputs.settings import Section


def _clock(value: Any) -> Any:
    if not isinstance(value, str | dt.time):
        raise ValueError('Give times in quotes, like "05:30"')
    return parse_clock(str(value))


Clock = Annotated[int, BeforeValidator(_clock)]
"""Written like "05:30", and held as seconds of the service day."""
Headway = Annotated[int, Field(ge=10, le=86_400)]


class Choices(Section):
    """What a plan leaves open."""

    start: Clock = 6 * 3600
    """When the first trips of a line or hub plan leave."""
    headway: Headway | None = None
    """Of a hub plan's lines."""
    mode: Annotated[str, AfterValidator(str.upper)] | None = None
    route: str | None = None
    """The one that a headway plan is for, if its study had a line of its own."""
    keep_routes: bool = False
    """Add a line plan's lines to the routes that it studied, and not in their place."""
    timezone: str = "UTC"
    """Of a timetable with no base."""

    @field_validator("timezone")
    @classmethod
    def _known(cls, name: str) -> str:
        if name not in available_timezones():
            raise ValueError("Give a time zone like Asia/Tehran")
        return name
