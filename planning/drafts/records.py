"""The part of each kind of result that says what to build. A scenario keeps it as its record."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError
from pydantic.alias_generators import to_camel

from planning.inputs.settings import StudyError

Seconds = Annotated[float, Field(ge=0, le=1e6)]
Stops = Annotated[list[str], Field(min_length=2)]


class _Part(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, allow_inf_nan=False)


class Place(_Part):
    id: str
    name: str
    lat: float | None = None
    lon: float | None = None
    x: float | None = None
    y: float | None = None


class _Link(_Part):
    origin: str = Field(alias="from")
    target: str = Field(alias="to")


class _Edge(_Link):
    seconds: Seconds


class _Track(_Link):
    hours: float | None = Field(ge=0)


class Ride(_Link):
    mode: str
    line: str | None
    seconds: Seconds | None


class _Service(_Part):
    line: str
    stops: Stops
    runs: int = Field(ge=1, le=100_000)
    hours: float = Field(ge=0, le=240)


class Site(Place):
    opened: bool
    dwell_seconds: Seconds
    between: tuple[str, str] | None = None


class HubPlan(_Part):
    kind: Literal["hubs"]
    hub_lines: list[Stops]
    spoke_lines: list[Stops]
    stops: list[Place]
    edges: list[_Edge]
    transfer_seconds: float = Field(ge=0, le=86_400)


class LinePlan(_Part):
    kind: Literal["lines"]
    period_hours: float = Field(gt=0)
    services: list[_Service]
    stops: list[Place]
    links: list[_Track]
    routes: list[str]


class StationPlan(_Part):
    kind: Literal["stations"]
    candidates: list[Site]
    existing: list[Place]
    rides: list[Ride]
    routes: list[str]
    radius_metres: float


class HeadwayPlan(_Part):
    kind: Literal["headways"]
    headways: list[Annotated[int, Field(ge=10)]]
    periods: list[Annotated[str, Field(pattern=r"^\d\d(:[0-5]\d){1,2}$")]]
    route: str | None
    stops: list[Place]
    run_seconds: tuple[list[Seconds], list[Seconds]] | None
    dwell_seconds: tuple[list[Seconds], list[Seconds]] | None


Plan = HubPlan | LinePlan | StationPlan | HeadwayPlan


def plan_of(result: Mapping[str, Any]) -> Plan:
    if isinstance(result, Mapping) and result.get("status") == "infeasible":
        raise StudyError("That study had no plan, so there is nothing to make a scenario of.")
    try:
        return TypeAdapter[Plan](Annotated[Plan, Field(discriminator="kind")]).validate_python(result)
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, fault["loc"][1:]))
        raise StudyError(
            f"result.json is not what `masir plan` writes. {where or 'kind'}: {fault['msg']}."
        ) from None
