"""A number in an option, a parameter or a setting, in whichever digits it was typed."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from graph.support.persian import latin

Valid = TypeVar("Valid")


def latin_number(text: str) -> str:
    """Text with Latin digits is left as it is, so that `1/2` does not become 1.2."""
    if text.isascii():
        return text
    return latin(text.replace("\u066c", "")).replace("/", ".")


def validate_in_any_digits(values: Any, validate: Callable[[Any], Valid]) -> Valid:
    """For pydantic. Only the fields that it refuses are tried again, so that names keep their digits."""
    from pydantic import ValidationError

    try:
        return validate(values)
    except ValidationError as error:
        if not isinstance(values, Mapping):
            raise
        refused = {fault["loc"][0] for fault in error.errors() if fault["loc"]}
        respelt = {name: _respelt(value) if name in refused else value for name, value in values.items()}
        if respelt == values:
            raise
    return validate(respelt)


def _respelt(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_respelt, value))
    return latin_number(value) if isinstance(value, str) else value
