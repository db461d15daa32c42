"""What the records of plans share. A record is the part of a result that says what to build."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import or_
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError
from pydantic.alias_generators import to_camel

from graph import Network
from planning.drafts.choices import Choices
from planning.drafts.draft import Draft
from planning.inputs.settings import StudyError

Seconds = Annotated[float, Field(ge=0, le=1e6)]
Stops = Annotated[list[str], Field(min_length=2)]


class Part(BaseModel):
    """Of a result.json. Keys that it does not name are passed over."""

    model_config = ConfigDict(alias_generator=to_camel, allow_inf_nan=False)


class Place(Part):
    id: str
    name: str
    lat: float | None = None
    lon: float | None = None
    x: float | None = None
    y: float | None = None


class Link(Part):
    origin: str = Field(alias="from")
    target: str = Field(alias="to")


class PlanRecord(Part):
    """Each kind of study has one, with a literal `kind`. A scenario keeps the one that made it."""

    kind: str

    @abstractmethod
    def draft(self, base: Network | None, choices: Choices) -> Draft:
        """The base with the plan built; or with no base, the plan alone."""


def read_record(result: Mapping[str, Any], records: Sequence[type[PlanRecord]]) -> PlanRecord:
    """A study's result, as whichever of those records has its kind."""
    if isinstance(result, Mapping) and result.get("status") == "infeasible":
        raise StudyError("That study had no plan, so there is nothing to make a scenario of.")
    any_record: Any = Annotated[reduce(or_, records), Field(discriminator="kind")]
    try:
        return TypeAdapter[PlanRecord](any_record).validate_python(result)
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, fault["loc"][1:])) or "kind"
        raise StudyError(f"result.json is not what `masir plan` writes. {where}: {fault['msg']}.") from None
