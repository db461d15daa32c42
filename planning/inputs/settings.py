"""The settings that every study has, and how a mistake in them is told."""

import datetime as dt
import difflib
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from graph import MasirError, Subgraph
from graph.support.clock import parse_clock
from graph.support.digits import validate_in_any_digits
from graph.support.moments import read_date


def _clock(value: Any) -> Any:
    if not isinstance(value, str | dt.time):
        raise ValueError('Give times in quotes, like "05:30"')
    return parse_clock(str(value))


Clock = Annotated[int, BeforeValidator(_clock)]
"""Written like "05:30", and held as seconds of the service day."""


def _date(value: Any) -> Any:
    """As text, since TOML takes 1405-09-30 for a Gregorian date."""
    return read_date(value.isoformat()[:10] if isinstance(value, dt.date) else str(value))


Date = Annotated[dt.date, BeforeValidator(_date)]


class StudyError(MasirError):
    """The study cannot be solved as it is written."""


class Section(BaseModel):
    """A TOML file, or one of its tables."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="wrap")
    @classmethod
    def _in_any_digits(cls, values: Any, validate: Callable[[Any], Self]) -> Self:
        return validate_in_any_digits(values, validate)

    @classmethod
    def parse(cls, values: Mapping[str, Any], where: str = "study.toml") -> Self:
        """Raises a StudyError that explains the first few mistakes."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            mistakes = " ".join(cls._explain(fault) for fault in error.errors()[:5])
            raise StudyError(f"{where}: {mistakes}") from None

    @classmethod
    def _explain(cls, fault: Mapping[str, Any]) -> str:
        path, section = cls._locate(fault["loc"])
        key = ".".join(path)
        if fault["type"] == "extra_forbidden":
            return cls._explain_unknown(path, section)
        if fault["type"] == "missing":
            return f"{key} is needed."
        cause = str(fault["msg"]).removeprefix("Value error, ")
        return f"{key} = {fault['input']!r}: {cause}." if key else f"{cause}."

    @classmethod
    def _locate(cls, location: Sequence[str | int]) -> tuple[list[str], type["Section"]]:
        """The keys that lead to a mistake, and the innermost table on the way."""
        path: list[str] = []
        section: type[Section] = cls
        for name in location:
            if not isinstance(name, str):  # a place in a list
                continue
            path.append(name)
            kind = section.model_fields[name].annotation if name in section.model_fields else None
            inner = next(iter(get_args(kind)), kind)  # of a list of tables
            if not (isinstance(inner, type) and issubclass(inner, Section)):
                break
            section = inner
        return path, section

    @classmethod
    def _keys(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    @classmethod
    def _explain_unknown(cls, path: list[str], section: type["Section"]) -> str:
        if len(path) > 1 and path[-1] in cls._keys():
            return f"{path[-1]} belongs above the first [table], not under [{path[0]}]."
        key = ".".join(path)
        keys = [".".join([*path[:-1], name]) for name in section._keys()]
        if near := difflib.get_close_matches(key.lower(), keys, 1):
            return f"Unknown key {key!r}. Did you mean {near[0]!r}?"
        return f"Unknown key {key!r}. The keys are {', '.join(keys)}."


class StudySettings(Section):
    network: str | None = None
    """A stored network to take stops, links, demand and zones from, narrowed by the next three."""
    modes: list[str] = Field(default_factory=list)
    routes: list[str] = Field(default_factory=list)
    bbox: tuple[float, float, float, float] | None = None

    date: Date | None = None
    """The day of a stored timetable that the study is for, and then its hours; by default, busy ones."""
    start: Clock | None = Field(default=None, alias="from")
    end: Clock | None = Field(default=None, alias="to")
    ride: bool = True
    """Build the plan's timetable, and ride it beside today's before reporting."""

    time_limit: float = Field(default=300, gt=0, le=1e7)
    """Seconds for the plan, and as many again for the frontier."""
    gap: float = Field(default=0, ge=0, le=1)
    """Stop once the plan is proved to be within this share of the best."""
    seed: int = Field(default=0, ge=0, lt=2**31)

    @property
    def has_hours(self) -> bool:
        return self.start is not None or self.end is not None


def stored_routes(settings: StudySettings, subgraph: Subgraph | None) -> list[str]:
    """The ids of those that a study took from a stored network, which its scenario will change."""
    if not (subgraph and settings.network):
        return []
    return sorted(set(subgraph.links["route_id"].to_pylist()))
