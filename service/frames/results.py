"""The tables in the result of a study or an analysis."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd

from service.analysis.register import ANALYSES
from service.frames.answers import Makers
from service.outputs import describe
from service.studies.register import KINDS

_NOT_TABLES = ("warnings", "understood")


def result_frames(result: Mapping[str, Any]) -> Makers:
    """Its lists of records, and then the tables of its report that have other names."""
    makers: Makers = {name: partial(pd.json_normalize, rows) for name, rows in _lists_of_records(result)}
    if result.get("kind") in (*KINDS, *ANALYSES):
        for sheet in describe(result).sheets:
            makers.setdefault(sheet.name, partial(pd.DataFrame, sheet.rows, columns=sheet.headings))
    return makers


def _lists_of_records(part: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, list[Any]]]:
    for name, value in part.items():
        if isinstance(value, Mapping):
            yield from _lists_of_records(value, f"{prefix}{name}.")
        elif (
            isinstance(value, list)
            and name not in _NOT_TABLES
            and all(isinstance(row, dict) for row in value)
        ):
            yield f"{prefix}{name}", value
