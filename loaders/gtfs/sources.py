"""Finding the feeds in what a user names: a zip, a folder, feeds in subfolders, a zip of zips."""

import io
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from loaders.files import FileReader, Reader, zip_members
from loaders.report import LoadError

_MAX_DEPTH = 2  # of folders in a folder, and of zips in a zip
CORE_FILES = {"agency.txt", "routes.txt", "stop_times.txt", "trips.txt"}


@dataclass(frozen=True)
class Source:
    """One feed's files by their GTFS names."""

    name: str  # what its ids are prefixed with, beside other feeds
    where: PurePosixPath  # for messages
    files: dict[str, Reader]


def find_feeds(paths: Sequence[Path]) -> list[Source]:
    feeds = []
    for path in paths:
        found = list(_feeds_in(_files_at(path), PurePosixPath(path), depth=0))
        if not found:
            raise LoadError(
                f"{path} holds no GTFS feed (such as stop_times.txt) and no table of links (links.csv)."
            )
        if len(found) == 1:  # it goes by the name that the user gave, however deep it lies
            feeds.append(replace(found[0], name=_name(PurePosixPath(path.resolve()))))
        else:
            feeds += found
    return _named_apart(feeds)


def _files_at(path: Path) -> dict[PurePosixPath, Reader]:
    if not path.exists():
        raise LoadError(f"{path}: no such file or folder.")
    if not path.is_dir():
        return _members(path, str(path))
    files: dict[PurePosixPath, Reader] = {}
    for depth in range(_MAX_DEPTH + 1):
        for file in path.glob("*/" * depth + "*.*"):
            if file.is_file():
                files[PurePosixPath(file.relative_to(path))] = FileReader(file)
    return files


def _feeds_in(files: dict[PurePosixPath, Reader], where: PurePosixPath, depth: int) -> Iterator[Source]:
    folders: dict[PurePosixPath, dict[str, Reader]] = defaultdict(dict)
    archives = {}
    for path, reader in sorted(files.items()):
        if any(map(_is_hidden, path.parts)):
            continue
        if path.suffix.lower() == ".zip":
            archives[path] = reader
        elif path.suffix.lower() in (".txt", ".csv"):  # .txt sorts last, and so wins
            folders[path.parent][path.stem.lower() + ".txt"] = reader
        elif path.name.lower() == "locations.geojson":
            folders[path.parent]["locations.geojson"] = reader
    feeds = {folder: members for folder, members in folders.items() if CORE_FILES & members.keys()}
    top = PurePosixPath()
    if top in feeds:  # anything beside a feed is a leftover, not a second feed
        feeds = {top: feeds[top]}
    for folder, members in feeds.items():
        yield Source(_name(where / folder), where / folder, members)
    if not feeds and depth < _MAX_DEPTH:
        for path, reader in archives.items():
            inner = _members(io.BytesIO(reader()), str(where / path))
            yield from _feeds_in(inner, where / path, depth + 1)


def _is_hidden(name: str) -> bool:
    return name == "__MACOSX" or (name.startswith(".") and name != "..")


def _members(archive: Path | io.BytesIO, where: str) -> dict[PurePosixPath, Reader]:
    return {path: read for path, (_, read) in zip_members(archive, where).items()}


def _name(path: PurePosixPath) -> str:
    stem = re.sub(r"(?i)\.zip$", "", path.name)
    return re.sub(r"[^\w.-]+", "-", stem)


def _named_apart(feeds: list[Source]) -> list[Source]:
    """Names come from paths, never from order. north/gtfs.zip beside south/gtfs.zip is `north-gtfs`."""
    uses = Counter(feed.name for feed in feeds)
    named: dict[str, Source] = {}
    for feed in feeds:
        name = feed.name
        if uses[name] > 1:
            name = f"{_name(feed.where.parent)}-{name}".lstrip("-")
        if name in named:
            raise LoadError(f"{named[name].where} and {feed.where} would both be feed {name!r}. Rename one.")
        named[name] = replace(feed, name=name)
    return list(named.values())
