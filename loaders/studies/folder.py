"""A study's settings, and finding its tables."""

import json
import re
import tomllib
from collections.abc import Mapping, Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any, NamedTuple

from loaders.files import read_file
from loaders.links.files import tables_in
from loaders.report import LoadError, Report, quoted
from loaders.studies.values import Values, as_toml, doubt_thousands
from loaders.tables import Columns, Table, read_whole_table
from loaders.tables.encoding import check_encoding, decode
from loaders.tables.source import TableSource, is_given, name_of, open_table

Overrides = Sequence[str] | Mapping[str, Any]
"""Like ["time_limit=60"], or {"time_limit": 60}."""

_TABLES = [
    "arrivals",
    "candidates",
    "demand",
    "destinations",
    "existing",
    "fleet",
    "line",
    "lines",
    "links",
    "nodes",
    "pool",
    "runs",
    "scenarios",
    "stations",
    "stops",
    "zones",
]


class StudyTable(NamedTuple):
    name: str  # as messages call it
    source: TableSource


class StudyFolder:
    """Its tables are found by their names. A study can name no other file.

    `tables` that a caller gives come before the folder's, and with them there need be no folder.
    """

    def __init__(
        self, path: Path | None, encoding: str | None = None, tables: Mapping[str, TableSource] | None = None
    ) -> None:
        check_encoding(encoding)
        self.path = path.parent if path and path.name.lower() == "study.toml" and path.is_file() else path
        if self.path and not self.path.is_dir():
            raise LoadError(f"{path} is not a folder. `masir plan init` writes a study to start from.")
        self.report = Report()
        self.encoding = encoding
        self._given = {name: source for name, source in (tables or {}).items() if is_given(source)}
        self._unread = dict.fromkeys(self._given)
        if unknown := [name for name in self._given if name not in _TABLES]:
            raise LoadError(f"No study has a table {unknown[0]!r}. The tables are {', '.join(_TABLES)}.")

    def settings(self, overrides: Overrides = ()) -> dict[str, Any]:
        """study.toml, with the overrides over it. A value that is not TOML is text."""
        if self.path is None:
            return parse_settings("The settings", b"", overrides, self.report)
        in_any_case = (file for file in self.path.iterdir() if file.name.lower() == "study.toml")
        file = next(in_any_case, self.path / "study.toml")
        return parse_settings(file.name, read_file(file), overrides, self.report, self.encoding)

    def files(self) -> list[Path]:
        """Those in any format that is read."""
        if self.path is None:
            return []
        shapes = [file for file in self.path.iterdir() if file.suffix.lower() in (".geojson", ".json")]
        return tables_in(self.path) + shapes

    def find(self, *names: str) -> StudyTable | None:
        """The table that has one of those names."""
        given = [name for name in names if name in self._given]
        found = [StudyTable(name_of(self._given[name], name), self._given[name]) for name in given]
        if not found:
            found = [StudyTable(file.name, file) for file in self.files() if file.stem.lower() in names]
        if len(found) > 1:
            raise LoadError(f"The study has both {found[0].name} and {found[1].name}. Keep one.")
        for name in given:
            self._unread.pop(name, None)
        return found[0] if found else None

    def table(self, columns: Columns, *names: str) -> Table | None:
        """The table that has one of those names, if the study has it."""
        found = self.find(*names)
        if found is None:
            return None
        data = open_table(found.source, names[0]).data
        return read_whole_table(found.name, data, columns, self.report, self.encoding, names[0])

    def missing(self, name: str, otherwise: str = "") -> LoadError:
        """The error for a table that the study needs. `otherwise` says what else would have done."""
        if self.path is None:
            return LoadError(f"The study has no table {name!r}{otherwise}.")
        return LoadError(f"{self.path} has no {name}.csv (or .xlsx){otherwise}.")

    def name_unused(self) -> None:
        """Call it last. A table that was given for nothing is a mistake worth a warning."""
        for name in self._unread:
            self.report.add(name_of(self._given[name], name), "this study has no use for it")


def parse_settings(
    file: str, data: bytes, overrides: Overrides, report: Report, encoding: str | None = None
) -> dict[str, Any]:
    """A TOML file's values, with each KEY=VALUE over them."""
    text = decode(file, data, report, encoding)
    try:
        values = tomllib.loads(as_toml(text))
    except (ValueError, RecursionError) as error:
        raise LoadError(f"{file}: {error}.{_advice(text, error)}") from error
    doubt_thousands(file, text, report)
    if isinstance(overrides, Mapping):
        _merge(overrides, values)
    else:
        for override in [overrides] if isinstance(overrides, str) else overrides:
            _merge(_parsed(override), values)
    return dict(Values(file, report).plain(values))


def _advice(text: str, error: Exception) -> str:
    """The parser speaks of its grammar, and the mistake is nearly always in how a value was typed."""
    position = re.search(r"at line (\d+)", str(error))
    if not position:
        return ""
    line = text.split("\n")[int(position[1]) - 1].strip()
    return (
        f" The line is {quoted(line)}. Write text and names in quotes, numbers like 1200.5, "
        "and true or false in lower case."
    )


def _parsed(override: str) -> dict[str, Any]:
    key, equals, text = map(str.strip, override.partition("="))
    if not key or not equals:
        raise LoadError(f"{override!r} is not a setting like time_limit=60.")
    try:
        return {key: tomllib.loads(as_toml(f"value = {text}"))["value"]}
    except (ValueError, RecursionError):
        return {key: text}


def _merge(overrides: Mapping[str, Any], values: dict[str, Any]) -> None:
    """A key like hub.cost sets one value of a table, and a key like hub the whole of it."""
    for key, value in overrides.items():
        *tables, name = key.split(".")
        section = values
        for table in tables:
            section = section.setdefault(table, {})
            if not isinstance(section, dict):
                raise LoadError(f"{key!r}: {table} is a single setting, with none under it.")
        section[name] = deepcopy(value)


def read_toml(path: Path, report: Report) -> dict[str, Any]:
    return parse_settings(path.name, read_file(path), (), report)


def read_result(path: Path) -> Any:
    """What `masir plan --out` wrote, from its folder or the file itself."""
    file = path / "result.json" if path.is_dir() else path
    try:
        return json.loads(decode(file.name, read_file(file), Report(), None))
    except (ValueError, RecursionError) as error:
        raise LoadError(f"{file} is not JSON: {error}.") from error
