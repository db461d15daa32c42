"""The bytes of a file or of a zip's members, within the limit on size. Nothing is unpacked to disk."""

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


def zip_members(archive: Path | io.BytesIO, where: str) -> dict[PurePosixPath, tuple[int, Reader]]:
    """Each file's unzipped size, and what reads it."""

    def read(member: zipfile.ZipInfo) -> bytes:
        check_size(f"{where}/{member.filename}", member.file_size)
        try:
            with zipfile.ZipFile(archive) as opened, opened.open(member) as file:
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


def read_file(path: Path) -> bytes:
    try:
        check_size(str(path), path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise LoadError(f"{path}: {error.strerror}.") from error
