"""Any result's tables, for pandas."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


def result_tables(result: Mapping[str, Any]) -> "dict[str, pd.DataFrame]":
    """Each list of records in the result of a study or an analysis, with its keys as the columns."""
    import pandas as pd

    return {
        name: pd.json_normalize(rows)
        for name, rows in result.items()
        if isinstance(rows, list) and name != "warnings" and all(isinstance(row, dict) for row in rows)
    }
