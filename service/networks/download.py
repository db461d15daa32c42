"""Files that are named by a URL. An address may hold a key, so no message repeats its query or its login."""

import re
import tempfile
from email.message import Message
from pathlib import Path, PurePosixPath
from types import TracebackType
from typing import Self
from urllib.parse import unquote, urlsplit

import requests
import urllib3

from graph import MasirError
from graph.support.progress import Progress, silent
from loaders.limits import MAX_FILE_BYTES
from loaders.links.files import SUFFIXES as TABLES
from service.networks.fetch import TIMEOUT, Session, cause_of, is_url

_KNOWN_SUFFIXES = (".zip", ".pbf", ".osm", ".geojson", ".json", *TABLES)
_CHUNK = 1 << 18
_WEB_PAGE = re.compile(rb"\s*<(!doctype html|html)", re.IGNORECASE)


class Downloads:
    """They last until the `with` ends. An error within it names their addresses, and not their copies."""

    def __init__(self, progress: Progress = silent) -> None:
        self._progress = progress
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self._addresses: dict[Path, str] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: TracebackType | None) -> None:
        if self._scratch:
            self._scratch.cleanup()
        if isinstance(error, MasirError) and self._addresses:
            message = str(error)
            for path, address in self._addresses.items():
                message = message.replace(str(path), address)
            raise MasirError(message) from error

    def path_of(self, location: str) -> Path:
        """A path as it is; or a URL's copy, under its own name, which tells the loaders what it is."""
        if not is_url(location):
            return Path(location)
        try:
            parts = urlsplit(location)
            address = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"
        except ValueError:
            raise MasirError("That URL is not well formed.") from None
        try:
            path = self._download(location, address)
        except ValueError:
            raise MasirError(f"{address} is not a well-formed URL.") from None
        except (OSError, urllib3.exceptions.HTTPError) as error:
            raise MasirError(f"Cannot download {address}: {cause_of(error)}.") from None
        self._addresses[path] = address
        return path

    def _download(self, url: str, address: str) -> Path:
        with Session(url, {}) as session, session.get(url, timeout=TIMEOUT, stream=True) as reply:
            if reply.status_code >= 300:
                raise OSError(f"HTTP {reply.status_code} {reply.reason}")
            path = self._folder_for(url) / _file_name(url, reply)
            size = int(reply.headers.get("Content-Length") or 0)
            with path.open("wb") as file:
                while chunk := reply.raw.read(_CHUNK, decode_content=True):
                    if not file.tell() and _WEB_PAGE.match(chunk):
                        raise OSError("it is a web page. Give the address of the file itself")
                    file.write(chunk)
                    if max(size, file.tell()) > MAX_FILE_BYTES:
                        raise OSError(f"it is over the limit of {MAX_FILE_BYTES >> 30} GiB a file")
                    share = min(1, reply.raw.tell() / size) if size else 0
                    self._progress(f"Downloading {path.name}: {file.tell() / 1e6:,.1f} MB", share)
        return path

    def _folder_for(self, url: str) -> Path:
        """Its name tells apart two feeds whose files have the same one."""
        self._scratch = self._scratch or tempfile.TemporaryDirectory(prefix="masir-download-")
        parts = urlsplit(url)
        name = _safe("-".join([parts.hostname or "", *PurePosixPath(unquote(parts.path)).parts[1:-1]]))
        folder = Path(self._scratch.name, str(len(self._addresses)), name or "download")
        folder.mkdir(parents=True, exist_ok=True)
        return folder


def _file_name(url: str, reply: requests.Response) -> str:
    """The URL's own; or where that does not say what it is, the one that the server or a redirect gives."""
    offered = Message()
    offered["Content-Disposition"] = reply.headers.get("Content-Disposition", "")
    paths = (unquote(urlsplit(url).path), offered.get_filename(""), unquote(urlsplit(reply.url).path))
    names = [_safe(PurePosixPath(path).name) for path in paths]
    return next((name for name in names if name.lower().endswith(_KNOWN_SUFFIXES)), names[0] or "feed")


def _safe(name: str) -> str:
    return re.sub(r"[^\w.-]+", "-", name)[-60:].strip(".-")
