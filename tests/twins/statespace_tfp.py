"""The paper's model in statsmodels, with its own parameters and every equation in the filter."""

import numpy as np
from statsmodels.tsa.statespace.mlemodel import MLEModel

from okun.tfp.system import Coefficients


class Translog(MLEModel):
    """`inputs` is okun's table of that name, or the reference file's rows for one industry."""

    def __init__(self, inputs, adjustment="diagonal", kappa=1):
        self.m = m = sum(name.startswith("lnp") for name in inputs)
        inputs = inputs[inputs["tc"].notna()]
        self.shares = inputs[[f"s{i + 1}" for i in range(m)]].to_numpy()
        self.prices = inputs[[f"lnp{i + 1}" for i in range(m)]].to_numpy()
        self.t, self.dy, self.adjustment, self.kappa = (
            inputs["t"].to_numpy(),
            inputs["dy"].to_numpy(),
            adjustment,
            kappa,
        )
        super().__init__(np.column_stack([self.shares, inputs["tc"]])[1:], k_states=2, initialization="diffuse")
        self["design", m, 0], self["selection"], self.ssm.tolerance = 1, np.eye(2), 0

    def at(self, values):
        p = Coefficients.from_named(values, self.m, self.adjustment, True)
        self.set(p.a, p.c, p.b, p.phi, p.psi, p.delta, p.rho, p.q1, p.q2, p.covariance)
        return self.ssm

    def set(self, a, c, b, phi, psi, delta, rho, q1, q2, covariance):
        target = a + np.outer(self.t, c) + self.prices @ b
        shares = self.shares[:-1] + np.diff(target, axis=0) @ phi.T + (target - self.shares)[:-1] @ psi.T
        self["obs_intercept"] = np.column_stack([shares, (self.kappa * self.prices @ c + delta * self.dy)[1:]]).T
        self["obs_cov"], self["transition"], self["state_cov"] = covariance, [[rho, 1], [0, 1]], np.diag([q1, q2])

    def update(self, params, **_):
        """Three inputs, unrestricted, with R by its Cholesky factor: what a statsmodels user would maximise."""
        (b11, b12, b22, delta, phi, psi, angle, q1, q2), root = params[4:13], np.zeros((3, 3), params.dtype)
        root[np.tril_indices(3)] = params[13:]
        b, one = np.array([[b11, b12], [b12, b22]]), np.eye(2)
        self.set(
            params[:2], params[2:4], b, phi * one, psi * one, delta, 0.99 * np.sin(angle), q1**2, q2**2, root @ root.T
        )

    @property
    def start_params(self):
        slopes = np.linalg.lstsq(np.column_stack([np.ones_like(self.t), self.t, self.prices]), self.shares)[0]
        root = np.linalg.cholesky(np.cov(np.diff(self.endog, axis=0).T) / 2)
        b = slopes[2, 0], (slopes[2, 1] + slopes[3, 0]) / 2, slopes[3, 1]
        return np.r_[slopes[0], slopes[1], b, 0.3, 1, 0.3, 0.1, 0.01, 0.005, root[np.tril_indices(3)]]
