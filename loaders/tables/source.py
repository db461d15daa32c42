"""A table as a caller gives it: a file, or a pandas DataFrame."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeGuard

import numpy as np
import pyarrow as pa

from loaders.files import read_file
from loaders.report import LoadError
from loaders.tables.numbers import number_text

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"


class Opened(NamedTuple):
    name: str
    data: bytes


def open_table(source: TableSource, what: str) -> Opened:
    """A DataFrame is read as the CSV file that it would be saved as, so its first row is row 2."""
    if is_path(source):
        return Opened(name_of(source, what), read_file(Path(source)))
    return Opened(name_of(source, what), _as_csv(_as_frame(source, what)).encode())


def name_of(source: TableSource, what: str) -> str:
    """As messages call it."""
    return Path(source).name if is_path(source) else f"The DataFrame of {what}"


def is_path(source: object) -> TypeGuard[str | os.PathLike[str]]:
    return isinstance(source, str | os.PathLike)


def is_given(source: "TableSource | None") -> TypeGuard[TableSource]:
    """A DataFrame has no truth value of its own."""
    return source is not None and not (isinstance(source, str) and not source)


def _as_frame(source: Any, what: str) -> "pd.DataFrame":
    import pandas as pd

    if isinstance(source, pa.Table):
        source = source.to_pandas()
    elif isinstance(source, pd.Series):  # as a groupby leaves it
        source = source.to_frame(what if source.name is None else source.name)
    if not isinstance(source, pd.DataFrame):
        raise LoadError(f"Give the {what} as a path or a DataFrame, not as a {type(source).__name__}.")
    frame = pd.DataFrame(source)
    if frame.columns.name and frame.index.name:  # a pivot table, whose corner says which way it runs
        frame = frame.rename_axis(index=f"{frame.index.name} \\ {frame.columns.name}")
    # A named index is a column. So is a matrix's, whose headings are the same ids.
    if any(frame.index.names) or frame.index.isin(frame.columns).any():
        return frame.reset_index(allow_duplicates=True)
    return frame


def _as_csv(frame: "pd.DataFrame") -> str:
    cells = frame.copy()
    for position, kind in enumerate(frame.dtypes):
        if kind.kind in "fO":
            column = frame.iloc[:, position].astype(object)
            cells.isetitem(position, column.map(_text, na_action="ignore").to_numpy())
    return cells.to_csv(index=False, lineterminator="\n")


def _text(value: object) -> str:
    if isinstance(value, float | np.floating):
        return number_text(float(value))
    if isinstance(value, list | tuple | np.ndarray):  # the stops of a line
        return "; ".join(map(_text, value))
    return str(value)
