"""The one place that calls numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Fused multiply-adds only: full fastmath would assume away the NaNs that mark missing cells.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


def kernel(function: F) -> F:
    """Compile on first call, and keep the machine code on disk."""
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder that this user may write to
        return cast(F, numba.njit(**_OPTIONS)(function))


def inline(function: F) -> F:
    """A piece of a kernel that allocates nothing, and so can do without reference counting."""
    return cast(F, numba.njit(forceinline=True, _nrt=False, **_OPTIONS)(function))
