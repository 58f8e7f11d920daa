"""Estimate what an economy can produce: potential output, the output gap and natural rates."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from okun._version import __version__
from okun.errors import DataError, ModelError, OkunError, OutputError

if TYPE_CHECKING:
    from okun import clustering, filters, firms, tfp, uc
    from okun.data.reading.reader import read, read_panel
    from okun.output.folder import load
    from okun.output.grouped import fit_groups
    from okun.potential.estimate import gap

__all__ = [
    "DataError",
    "ModelError",
    "OkunError",
    "OutputError",
    "__version__",
    "clustering",
    "filters",
    "firms",
    "fit_groups",
    "gap",
    "load",
    "read",
    "read_panel",
    "tfp",
    "uc",
]

# Loaded on first use, so that `okun --help` does not wait for pandas and numba.
_METHODS = ("clustering", "filters", "firms", "tfp", "uc")
_FUNCTIONS = {
    "fit_groups": "okun.output.grouped",
    "gap": "okun.potential.estimate",
    "load": "okun.output.folder",
    "read": "okun.data.reading.reader",
    "read_panel": "okun.data.reading.reader",
}


def __getattr__(name: str) -> Any:
    if name in _METHODS:
        return import_module(f"okun.{name}")
    if name in _FUNCTIONS:
        return getattr(import_module(_FUNCTIONS[name]), name)
    raise AttributeError(f"module 'okun' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
