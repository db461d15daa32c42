"""Typer, with its help in words and its numbers in any digits."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup, TyperOption

Function = TypeVar("Function", bound=Callable[..., Any])

_BY_NAME = {"time": "TIME", "date": "DATE", "start": "TIME", "end": "TIME", "bind": "HOST:PORT"}
_BY_TYPE = {int: "NUMBER", float: "NUMBER", Path: "PATH"}


class _Option(TyperOption):
    def display_type_rich(self, ctx: Any) -> str | None:
        if self.is_flag:
            return None
        return (
            self.metavar or _BY_NAME.get(self.name) or _BY_TYPE.get(self.type_descriptor.annotation, "TEXT")
        )

    def _get_number_range_help_str(self) -> str | None:
        if self.min is None:
            return None if self.max is None else f"up to {self.max}"
        return f"from {self.min}" if self.max is None else f"{self.min} to {self.max}"

    def process_value(self, ctx: Any, value: Any) -> Any:
        if self.type_descriptor.annotation in (int, float) and isinstance(value, str) and not value.isascii():
            from graph.support.digits import latin_number

            value = latin_number(value)
        return super().process_value(ctx, value)


class _Argument(TyperArgument):
    @property
    def display_name_raw(self) -> str:
        return self.metavar or self.name.upper()

    def display_type_rich(self, ctx: Any) -> None:
        """Its name says what it is."""

    def get_usage_pieces(self, ctx: Any) -> list[str]:
        return [self.display_name_raw]


def _as_ours(parameters: list[Any]) -> list[Any]:
    """Typer has no setting for the class of a parameter."""
    for parameter in parameters:
        parameter.__class__ = _Option if isinstance(parameter, TyperOption) else _Argument
    return parameters


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _as_ours(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _as_ours(super().get_params(ctx))


class App(typer.Typer):
    def __init__(self, **settings: Any) -> None:
        super().__init__(cls=_Group, **settings)

    def command(self, name: str | None = None, **settings: Any) -> Callable[[Function], Function]:
        return super().command(name, cls=_Command, **settings)
