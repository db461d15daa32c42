"""A study's settings, and finding its tables."""

import json
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from loaders.files import read_file
from loaders.links.files import tables_in
from loaders.report import LoadError, Report
from loaders.tables import Columns, Table, read_whole_table
from loaders.tables.encoding import check_encoding, decode


class StudyFolder:
    """Its tables are found by their names. A study can name no other file."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        check_encoding(encoding)
        self.path = path.parent if path.name.lower() == "study.toml" and path.is_file() else path
        if not self.path.is_dir():
            raise LoadError(f"{path} is not a folder. `masir plan init` writes a study to start from.")
        self.report = Report()
        self.encoding = encoding

    def settings(self, overrides: Sequence[str] = ()) -> dict[str, Any]:
        """study.toml, with each KEY=VALUE over it. A value that is not TOML is text."""
        in_any_case = (file for file in self.path.iterdir() if file.name.lower() == "study.toml")
        file = next(in_any_case, self.path / "study.toml")
        return parse_settings(file.name, read_file(file), overrides, self.report, self.encoding)

    def find(self, *names: str) -> Path | None:
        """The file that has one of those names, in any format that is read."""
        files = tables_in(self.path)
        files += [file for file in self.path.iterdir() if file.suffix.lower() in (".geojson", ".json")]
        found = [file for file in files if file.stem.lower() in names]
        if len(found) > 1:
            raise LoadError(f"The study has both {found[0].name} and {found[1].name}. Keep one.")
        return found[0] if found else None

    def table(self, columns: Columns, *names: str) -> Table | None:
        """The table that has one of those names, if the study has it."""
        file = self.find(*names)
        if file is None:
            return None
        return read_whole_table(file.name, read_file(file), columns, self.report, self.encoding, names[0])

    def missing(self, name: str, otherwise: str = "") -> LoadError:
        """The error for a table that the study needs. `otherwise` says what else would have done."""
        return LoadError(f"{self.path} has no {name}.csv (or .xlsx){otherwise}.")


def parse_settings(
    file: str, data: bytes, overrides: Sequence[str], report: Report, encoding: str | None = None
) -> dict[str, Any]:
    """A TOML file's values, with each KEY=VALUE over them."""
    try:
        values = tomllib.loads(decode(file, data, report, encoding))
    except (ValueError, RecursionError) as error:
        raise LoadError(f"{file}: {error}.") from error
    for override in overrides:
        _apply(override, values)
    return values


def _apply(override: str, values: dict[str, Any]) -> None:
    key, equals, text = map(str.strip, override.partition("="))
    if not key or not equals:
        raise LoadError(f"{override!r} is not a setting like time_limit=60.")
    *tables, name = key.split(".")
    section = values
    for table in tables:
        section = section.setdefault(table, {})
        if not isinstance(section, dict):
            raise LoadError(f"{override!r}: {table} is a single setting, with none under it.")
    try:
        section[name] = tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        section[name] = text


def read_toml(path: Path) -> dict[str, Any]:
    return parse_settings(path.name, read_file(path), (), Report())


def read_result(path: Path) -> Any:
    """What `masir plan --out` wrote, from its folder or the file itself."""
    file = path / "result.json" if path.is_dir() else path
    try:
        return json.loads(decode(file.name, read_file(file), Report(), None))
    except (ValueError, RecursionError) as error:
        raise LoadError(f"{file} is not JSON: {error}.") from error
