"""One model on one sample, as arrays: the posterior that the samplers explore."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from okun.errors import ModelError
from okun.numerics.arrays import Floats
from okun.uc.likelihood import Likelihood
from okun.uc.mixture import log_sum
from okun.uc.space import Space, stationary_mass

BLOCK = 2048  # draws at a time, so that memory does not grow with draws x dates


@dataclass(frozen=True)
class Problem:
    likelihood: Likelihood
    space: Space
    any_break: bool  # one break, equally likely at every date but the first

    @classmethod
    def build(
        cls,
        values: Floats,
        kind: str,
        breaks: tuple[int, ...] | None,
        phi_mean: tuple[float, ...],
        prior: Mapping[str, float],
    ) -> "Problem":
        """`breaks` are rows, or None for one at any date."""
        prefixes = ("", "with_")[: values.shape[1]]
        level, drift = (
            np.array([[prior[f"{p}{name}_mean"], prior[f"{p}{name}_variance"]] for p in prefixes])
            for name in ("tau0", "drift")
        )
        if stationary_mass(phi_mean, prior["phi_variance"]) < 1e-6:
            raise ModelError("The prior's phi_mean is far outside the stationary region. Move it inside.")
        space = Space(kind, phi_mean, prior["phi_variance"], (prior["var_c_bound"], prior["var_tau_bound"]))
        if len(prefixes) == 2:
            scale = (prior["wishart_scale"], prior["with_wishart_scale"])
            space = replace(space, bounds=None, wishart_scale=scale, wishart_df=prior["wishart_df"])
        return cls(Likelihood(values, breaks or (), level, drift), space, breaks is None)

    @cached_property
    def second_alone(self) -> "Problem":
        """The second series under the prior that the joint one implies for it."""
        joint = self.likelihood
        alone = Likelihood(joint.values[:, 1:], joint.breaks, joint.level_prior[1:], joint.drift_prior[1:])
        space = replace(self.space, wishart_scale=self.space.wishart_scale[1:], wishart_df=self.space.wishart_df - 2)
        return Problem(alone, space, self.any_break)

    def by_break_date(self, phi: Floats, sigma: Floats) -> Floats:
        """(B, T - 1): each date's prior probability times its likelihood, in logs."""
        return np.asarray(self.likelihood.by_break_date(phi, sigma)[:, 1:] - np.log(len(self.likelihood.values) - 1))

    def log_posterior(self, points: Floats) -> Floats:
        """Prior times likelihood, whose integral is the marginal likelihood."""
        heights = []
        for start in range(0, len(points), BLOCK):
            phi, sigma, log_prior = self.space.unpack(points[start : start + BLOCK])
            loglike = log_sum(self.by_break_date(phi, sigma), 1) if self.any_break else self.likelihood(phi, sigma)
            heights.append(log_prior + loglike)
        return np.concatenate(heights)
