"""The TOML model file, and the presets that are written in it."""

import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Any

from okun.data.encodings import decode, unfenced
from okun.errors import ModelError, suggest

FORMAT_VERSION = 1
MAX_BYTES = 1024**2
PRESETS = ("vitek",)


def preset_text(name: str) -> str:
    if name not in PRESETS:
        raise ModelError(f"There is no preset {name}. {suggest(name, PRESETS)}")
    return (files("okun.filters") / "presets" / f"{name}.toml").read_text(encoding="utf-8")


def file_text(path: str | Path) -> str:
    try:
        with open(path, "rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ModelError(f"Cannot open the model file {path}: {error.strerror}. Check the path.") from None
    if len(raw) > MAX_BYTES:
        raise ModelError(f"{path} is larger than 1 MiB, the limit for a model file. Check the path.")
    return unfenced(decode(raw, str(path)).text).replace("\u00a0", " ")


def settings(text: str, source: str) -> dict[str, Any]:
    """The arguments of `Model` that a file states."""
    try:
        stated = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except (ValueError, RecursionError) as error:
        problem = "it is nested too deeply" if isinstance(error, RecursionError) else error
        raise ModelError(
            f"{source} is not valid TOML: {problem}. Put text and expressions in straight quotes, and write "
            "decimals with a point."
        ) from None
    version = stated.pop("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise ModelError(f"{source} has format_version {version}, and this okun reads {FORMAT_VERSION}. Upgrade okun.")
    return stated
