"""The ids that a table may refer to, and the names and codes that may stand for them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from graph import Network
from graph.model.columns import NONE, rows_of
from graph.model.places import group_places
from loaders.tables.spellings import rounded_forms, spelling_key

Stops: TypeAlias = "Network | pa.Table | pa.Array | Known"
"""With only their ids, no name or code can stand for one."""

ID = "id"
SPELLING = "spelling"
CODE = "code"
NAME = "name"


class Match(NamedTuple):
    rows: Sequence[int]  # that fit, of which there must be just one
    by: str = ID

    @property
    def row(self) -> int:
        return self.rows[0] if len(self.rows) == 1 else NONE


class _Labels:
    """Texts that stand for rows: as they are spelt, or else as they might be."""

    def __init__(self, labelled: Iterable[tuple[str | None, int]]) -> None:
        self._exact: dict[str, set[int]] = defaultdict(set)
        self._alike: dict[str, set[int]] = defaultdict(set)
        for text, row in labelled:
            if text:
                self._exact[text].add(row)
                self._alike[spelling_key(text)].add(row)

    def rows(self, text: str) -> list[int]:
        return sorted(self._exact.get(text) or self._alike.get(spelling_key(text), set()))


class Known:
    """Nothing but the ids is looked at until a cell turns out to be none of them."""

    def __init__(self, stops: "Network | pa.Table | pa.Array") -> None:
        self._network = stops if isinstance(stops, Network) else None
        table = stops["stops"] if isinstance(stops, Network) else stops
        self._table = table if isinstance(table, pa.Table) else pa.table({"id": table})
        self.ids: pa.Array = self._table["id"].combine_chunks()

    @classmethod
    def of(cls, stops: Stops) -> "Known":
        return stops if isinstance(stops, Known) else cls(stops)

    def find(self, cell: str) -> Match:
        if cell in self._row_of:
            return Match([self._row_of[cell]])
        for by in (CODE, NAME, SPELLING):
            if rows := self._rows_by(by, cell):
                return Match(rows, by)
        return Match(rounded_forms(cell, list(self._row_of)) if "+" in cell else [], SPELLING)

    def find_all(self, cells: Sequence[str]) -> list[Match]:
        """If all are codes, or all names, then so is one that happens to be another stop's id."""
        matches = list(map(self.find, cells))
        for by in (CODE, NAME):
            if any(match.by == by for match in matches):
                alike = [Match(self._rows_by(by, cell), by) for cell in cells]
                if all(match.row != NONE for match in alike):
                    return alike
        return matches

    def nearest(self, cell: str) -> str | None:
        """An id or name that it may be a slip for."""
        from rapidfuzz import fuzz, process, utils

        texts = [*self._row_of, *filter(None, self._column("name"))]
        match = process.extractOne(
            cell, texts, scorer=fuzz.ratio, processor=utils.default_process, score_cutoff=80
        )
        return match[0] if match else None

    def _rows_by(self, by: str, cell: str) -> list[int]:
        if by == SPELLING:
            return self._spellings.rows(cell)
        rows = (self._codes if by == CODE else self._names).rows(cell)
        if len(rows) > 1:  # a station and its platforms, or the two kerbs of a street
            return sorted(set(self._main_stops[rows].tolist()))
        return rows

    def _column(self, name: str) -> list[str | None]:
        return list(self._table[name].to_pylist()) if name in self._table.column_names else []

    @cached_property
    def _row_of(self) -> dict[str, int]:
        return {each: row for row, each in enumerate(self.ids.to_pylist()) if each is not None}

    @cached_property
    def _spellings(self) -> _Labels:
        return _Labels(self._row_of.items())

    @cached_property
    def _codes(self) -> _Labels:
        return _Labels((code, row) for row, code in enumerate(self._column("code")))

    @cached_property
    def _names(self) -> _Labels:
        ids = self.ids.to_pylist()
        # A stop with no name goes by its id, and another spelling of that is a repair.
        names = [(name, row) for row, name in enumerate(self._column("name")) if name != ids[row]]
        if self._network is not None:
            translated = self._network["stop_names"]
            rows = rows_of(translated["stop_id"], self.ids).tolist()
            names += zip(translated["name"].to_pylist(), rows, strict=True)
        return _Labels(names)

    @cached_property
    def _main_stops(self) -> NDArray[np.int32]:
        """By stop. Nobody walks in a link network, so there each is a place of its own."""
        if self._network is None or self._network.kind != "timetable":
            return np.arange(len(self.ids), dtype=np.int32)
        places = group_places(self._table)
        return places.main_stop[places.of_stop]
