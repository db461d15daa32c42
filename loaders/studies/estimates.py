"""The note beside an estimated demand file, by which results that rest on it still call it estimated.

demand.csv has only its three columns, for other tools. Its note is demand.estimate.json.
"""

import json
import math
import os
from pathlib import Path

import numpy as np

from graph.support.files import replacing
from loaders.tables.source import TableSource

BASIS = "estimatedFrom"  # the key in the note, and in a DataFrame's `attrs`
_BASES = ("counts", "zones", "service")


def note_of(path: Path) -> Path:
    return path.with_suffix(".estimate.json")


def write_note(path: Path, basis: str, note: str, trips: float) -> None:
    with replacing(note_of(path)) as unfinished:
        unfinished.write_text(json.dumps({BASIS: basis, "note": note, "trips": trips}, indent=2) + "\n")


def basis_of(source: TableSource, passengers: np.ndarray) -> str | None:
    """What the demand was estimated from. A note whose total is another's was left by an earlier file."""
    if not isinstance(source, str | os.PathLike):
        basis = source.attrs.get(BASIS)
        return basis if basis in _BASES else None
    try:
        note = json.loads(note_of(Path(source)).read_bytes())
        fits = math.isclose(note["trips"], passengers.sum(), rel_tol=0.01)
        return note[BASIS] if fits and note[BASIS] in _BASES else None
    except (OSError, ValueError, KeyError, TypeError):
        return None
