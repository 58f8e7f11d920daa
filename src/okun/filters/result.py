"""What a fitted filter offers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from okun.data.table import Table, fingerprint
from okun.errors import ModelError, suggest
from okun.filters import notes, story, tables
from okun.filters.equations import GAP, TREND
from okun.filters.fit import Fit
from okun.numerics.arrays import Floats
from okun.output import result
from okun.output.contents import LazyTable, Story

if TYPE_CHECKING:
    from okun.filters.model import Model


@dataclass(frozen=True)
class Run:
    """One fit, or several side by side when `hp` takes each column of a frame on its own."""

    models: tuple["Model", ...]
    fits: tuple[Fit, ...]
    table: Table
    sample: slice
    settings: Mapping[str, Any]
    seed: int = 0
    sensitivity: tuple[tuple[str, str, str, float, float], ...] = ()

    @property
    def names(self) -> list[str]:
        return [name for fit in self.fits for name in fit.names]

    @property
    def dates(self) -> pd.Index:
        return self.fits[0].dates

    def join(self, of: Callable[[Fit], Floats]) -> Floats:
        return np.concatenate([of(fit) for fit in self.fits], axis=1)


class Result(result.Result):
    """Trends and gaps. Each comes on the data's own index with a column a series, or as an array for an array."""

    _run: Run

    def __init__(self, run: Run) -> None:
        vars(self)["_run"] = run

    def _shaped(self, values: Floats) -> Any:
        return self._run.table.restore(values, self._run.sample, self._run.names)

    @property
    def observed(self) -> Any:
        """The series as they entered the model."""
        return self._shaped(self._run.join(lambda fit: fit.values))

    @property
    def trend(self) -> Any:
        return self._shaped(self._run.join(lambda fit: fit.state[:, :, TREND]))

    @property
    def gap(self) -> Any:
        """Data minus trend. At a missing cell it is the model's estimate, or NaN if nothing determines it."""
        return self._shaped(self._run.join(lambda fit: fit.state[:, :, GAP]))

    @property
    def trend_se(self) -> Any:
        return self._shaped(self._run.join(lambda fit: fit.errors[:, :, TREND]))

    @property
    def gap_se(self) -> Any:
        return self._shaped(self._run.join(lambda fit: fit.errors[:, :, GAP]))

    @property
    def one_sided_trend(self) -> Any:
        """At each date, the last point of a fit on the data up to that date."""
        return self._shaped(self._run.join(lambda fit: fit.one_sided[:, :, TREND]))

    @property
    def one_sided_gap(self) -> Any:
        return self._shaped(self._run.join(lambda fit: fit.one_sided[:, :, GAP]))

    @property
    def residuals(self) -> Any:
        """Left minus right side: `NAME.gap` and `NAME.smoothing` for each series, then each equation."""
        run = self._run
        names = [row.name for fit in run.fits for row in fit.stated.design.rows]
        return run.table.restore(run.join(lambda fit: fit.residuals), run.sample, names)

    def contributions(self, series: str) -> Any:
        """The part of one series' gap that is due to each series' data, and to any constants. They add up."""
        run = self._run
        for fit in run.fits:
            if series in fit.names:
                parts = np.column_stack([p[:, fit.names.index(series)] for p in fit.contributions.values()])
                return run.table.restore(parts, run.sample, list(fit.contributions))
        raise ModelError(f"The model has no series {series}. {suggest(series, run.names)}")

    @property
    def objective(self) -> float:
        """The weighted sum of squared residuals: objective (4) of Vitek (2018)."""
        return sum(fit.objective for fit in self._run.fits)

    @property
    def loglike(self) -> float:
        """The log likelihood of the observed cells, with an exact diffuse start."""
        return sum(fit.likelihood.loglike for fit in self._run.fits)

    @property
    def scale(self) -> Any:
        """The variance of a residual of weight 1. After `hp` on several columns, an array with one each."""
        scales = [fit.likelihood.scale for fit in self._run.fits]
        return scales[0] if len(scales) == 1 else np.array(scales)

    def _list_tables(self) -> Mapping[str, LazyTable]:
        return tables.tables(self._run)

    def _list_notes(self) -> Sequence[str]:
        return notes.notes(self._run)

    def _list_settings(self) -> dict[str, Any]:
        run = self._run
        model = run.models[0]._settings()
        for other in run.models[1:]:
            model["series"] |= other._settings()["series"]
        return {
            "method": "filter",
            "start": str(run.dates[0]),
            "end": str(run.dates[-1]),
            **run.settings,
            "smoothing": {name: rule for fit in run.fits for name, rule in fit.stated.design.rules.items()},
            "model": model,
        }

    def _provenance(self) -> dict[str, Any]:
        run = self._run
        return {"seed": run.seed, "data_sha256": fingerprint(run.join(lambda fit: fit.values), run.dates)}

    def _tell(self) -> Story:
        return story.story(self._run)
