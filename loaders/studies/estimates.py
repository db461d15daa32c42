"""The note beside an estimated demand file, by which results that rest on it still call it estimated.

demand.csv has only its three columns, for other tools. Its note is demand.estimate.json. A table that
must travel alone has a column `estimated_from` instead.
"""

import json
import math
import os
from pathlib import Path

import numpy as np

from graph.support.files import replacing
from loaders.tables import Table
from loaders.tables.source import TableSource

BASIS = "estimatedFrom"  # the key in the note, and in a DataFrame's `attrs`
_BASES = ("counts", "zones", "service")


def note_of(path: Path) -> Path:
    return path.with_suffix(".estimate.json")


def write_note(path: Path, basis: str, note: str, trips: float) -> None:
    with replacing(note_of(path)) as unfinished:
        unfinished.write_text(json.dumps({BASIS: basis, "note": note, "trips": trips}, indent=2) + "\n")


def basis_of(source: TableSource, table: Table | None, passengers: np.ndarray) -> str | None:
    """What the demand was estimated from. A note whose total is another's was left by an earlier file."""
    if table is not None and table.filled("estimated_from").any():
        is_known = np.isin(table["estimated_from"].fill_null("").to_pylist(), [*_BASES, ""])
        table.refuse(~is_known, "is not counts, zones or service", "estimated_from")
        return str(table["estimated_from"].drop_null()[0])
    if not isinstance(source, str | os.PathLike):
        basis = getattr(source, "attrs", {}).get(BASIS)
        return basis if basis in _BASES else None
    try:
        note = json.loads(note_of(Path(source)).read_bytes())
        fits = math.isclose(note["trips"], passengers.sum(), rel_tol=0.01)
        return note[BASIS] if fits and note[BASIS] in _BASES else None
    except (OSError, ValueError, KeyError, TypeError):
        return None
