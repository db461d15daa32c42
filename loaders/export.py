"""Files out."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

import pyarrow as pa
import pyarrow.compute as pc

from graph import Subgraph
from graph.support.files import replacing

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-][0-9]+(\.[0-9]+)?")
# XML cannot hold these characters at all, even as references.
_NOT_XML_ESCAPED = re.compile(r"&#(?:[0-8]|1[124-9]|2\d|3[01]);")
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def as_text(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe, which our reader takes off again."""
    if isinstance(cell, str) and _FORMULA.match(cell) and not _PLAIN_NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell


def column_as_text(cells: pa.Array) -> pa.Array:
    """`as_text` for a whole column."""
    guarded = pc.replace_substring_regex(cells, f"^({_FORMULA.pattern})", r"'\1")
    if guarded.equals(cells):
        return cells
    return pc.if_else(pc.match_substring_regex(cells, f"^{_PLAIN_NUMBER.pattern}$"), cells, guarded)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """With a byte-order mark, without which Excel garbles names that are not Latin."""
    with replacing(path) as unfinished, unfinished.open("w", newline="", encoding="utf-8-sig") as file:
        _write_rows(file, header, rows)


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """What `write_csv` would write."""
    text = io.StringIO(newline="")
    _write_rows(text, header, rows)
    return text.getvalue().encode("utf-8-sig")


def _write_rows(file: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    writer = csv.writer(file)
    writer.writerow(map(as_text, header))
    writer.writerows(map(as_text, row) for row in rows)


def write_tables(subgraph: Subgraph, folder: Path) -> None:
    """stops.csv and links.csv, which load again as a link network."""
    stops = subgraph.stops
    names = ["id", *_not_blank(stops, "name", "lat", "lon", "x", "y", "terminal", "parent_id")]
    write_csv(folder / "stops.csv", names, (list(stop.values()) for stop in stops.select(names).to_pylist()))

    links = subgraph.links
    columns = {"from_stop_id": "from", "to_stop_id": "to", "mode": "mode", "line": "line", "time": "time (s)"}
    columns |= {name: name for name in _not_blank(links, "cost", "trips")}
    rows = []
    for link in links.to_pylist():
        measures = link["measures"] or []
        rows.append([link[name] for name in columns] + measures)
    write_csv(folder / "links.csv", [*columns.values(), *subgraph.measures], rows)


def _not_blank(table: pa.Table, *columns: str) -> list[str]:
    return [name for name in columns if table[name].null_count < len(table)]


def write_graphml(subgraph: Subgraph, path: Path) -> None:
    import networkx as nx

    text = "\n".join(nx.generate_graphml(subgraph.to_networkx()))
    text = _NOT_XML.sub(" ", text)
    text = _NOT_XML_ESCAPED.sub(" ", text)
    with replacing(path) as unfinished:
        unfinished.write_text(f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n', encoding="utf-8")
