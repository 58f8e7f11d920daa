"""The bytes of a file, of standard input, or inside gzip and zip, within limits that are checked first."""

import gzip
import io
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from okun.errors import DataError

MAX_BYTES = 2 * 1024**3
_STEP = 1024**2
_MAX_RATIO, _ANY_RATIO = 200, 64 * 1024**2  # tables pack about tenfold; small files may pack as they like
_MAX_MEMBERS = 10_000


def _too_large(name: str, verb: str) -> DataError:
    return DataError(f"{name} {verb} more than 2 GiB, the limit. Split it, or drop columns.")


def _check_unpacked(size: int, packed: int, name: str) -> None:
    if size > MAX_BYTES:
        raise _too_large(name, "unpacks to")
    if size > max(_ANY_RATIO, _MAX_RATIO * packed):
        raise DataError(
            f"{name} unpacks to over {_MAX_RATIO} times its size, the limit. If it is real data, unpack it first."
        )


def _drain(stream: IO[bytes], name: str) -> bytes:
    held = io.BytesIO()
    while block := stream.read(_STEP):
        if not held.tell() and len(block) == _STEP and not any(block):
            raise DataError(f"{name} is binary, and not a table. Give a CSV file or a workbook.")
        if held.write(block) and held.tell() > MAX_BYTES:
            raise _too_large(name, "holds")
    return held.getvalue()


def read_bytes(path: str) -> bytes:
    if path == "-":
        return _drain(sys.stdin.buffer, "Standard input")
    try:
        if (size := Path(path).stat().st_size) > MAX_BYTES:
            raise _too_large(path, "holds")
        with open(path, "rb") as file:
            return file.read() if 0 < size < 256 * _STEP else _drain(file, path)
    except OSError as error:
        raise DataError(f"Cannot open {path}: {error.strerror}. Check the path.") from None
    except UnicodeError:
        raise DataError(f"Cannot open {path!a}: the system cannot spell it. Check the path.") from None


@contextmanager
def _unpacking(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except DataError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, OverflowError, zlib.error, zipfile.BadZipFile):
        raise DataError(
            f"{name} is a damaged, truncated or encrypted {kind} file. Download or save it again."
        ) from None


def gunzip(raw: bytes, name: str) -> bytes:
    """Measured in a first pass that keeps nothing, since gzip's own record of the size may be false."""
    with _unpacking(name, "gzip"):
        stream, size = gzip.GzipFile(fileobj=io.BytesIO(raw)), 0
        while block := stream.read(_STEP):
            _check_unpacked(size := size + len(block), len(raw), name)
        return gzip.decompress(raw)


def open_zip(raw: bytes, name: str) -> zipfile.ZipFile:
    with _unpacking(name, "zip or workbook"):
        archive = zipfile.ZipFile(io.BytesIO(raw))
    _check_unpacked(sum(member.file_size for member in archive.infolist()), len(raw), name)
    if len(archive.infolist()) > _MAX_MEMBERS:
        raise DataError(f"{name} holds more than {_MAX_MEMBERS:,} files, the limit. Unpack the one that you need.")
    return archive


def member(archive: zipfile.ZipFile, inner: str, name: str) -> bytes:
    with _unpacking(name, "zip or workbook"), archive.open(inner) as stream:
        return stream.read(archive.getinfo(inner).file_size)


def candidates(archive: zipfile.ZipFile) -> list[str]:
    """The files that may hold data: no folders, and nothing that an operating system added."""
    paths = [PurePosixPath(name) for name in archive.namelist() if not name.endswith("/")]
    return [
        str(p)
        for p in paths
        if "__MACOSX" not in p.parts and not p.name.startswith(".") and str(p) in archive.NameToInfo
    ]
