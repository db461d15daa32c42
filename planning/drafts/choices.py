"""What a planner chooses in making a scenario, and the times that are written there."""

from typing import Annotated
from zoneinfo import available_timezones

from pydantic import AfterValidator, Field, field_validator

from planning.inputs.settings import Clock, Section

__all__ = ["Choices", "Clock", "Headway"]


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
    """Add a plan's lines to the routes that it would replace, and not in their place."""
    timezone: str = "UTC"
    """Of a timetable with no base."""

    @field_validator("timezone")
    @classmethod
    def _known(cls, name: str) -> str:
        if name not in available_timezones():
            raise ValueError("Give a time zone like Asia/Tehran")
        return name
