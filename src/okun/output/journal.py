"""The folder DIR.partial, in which a batch keeps each finished group as JSON until its result is written."""

import base64
import hashlib
import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from okun.errors import OutputError
from okun.output import charts
from okun.output.staging import DESKTOP_LITTER

_IDENTITY = "batch.json"
_OURS = re.compile("|".join([r"(batch|[0-9a-f]{32})\.json(\.[0-9]+\.tmp)?", *map(re.escape, DESKTOP_LITTER)]))
_CLASSES: dict[str, Any] = {n: getattr(charts, n) for n in ("Chart", "Panel", "Line", "Band", "Stack", "Bars")}


def _encoded(value: Any) -> Any:
    """What JSON lacks, as an object with the key `$`. Nothing is pickled, so nothing can run when it is read."""
    if isinstance(value, pd.DataFrame):
        return {"$": "frame", "of": dict(value.items())}
    if isinstance(value, pd.Series | pd.Index):
        periods = isinstance(value.dtype, pd.PeriodDtype)
        plain = isinstance(value.dtype, np.dtype) and value.dtype.kind in "fib"
        cells = (
            value.array.asi8
            if periods
            else value.to_numpy()
            if plain
            else value.to_numpy(object, na_value=None).tolist()
        )
        return {"$": "column", "dtype": str(value.dtype), "of": cells}
    if isinstance(value, np.ndarray) and value.dtype.kind in "fib":
        return {"$": "array", "dtype": value.dtype.str, "of": base64.b64encode(value.tobytes()).decode()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, pd.Period):
        return {"$": "period", "dtype": value.freqstr, "of": value.ordinal}
    return {"$": type(value).__name__, "of": vars(value)} if type(value).__name__ in _CLASSES else str(value)


def _decoded(value: dict[str, Any]) -> Any:
    match value.get("$") if "of" in value else None:
        case "frame":
            return pd.DataFrame(value["of"])
        case "column" if value["dtype"].startswith("period"):
            return pd.PeriodIndex.from_ordinals(value["of"], freq=pd.PeriodDtype(value["dtype"]).freq)
        case "column":
            return pd.Index(value["of"], dtype=value["dtype"])
        case "array":
            return np.frombuffer(base64.b64decode(value["of"]), value["dtype"])
        case "period":
            return pd.Period(ordinal=value["of"], freq=value["dtype"])
        case str(name) if name in _CLASSES:
            return _CLASSES[name](**value["of"])
    return value


class Folder:
    """`identity` is everything on which the results depend. The folder is made when the first group finishes."""

    def __init__(self, out: Path, identity: Mapping[str, Any]) -> None:
        self.path = out.resolve().with_name(f"{out.resolve().name}.partial")
        self.recalled = 0
        self._identity = json.dumps(identity, sort_keys=True, default=str)
        self._checked = False

    def _file(self, group: str) -> Path:
        return self.path / f"{hashlib.sha256(f'{self._identity}{group}'.encode()).hexdigest()[:32]}.json"

    def _check(self) -> None:
        try:
            names = os.listdir(self.path) if self.path.exists() else []
            ours = (
                (self.path / _IDENTITY).read_text() == self._identity
                if _IDENTITY in names
                else all(map(_OURS.fullmatch, names))
            )
        except (OSError, ValueError):
            ours = False
        if not ours:
            raise OutputError(
                f"{self.path} holds an unfinished run with other data or settings, or files that are not okun's. "
                "Repeat that run's command to finish it, delete the folder, or name another --out."
            )
        self._checked = True

    def recall(self, group: str) -> Any | None:
        if not self._checked:
            self._check()
        with suppress(
            OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError
        ):  # damaged: fit it again
            outcome = json.loads(self._file(group).read_bytes(), object_hook=_decoded)[group]
            self.recalled += 1
            return outcome
        return None

    def _write(self, file: Path, text: str) -> None:
        draft = file.with_name(f"{file.name}.{os.getpid()}.tmp")
        draft.write_text(text)
        os.replace(draft, file)

    def keep(self, group: str, outcome: Any) -> None:
        try:
            if not (self.path / _IDENTITY).exists():
                self.path.mkdir(parents=True, exist_ok=True)
                self._write(self.path / _IDENTITY, self._identity)
            self._write(self._file(group), json.dumps({group: outcome}, default=_encoded))
        except OSError as error:
            raise OutputError(
                f"Cannot write in {self.path}: {error.strerror}. Free some space and repeat the command, which then "
                "resumes. Earlier results are untouched."
            ) from None

    def clear(self) -> None:
        with suppress(OSError):
            for name in sorted(os.listdir(self.path), key=_IDENTITY.__eq__) if self._checked else ():
                if _OURS.fullmatch(name):
                    (self.path / name).unlink()
            self.path.rmdir()
