"""The bytes of a file or of a zip's members, within the limit on size. Nothing is unpacked to disk."""

import copy
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath

from loaders.limits import check_size
from loaders.report import LoadError

Reader = Callable[[], bytes]

_UNZIP_ERRORS = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)
_DEFLATE64 = 9  # the method by which Windows compresses large files, and which zipfile lacks
_PIECE = 4096  # small, since a piece is inflated whole before its size can be checked


def zip_members(archive: Path | io.BytesIO, where: str) -> dict[PurePosixPath, tuple[int, Reader]]:
    """Each file's unzipped size, and what reads it."""

    def read(member: zipfile.ZipInfo) -> bytes:
        check_size(f"{where}/{member.filename}", member.file_size)
        try:
            with zipfile.ZipFile(archive) as opened:
                if member.compress_type == _DEFLATE64:
                    return _inflate64(opened, member)
                with opened.open(member) as file:
                    return file.read(member.file_size + 1)  # never more than was declared
        except _UNZIP_ERRORS as error:
            raise LoadError(f"{where}: cannot unzip {member.filename} ({error}).") from error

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
        files[path] = (member.file_size, partial(read, member))
    return files


def _inflate64(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    from inflate64 import Inflater

    as_stored = copy.copy(member)
    as_stored.compress_type = zipfile.ZIP_STORED
    as_stored.file_size = member.compress_size
    del as_stored.CRC  # it is of the inflated bytes
    inflater = Inflater()
    data = bytearray()
    with archive.open(as_stored) as file:
        while len(data) <= member.file_size and (piece := file.read(_PIECE)):
            data += inflater.inflate(piece)
    if len(data) != member.file_size or zlib.crc32(data) != member.CRC:
        raise zipfile.BadZipFile("it is damaged")
    return bytes(data)


def read_file(path: Path) -> bytes:
    try:
        check_size(str(path), path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise LoadError(f"{path}: {error.strerror}.") from error
