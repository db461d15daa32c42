"""A table as a caller gives it: a file, or a pandas DataFrame."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, TypeGuard

from loaders.files import read_file

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"


class Opened(NamedTuple):
    name: str
    data: bytes


def open_table(source: TableSource, what: str) -> Opened:
    """A DataFrame is read as the CSV file that it would be saved as, so its first row is row 2."""
    if isinstance(source, str | os.PathLike):
        return Opened(Path(source).name, read_file(Path(source)))
    # A named index is a column. So is a matrix's, whose headings are the same ids.
    if any(source.index.names) or source.index.isin(source.columns).any():
        source = source.reset_index(allow_duplicates=True)
    text = source.convert_dtypes().to_csv(index=False, lineterminator="\n")
    return Opened(f"The DataFrame of {what}", text.encode())


def is_given(source: "TableSource | None") -> TypeGuard[TableSource]:
    """A DataFrame has no truth value of its own."""
    return source is not None and not (isinstance(source, str) and not source)
