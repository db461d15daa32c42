"""A job's uploaded files. Only their bare names are kept, so none can reach outside its folder."""

import io
import re
from collections.abc import Iterable
from pathlib import PureWindowsPath

from graph import MasirError
from loaders.files import zip_members
from loaders.links.files import SUFFIXES
from loaders.report import Report, quoted
from loaders.studies.folder import parse_settings
from service.studies.register import example_folder

MAX_FILES = 100
_KEPT = (*SUFFIXES, ".toml", ".json", ".geojson")
_NAME = re.compile(r"\w[\w .()-]{0,59}")


class TooLargeError(MasirError):
    """An upload is over a limit."""


def example_files(kind: str) -> dict[str, bytes]:
    return {file.name: file.read_bytes() for file in example_folder(kind).iterdir() if file.is_file()}


def study_files(uploads: Iterable[tuple[str, bytes]], most_bytes: int) -> dict[str, bytes]:
    """Zips are opened. What no study reads, like notes, hidden files and earlier results, is passed over."""
    kept: dict[str, bytes] = {}
    for path, content in _opened(uploads, most_bytes):
        name = PureWindowsPath(path).name  # which splits at both kinds of slash
        if name.startswith((".", "~")) or not name.lower().endswith(_KEPT):
            continue
        if not _NAME.fullmatch(name) or name.lower() in map(str.lower, kept):
            raise MasirError(f"{quoted(name)} is sent twice, or is no plain name of up to 60 characters.")
        kept[name] = content
        if len(kept) > MAX_FILES or sum(map(len, kept.values())) > most_bytes:
            raise TooLargeError(f"A study may have {MAX_FILES} files and {most_bytes >> 20} MB, unzipped.")
    if "study.toml" not in map(str.lower, kept):
        raise MasirError("The files must include study.toml.")
    return kept


def table_name(field: str, path: str) -> str:
    """A table is named after its field. Of its own name only the ending is kept, which tells its format."""
    ending = PureWindowsPath(path).suffix.lower()
    return field + (ending if ending in _KEPT else ".csv")


def check_time_limit(study: dict[str, bytes], overrides: list[str], most_seconds: int) -> None:
    """Refuse a study that asks for more time than a job may take."""
    name = next(name for name in study if name.lower() == "study.toml")
    limit = parse_settings(name, study[name], overrides, Report()).get("time_limit")
    if isinstance(limit, int | float) and limit > most_seconds:
        raise MasirError(f"time_limit is {limit:g} s, and a job here may run for {most_seconds:,} s.")


def _opened(uploads: Iterable[tuple[str, bytes]], most_bytes: int) -> Iterable[tuple[str, bytes]]:
    for upload, content in uploads:
        if upload.lower().endswith(".zip"):
            yield from _unzipped(upload, content, most_bytes)
        else:
            yield upload, content


def _unzipped(upload: str, content: bytes, most_bytes: int) -> Iterable[tuple[str, bytes]]:
    """The files that lie as deep as the topmost study.toml."""
    members = zip_members(io.BytesIO(content), quoted(upload))
    depth = min((len(path.parts) for path in members if path.name.lower() == "study.toml"), default=1)
    total = 0
    for path, (size, read) in members.items():
        if len(path.parts) != depth:
            continue
        total += size
        if total > most_bytes:
            raise TooLargeError(f"{quoted(upload)} is over the limit of {most_bytes >> 20} MB, unzipped.")
        yield path.name, read()
