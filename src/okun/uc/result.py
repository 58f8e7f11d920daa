"""What `compare` and `Model.fit` return."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from okun.data.table import fingerprint
from okun.errors import ModelError, suggest
from okun.numerics.arrays import Floats
from okun.output import result
from okun.output.contents import LazyTable, Story
from okun.uc import notes, story, tables
from okun.uc.comparison import Comparison
from okun.uc.fit import Posterior


class Result(result.Result):
    """One or more fitted trend-cycle models. `trend` and `gap` average over them."""

    _comparison: Comparison

    def __init__(self, comparison: Comparison) -> None:
        vars(self)["_comparison"] = comparison

    def _restore(self, values: Floats, name: str) -> Any:
        sample = self._comparison.sample
        return sample.table.restore(values, sample.rows, [name])

    @property
    def trend(self) -> Any:
        """The posterior mean, in 100 x log."""
        return self._restore(self._comparison.trend, "trend")

    @property
    def gap(self) -> Any:
        """The posterior mean, in percent."""
        return self._restore(self._comparison.average["gap"].mean, "gap")

    def _posterior(self, model: object) -> Posterior:
        fits = self._comparison.fits
        if model is not None and str(model) not in fits:
            raise ModelError(f"{model} was not fitted. {suggest(model, fits)}")
        return (self._comparison.best if model is None else fits[str(model)]).posterior

    def draws(self, model: object = None) -> dict[str, Floats]:
        """Each parameter's draws, (chains, draws), as ArviZ takes them. By default, of the most probable model."""
        return {name: values.copy() for name, values in self._posterior(model).draws.items()}

    def paths(self, model: object = None) -> dict[str, pd.DataFrame]:
        """Draws of the `trend` and the `gap`, a column a draw. They are kept only with `keep_paths=True`."""
        kept = self._posterior(model).paths
        if kept is None:
            raise ModelError("The paths were not kept. Fit again with keep_paths=True.")
        return {name: pd.DataFrame(v.T, index=self._comparison.sample.dates, copy=True) for name, v in kept.items()}

    def _list_tables(self) -> Mapping[str, LazyTable]:
        return tables.listed(self._comparison)

    def _list_notes(self) -> Sequence[str]:
        return notes.notes(self._comparison)

    def _list_settings(self) -> dict[str, Any]:
        comparison, sample = self._comparison, self._comparison.sample
        return {
            "method": "uc",
            "start": str(sample.dates[0]),
            "end": str(sample.dates[-1]),
            **dict(zip(("gdp", "second"), sample.names, strict=False)),
            "exclude": comparison.exclude,
            "models": list(comparison.fits),
            "order": [len(fit.job.problem.space.phi_mean) for fit in comparison.fits.values()],
            "prior": {"phi_mean": comparison.best.job.problem.space.phi_mean, **comparison.prior},
            **{name: value for name, value in asdict(comparison.options).items() if name != "seed"},
        }

    def _provenance(self) -> dict[str, Any]:
        sample = self._comparison.sample
        return {"seed": self._comparison.options.seed, "data_sha256": fingerprint(sample.observed, sample.dates)}

    def _tell(self) -> Story:
        return story.story(self._comparison)
