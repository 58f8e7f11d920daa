"""The fits of several models on one sample, with their probabilities and averages."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from okun.numerics.arrays import Floats
from okun.uc import paths
from okun.uc.beveridge import beveridge_nelson
from okun.uc.fit import Evidence, Fit, Options
from okun.uc.mixture import normalised
from okun.uc.sample import Sample


@dataclass(frozen=True)
class Comparison:
    sample: Sample
    fits: Mapping[str, Fit]
    unbroken: Mapping[str, Evidence]  # for each model with a break at any date, that of the same model without
    prior: Mapping[str, float]
    options: Options
    exclude: str | None

    @cached_property
    def probabilities(self) -> dict[str, float]:
        """From equal prior odds, most probable first."""
        values = normalised(np.array([fit.evidence.log_ml for fit in self.fits.values()]))
        return dict(sorted(zip(self.fits, values.tolist(), strict=True), key=lambda item: -item[1]))

    @property
    def best(self) -> Fit:
        return self.fits[next(iter(self.probabilities))]

    @cached_property
    def average(self) -> dict[str, paths.Band]:
        posteriors, weights = [self.fits[name].posterior for name in self.probabilities], [*self.probabilities.values()]
        return {part: paths.band([p.spreads[part] for p in posteriors], weights) for part in posteriors[0].spreads}

    @cached_property
    def trend(self) -> Floats:
        return np.asarray(sum(p * self.fits[name].posterior.trend for name, p in self.probabilities.items()))

    @cached_property
    def beveridge_nelson(self) -> Floats:
        return beveridge_nelson(self.sample.values[:, 0])

    def for_a_break(self, name: str) -> float:
        """The log Bayes factor of a break at any date against none."""
        return self.fits[name].evidence.log_ml - self.unbroken[name].log_ml
