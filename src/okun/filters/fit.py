"""One model solved on one sample, and the arrays that follow from the solution."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from okun.data.dates import describe
from okun.errors import DataError, ModelError, OkunError, count, listing
from okun.filters.design import Design
from okun.filters.equations import GAP, TREND
from okun.filters.estimation import Mode
from okun.filters.system import Likelihood, Solution, System
from okun.numerics.arrays import Bools, Floats

CONSTANTS = "(constants)"


class Problem(NamedTuple):
    design: Design
    system: System


@dataclass(frozen=True)
class Fit:
    """`stated` is the model as written, and `solved` what was minimised: they differ only as published."""

    names: tuple[str, ...]
    dates: pd.Index
    values: Floats
    stated: Problem
    solved: Problem
    solution: Solution
    fixed_scale: float | None
    latent: tuple[bool, ...]
    mode: Mode | None = None  # if any parameters are free

    @cached_property
    def undetermined(self) -> Bools:
        return self.solution.undetermined()

    @cached_property
    def state(self) -> Floats:
        if self.solution.factor.is_full_rank:
            return self.solution.state
        return np.where(self.undetermined, np.nan, self.solution.state)

    @cached_property
    def likelihood(self) -> Likelihood:
        return self.solved.system.likelihood(self.solution, self.fixed_scale)

    @cached_property
    def errors(self) -> Floats:
        """With what the free parameters' uncertainty adds, by refits a standard deviation to each side."""
        variances = self.likelihood.scale * self.solution.variances()
        for z in self.mode.deviations.reshape(-1, len(self.mode.z)) if self.mode else ():
            with suppress(OkunError):  # an expression may be undefined there
                other = self.mode.posterior.system_at(self.mode.posterior.named(z)).solve(self.values)  # type: ignore[union-attr]
                variances += (other.state - self.solution.state) ** 2 / 2
        return np.where(self.undetermined, np.nan, np.sqrt(variances))

    @cached_property
    def one_sided(self) -> Floats:
        return self.solved.system.one_sided(self.values)

    @cached_property
    def residuals(self) -> Floats:
        return self.stated.system.residuals(self.solution.state)

    @cached_property
    def objective(self) -> float:
        return self.stated.system.objective(self.solution.state)

    @cached_property
    def contributions(self) -> dict[str, Floats]:
        """The gaps (T, N) that each series' data would give alone. The filter is linear, so they add up."""
        system, zeros = self.solved.system, self.values * 0.0
        homogeneous = replace(system, constants=np.zeros_like(system.constants))
        alone = {
            name: homogeneous.solve(np.where(np.arange(len(self.names)) == i, self.values, zeros))
            for i, name in enumerate(self.names)
            if not self.latent[i]
        }
        if system.constants.any():
            alone[CONSTANTS] = system.solve(zeros)
        unknown = self.undetermined[:, :, GAP]
        return {name: np.where(unknown, np.nan, one.state[:, :, GAP]) for name, one in alone.items()}

    def check(self) -> None:
        """Refuse a solution that is not the model's one answer."""
        if not self.solution.factor.is_full_rank:
            for i in np.flatnonzero(self.undetermined[:, :, TREND].any(axis=0)):
                known = int(np.isfinite(self.values[:, i]).sum())
                raise ModelError(
                    f"Nothing identifies the trend of {self.names[i]} in "
                    f"{describe(self.undetermined[:, i, TREND], self.dates)}; the series has "
                    f"{count(known, 'observation')}. Give it more data, a positive gap_weight and smoothing, "
                    "or an equation that ties it to another series."
                )
        if not np.isfinite(self.solution.state).all():
            raise DataError("The numbers overflowed. Rescale the data, or narrow the range of the weights.")
        if self.solved.design.has_exact_rows:
            broken = self.solved.system.violations(self.solution.state)
            if broken.any():
                names = dict.fromkeys(self.solved.design.rows[e].name for e in np.flatnonzero(broken.any(axis=0)))
                raise ModelError(
                    f"Exact equations contradict each other or the data: {listing(names)} cannot hold in "
                    f"{describe(broken.sum(axis=1) > 0, self.dates)}. Remove one, or give it a finite weight."
                )
