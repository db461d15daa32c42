"""Parameters that a route does not know, or is given twice. Neither is an error, and neither is silent."""

from collections.abc import Callable
from difflib import get_close_matches
from functools import cache
from typing import Annotated, Any, get_type_hints

from flask import Flask, current_app, request
from werkzeug.datastructures import ImmutableMultiDict

JOINED = "a list with commas"
CommaList = Annotated[str | None, JOINED]
"""A parameter whose repeats are joined."""

_WARNINGS = "masir.warnings"
_MOST_WARNINGS = 10


def register(app: Flask) -> None:
    app.before_request(_review)


def parameter_warnings() -> list[str]:
    """About the request that is being answered."""
    warnings: list[str] = request.environ.get(_WARNINGS, [])
    return warnings


def _review() -> None:
    asked = request._get_current_object()  # type: ignore[attr-defined]
    if not asked.query_string or asked.endpoint is None:
        return
    known = _parameters(current_app.view_functions[asked.endpoint])
    given = dict(asked.args.lists())
    if all(name in known and len(values) == 1 for name, values in given.items()):
        return

    warnings: list[str] = []
    for name, values in given.items():
        if name not in known:
            if len(warnings) < _MOST_WARNINGS:
                warnings.append(_unknown(name[:60], list(known)))
        elif known[name]:
            given[name] = [",".join(values)]
        elif len(set(values)) > 1:
            warnings.append(f"{name} is given {len(values)} times. The first, {values[0][:60]!r}, is used.")
    asked.args = ImmutableMultiDict(given)
    asked.environ[_WARNINGS] = warnings


@cache
def _parameters(view: Callable[..., Any]) -> dict[str, bool]:
    """By name on the wire: whether it is a list."""
    model = get_type_hints(view).get("query")
    fields = model.model_fields if model else {}
    return {field.alias or name: JOINED in field.metadata for name, field in fields.items()}


def _unknown(name: str, known: list[str]) -> str:
    by_letters = {_letters(each): each for each in known}
    typed = _letters(name)
    near = get_close_matches(typed, by_letters, 1, 0.75)
    near += [each for each in by_letters if len(typed) > 3 and typed in each]
    advice = f" Did you mean {by_letters[near[0]]}?" if near else ""
    return f"There is no parameter {name!r}, so it is ignored.{advice}"


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))
