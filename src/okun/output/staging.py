"""Make a result folder appear whole or not at all, and never over files that okun did not write."""

import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Iterable
from pathlib import Path

from okun.errors import OutputError, listing

MANIFEST = "run.json"
DESKTOP_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _written_before(folder: Path) -> dict[str, str]:
    """The hash of each file of an earlier run in this folder."""
    try:
        data = (folder / MANIFEST).read_bytes()
        run = json.loads(data)
        return {**run["files"], MANIFEST: sha256(data)} if "okun_version" in run else {}
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return {}


def check(folder: str | Path) -> Path:
    """Refuse a place that holds anything but an unchanged earlier result."""
    try:
        target = Path(folder).resolve()
        if not target.exists():
            return target
        if not target.is_dir():
            raise OutputError(f"{folder} is a file. Name a folder for the results.")
        if Path.cwd().is_relative_to(target):
            raise OutputError(f"{folder} holds the working folder. Name a new folder for the results.")
        ours = _written_before(target)
        foreign = [name for name in _entries(target, ours) if not _unchanged(target / name, ours.get(name))]
    except (OSError, RuntimeError) as error:
        raise OutputError(f"Cannot use {folder}: {error}. Name another folder.") from None
    if foreign:
        foreign.sort(key=MANIFEST.__ne__)  # if that is damaged, it is why the rest look foreign
        raise OutputError(
            f"{folder} holds files that okun did not write, or that were edited since: {listing(foreign, 4)}. "
            "Move them, or name another folder."
        )
    return target


def _entries(folder: Path, ours: dict[str, str], prefix: str = "") -> list[str]:
    """What is in the folder, looking inside only those subfolders that okun made."""
    names = []
    for path in sorted(folder.iterdir()):
        name = prefix + path.name
        if path.is_dir() and not path.is_symlink() and any(f.startswith(f"{name}/") for f in ours):
            names += _entries(path, ours, f"{name}/")
        elif path.name not in DESKTOP_LITTER:
            names.append(name)
    return names


def _unchanged(path: Path, digest: str | None) -> bool:
    return bool(digest) and path.is_file() and not path.is_symlink() and sha256(path.read_bytes()) == digest


def publish(folder: str | Path, files: Iterable[tuple[str, bytes]]) -> Path:
    """Write the files beside the folder, then swap them in. A file may come in several pieces."""
    target = check(folder)
    fresh, old = (target.with_name(f".okun-{uuid.uuid4().hex[:12]}") for _ in range(2))
    try:
        for name, data in files:
            (fresh / name).parent.mkdir(parents=True, exist_ok=True)
            with (fresh / name).open("ab") as file:
                file.write(data)
        if check(target).exists():  # again, since drawing a report takes long enough for a file to arrive
            os.rename(target, old)
        os.rename(fresh, target)
    except OSError as error:
        raise OutputError(
            f"Cannot write {folder}: {error.strerror}. Free some space, close any of its files that are "
            "open, or name another folder. Earlier results are untouched."
        ) from None
    finally:
        if old.exists() and not target.exists():
            os.rename(old, target)
        shutil.rmtree(fresh, ignore_errors=True)
        shutil.rmtree(old, ignore_errors=True)
    return Path(folder)
