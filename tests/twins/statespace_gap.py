"""A model of GDP and unemployment, as a model file and as a Kalman filter in statsmodels."""

import numpy as np
from statsmodels.tsa.statespace.mlemodel import MLEModel

from okun.filters import Equation, Free, Model, Series

START = {"phi1": 1.3, "phi2": -0.4, "okun": 0.5, "cycle_sd": 0.7, "growth_sd": 0.05, "natural_sd": 0.15, "okun_sd": 0.2}
FILTER = Model(
    {
        "y": Series(smoothing="1 / growth_sd^2", gap_weight=0),
        "u": Series(order=1, smoothing="1 / natural_sd^2", gap_weight=0),
    },
    {
        "cycle": Equation("y_gap = phi1 * y_gap(-1) + phi2 * y_gap(-2)", "1 / cycle_sd^2"),
        "okun": Equation("u_gap = -okun * y_gap", "1 / okun_sd^2"),
    },
    {name: Free(value, min=0 if name.endswith("_sd") else -np.inf) for name, value in START.items()},
    scale=1,
)


class Kalman(MLEModel):
    """The state is potential and the gap, now and next period, and the natural rate. All start diffuse."""

    start_params = np.array(list(START.values()))

    def __init__(self, data):
        super().__init__(data, k_states=5, k_posdef=3, initialization="diffuse")
        self["selection"], self.ssm.tolerance = np.eye(5)[:, [1, 3, 4]], 0

    def update(self, params, **_):
        phi1, phi2, okun, cycle_sd, growth_sd, natural_sd, okun_sd = params
        self["design"] = [[1, 0, 1, 0, 0], [0, 0, -okun, 0, 1]]
        self["transition"] = [
            [0, 1, 0, 0, 0],
            [-1, 2, 0, 0, 0],
            [0, 0, 0, 1, 0],
            [0, 0, phi2, phi1, 0],
            [0, 0, 0, 0, 1],
        ]
        self["state_cov"], self["obs_cov"] = (
            np.diag([growth_sd**2, cycle_sd**2, natural_sd**2]),
            np.diag([0, okun_sd**2]),
        )
