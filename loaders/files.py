"""The bytes of a file or of a zip's members, within the limit on size. Nothing is unpacked to disk."""

import copy
import io
import lzma
import zipfile
import zlib
from abc import ABC, abstractmethod
from collections.abc import Generator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import IO

from isal import igzip_lib, isal_zlib

from loaders.limits import check_size
from loaders.report import LoadError

_UNZIP_ERRORS = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)
_DEFLATE64 = 9  # the method by which Windows compresses large files, and which zipfile lacks
_PIECE = 4096  # small, since a piece is inflated whole before its size can be checked


class Reader(ABC):
    """Reads one file, when it is called."""

    size: int  # unzipped

    @abstractmethod
    def __call__(self) -> bytes: ...

    @abstractmethod
    def pieces(self, length: int) -> Generator[bytes, None, None]:
        """About so many bytes at a time, for a file that need not fit in memory."""


class FileReader(Reader):
    def __init__(self, path: Path) -> None:
        self._path = path
        self.size = 0
        with suppress(OSError):  # reading it will say why
            self.size = path.stat().st_size

    def __call__(self) -> bytes:
        return read_file(self._path)

    def pieces(self, length: int) -> Generator[bytes, None, None]:
        check_size(str(self._path), self.size, copies=0)
        try:
            with self._path.open("rb") as file:
                while piece := file.read(length):
                    yield piece
        except OSError as error:
            raise LoadError(f"{self._path}: {error.strerror}.") from error


class _MemberReader(Reader):
    def __init__(self, archive: Path | io.BytesIO, where: str, member: zipfile.ZipInfo) -> None:
        self._archive = archive
        self._where = where
        self._member = member
        self.size = member.file_size

    def __call__(self) -> bytes:
        check_size(f"{self._where}/{self._member.filename}", self.size)
        return b"".join(self.pieces(self.size + 1))

    def pieces(self, length: int) -> Generator[bytes, None, None]:
        member = self._member
        check_size(f"{self._where}/{member.filename}", self.size, copies=0)
        try:
            with zipfile.ZipFile(self._archive) as opened:
                if member.compress_type == zipfile.ZIP_DEFLATED:
                    yield from _inflate(opened, member, length)
                    return
                if member.compress_type == _DEFLATE64:
                    yield from _inflate64(opened, member, length)
                    return
                with opened.open(member) as file:
                    while piece := file.read(length):  # never more in all than was declared
                        yield piece
        except _UNZIP_ERRORS as error:
            raise LoadError(f"{self._where}: cannot unzip {member.filename} ({error}).") from error


def zip_members(archive: Path | io.BytesIO, where: str) -> dict[PurePosixPath, tuple[int, Reader]]:
    """Each file's unzipped size, and what reads it."""
    try:
        with zipfile.ZipFile(archive) as opened:
            members = [member for member in opened.infolist() if member.filename and not member.is_dir()]
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise LoadError(f"{where} is not a zip file, or was not downloaded whole.") from error
    except OSError as error:
        raise LoadError(f"{where}: {error.strerror}.") from error
    files: dict[PurePosixPath, tuple[int, Reader]] = {}
    for member in members:
        path = PurePosixPath(member.filename.replace("\\", "/").lstrip("/"))
        files[path] = (member.file_size, _MemberReader(archive, where, member))
    return files


def _packed(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    """The member's bytes as they lie in the archive."""
    as_stored = copy.copy(member)
    as_stored.compress_type = zipfile.ZIP_STORED
    as_stored.file_size = member.compress_size
    del as_stored.CRC  # it is of the inflated bytes
    return archive.open(as_stored)


def _inflate(archive: zipfile.ZipFile, member: zipfile.ZipInfo, length: int) -> Generator[bytes, None, None]:
    """Never more than was declared. ISA-L is over twice as quick as zipfile's zlib."""
    inflater = igzip_lib.IgzipDecompressor(igzip_lib.DECOMP_DEFLATE)
    left = member.file_size
    checksum = 0
    with _packed(archive, member) as file:
        while left and not inflater.eof:
            hungry = inflater.needs_input
            packed = file.read(length) if hungry else b""
            try:
                piece = inflater.decompress(packed, min(length, left))
            except igzip_lib.IsalError as error:  # type: ignore[misc]  # its stub does not make it a class
                raise zipfile.BadZipFile("it is damaged") from error
            if hungry and not (packed or piece):  # it was cut off
                break
            left -= len(piece)
            checksum = isal_zlib.crc32(piece, checksum)
            if piece:
                yield piece
    if checksum != member.CRC:
        raise zipfile.BadZipFile("it is damaged")


def _inflate64(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, length: int
) -> Generator[bytes, None, None]:
    from inflate64 import Inflater

    inflater = Inflater()
    data = bytearray()
    size = 0
    checksum = 0
    with _packed(archive, member) as file:
        while size <= member.file_size and (piece := file.read(_PIECE)):
            inflated = inflater.inflate(piece)
            size += len(inflated)
            checksum = zlib.crc32(inflated, checksum)
            data += inflated
            if len(data) >= length:
                yield bytes(data)
                data.clear()
    if size != member.file_size or checksum != member.CRC:
        raise zipfile.BadZipFile("it is damaged")
    yield bytes(data)


def read_file(path: Path) -> bytes:
    try:
        check_size(str(path), path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise LoadError(f"{path}: {error.strerror}.") from error
