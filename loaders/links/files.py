"""Finding the table of links, and the table of stops that goes with it."""

import re
from collections.abc import Sequence
from pathlib import Path

from loaders.gtfs.sources import CORE_FILES
from loaders.report import LoadError
from loaders.tables.workbook import SUFFIXES as WORKBOOKS

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", *WORKBOOKS)
_LINKS = re.compile(r"(?<![a-z])(links?|edges|arcs)(?![a-z])")
_STOPS = re.compile(r"(?<![a-z])(stops|nodes|stations)(?![a-z])")


def holds_links(paths: Sequence[Path]) -> bool:
    """Whether the paths are link tables, and not GTFS feeds. A mixture is refused."""
    kinds = {_is_link_source(path) for path in paths}
    if len(kinds) == 1:
        return kinds.pop()
    for path in paths:
        if not path.exists():
            raise LoadError(f"{path}: no such file or folder.")
    raise LoadError("A network is GTFS feeds or link tables, not both.")


def find_tables(paths: Sequence[Path], *, with_stops: bool = True) -> tuple[Path, Path | None]:
    """The file of links, and any of stops: one that was named, or else the one beside it."""
    files = []
    for path in paths:
        files += _link_files(path) if path.is_dir() else [path]
    stops = [file for file in files if _names_stops(file)] if len(files) > 1 else []
    links = [file for file in files if file not in stops]
    if len(links) != 1:
        raise LoadError(f"Give one table of links, not {', '.join(file.name for file in links or files)}.")
    if with_stops and not stops:
        stops = _stops_beside(links[0])
    if len(stops) > 1:
        raise LoadError(
            f"Both {stops[0].name} and {stops[1].name} could be the stops. Name one after the links."
        )
    return links[0], stops[0] if stops else None


def tables_in(folder: Path) -> list[Path]:
    """Leaving out hidden files, and the locks that spreadsheets keep beside open ones."""
    return [
        file
        for file in sorted(folder.iterdir())
        if file.suffix.lower() in SUFFIXES and file.name[0] not in ".~"
    ]


def _is_link_source(path: Path) -> bool:
    if not path.is_dir():
        if path.name.lower() in CORE_FILES:
            raise LoadError(f"{path} is one file of a GTFS feed. Give the feed's folder or zip.")
        return path.suffix.lower() in SUFFIXES
    return bool(_link_files(path)) and not any(file.name.lower() in CORE_FILES for file in tables_in(path))


def _link_files(folder: Path) -> list[Path]:
    files = tables_in(folder)
    if exact := [file for file in files if file.stem.lower() == "links"]:
        return exact
    if named := [file for file in files if _LINKS.search(file.stem.lower())]:
        return named
    return [file for file in files if file.suffix.lower() in WORKBOOKS and not _names_stops(file)]


def _names_stops(file: Path) -> bool:
    return bool(_STOPS.search(file.stem.lower())) and not _LINKS.search(file.stem.lower())


def _stops_beside(links: Path) -> list[Path]:
    """stops.csv goes with links.csv, and mandl1_nodes.txt with mandl1_links.txt."""
    if not links.exists():
        return []
    pattern = _LINKS.sub("*", links.stem.lower())
    return [
        file
        for file in tables_in(links.parent)
        if _names_stops(file) and _STOPS.sub("*", file.stem.lower()) == pattern
    ]
