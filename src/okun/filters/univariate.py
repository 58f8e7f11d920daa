"""The HP and Lucas filters: the one-series cases of the multivariate filter."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from okun.data.table import as_table
from okun.filters.kernels import hodrick_prescott
from okun.filters.model import Model
from okun.filters.result import Result, Run
from okun.filters.specification import Series
from okun.numerics.arrays import Floats

TITLES = {1: "Lucas filter", 2: "Hodrick-Prescott filter"}
_UNROLLED = 1e6  # up to this smoothing, the unrolled kernel keeps nine digits of the gap
_FLOAT = np.dtype(np.float64)


class _Separate(Result):
    """Each column on its own, and shaped as the data were."""

    _labels: list[Any] | None  # the caller's own column labels
    _is_flat: bool

    def __init__(self, run: Run, labels: list[Any] | None, is_flat: bool) -> None:
        vars(self).update(_run=run, _labels=labels, _is_flat=is_flat)

    def _shaped(self, values: Floats) -> Any:
        values = values[:, 0] if self._is_flat else values
        return self._run.table.restore(values, self._run.sample, self._labels)


class _Unrolled(_Separate):
    """Trend and gap at once; the general solver runs only if more is asked for."""

    _labels, _is_flat = None, True
    _parts: Floats
    _smoothing: float | None

    def __init__(self, parts: Floats, smoothing: float | None) -> None:
        state = vars(self)
        state["_parts"], state["_smoothing"] = parts, smoothing

    @cached_property
    def _run(self) -> Run:  # type: ignore[override]
        return _filter(self._parts[0], Series(smoothing=self._smoothing))._run

    @property
    def trend(self) -> Any:
        return self._parts[1].copy()

    @property
    def gap(self) -> Any:
        return self._parts[2].copy()


def side_by_side(data: Any, models: Sequence[Model], **options: Any) -> Result:
    """Fit unrelated one-series models, each with a scale of its own, and show them as one result."""
    table = as_table(data)
    runs = [model.fit(table, **options)._run for model in models]
    fits, varied = tuple(run.fits[0] for run in runs), tuple(row for run in runs for row in run.sensitivity)
    settings = {
        **runs[0].settings,
        "columns": {k: v for run in runs for k, v in run.settings["columns"].items()},
    }
    return Result(replace(runs[0], models=tuple(models), fits=fits, settings=settings, sensitivity=varied))


@lru_cache(maxsize=256)
def _model(name: str, series: Series) -> Model:
    return Model({name: series}, title=TITLES[series.order])


def _filter(data: Any, series: Series) -> Result:
    table = as_table(data)
    sample = table.rows()
    is_flat = np.ndim(data) == 1
    names = ["series"] if table.is_array and is_flat else table.names
    build = _model.__wrapped__ if isinstance(series.smoothing, Mapping) else _model
    models = tuple(build(name, series) for name in names)
    fits = tuple(
        model._solve(table, sample, table.column(column)[:, None], False)
        for model, column in zip(models, table.names, strict=True)
    )
    labels = [data.name] if isinstance(data, pd.Series) else table.labels
    return _Separate(Run(models, fits, table, sample, {}), labels, is_flat)


def hp(data: Any, smoothing: float | None = None, *, cutoff: float | None = None) -> Result:
    """The filter of Hodrick and Prescott (1997), for an array, a Series or each column of a DataFrame.

    Give `smoothing`, or the `cutoff` in periods of the cycle that is split evenly between trend and gap.
    The default is 1600 for quarters, and by Ravn and Uhlig's (2002) rule 6.25 for years and 129,600 for months.
    """
    weight = 1600.0 if smoothing is None else smoothing
    if (
        type(data) is np.ndarray
        and data.ndim == 1
        and data.dtype == _FLOAT
        and len(data) > 3
        and cutoff is None
        and type(weight) in (int, float)
        and 1e-6 <= weight <= _UNROLLED
    ):
        parts = np.empty((3, len(data)))
        if hodrick_prescott(data, float(weight), parts):
            return _Unrolled(parts, smoothing)
    return _filter(data, Series(order=2, smoothing=smoothing, cutoff=cutoff))


def lucas(data: Any, smoothing: float | None = None, *, cutoff: float | None = None) -> Result:
    """The filter of Lucas (1980), which penalises the trend's first difference. Otherwise as `hp`.

    The default is 400 for quarters, as in Vitek (2018), and so 25 for years and 3600 for months.
    """
    return _filter(data, Series(order=1, smoothing=smoothing, cutoff=cutoff))
