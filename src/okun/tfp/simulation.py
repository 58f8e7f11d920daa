"""Draw an industry's accounts from the model."""

from itertools import accumulate

import numpy as np
import pandas as pd

from okun.errors import ModelError
from okun.numerics.arrays import Floats
from okun.tfp.accounts import base_year
from okun.tfp.system import LOST, Coefficients

_PRICE_SHOCKS, _CYCLE_SHOCKS = 0.05, 0.04  # standard deviations, as in US manufacturing

# Near the estimates for turbines, with structural growth that moves.
EXAMPLE = {
    "a1": 0.29,
    "a2": 0.245,
    "c1": 0.001,
    "c2": -0.0015,
    "b11": 0.1,
    "b12": -0.04,
    "b22": 0.08,
    "delta": 0.35,
    "phi1": 1.2,
    "psi1": 0.3,
    "rho": -0.1,
    "q1": 5e-5,
    "q2": 1.6e-5,
    "R11": 4e-5,
    "R12": -1e-5,
    "R13": 2e-5,
    "R22": 2e-5,
    "R23": -1e-5,
    "R33": 2e-4,
}


def _shares(given: Coefficients, targets: Floats, errors: Floats) -> Floats:
    shares = targets.copy()
    for t in range(1, len(shares)):
        pull = given.phi @ (targets[t] - targets[t - 1]) + given.psi @ (targets[t - 1] - shares[t - 1])
        shares[t] = shares[t - 1] + pull + errors[t]
    shares = np.column_stack([shares, 1 - shares.sum(axis=1)])
    if not (shares > 0).all():
        raise ModelError("A simulated cost share is negative. Shorten the sample, or make c, B or R smaller.")
    return shares


def simulate(given: Coefficients, length: int, start: int, growth: float, seed: int) -> pd.DataFrame:
    random, m, years = np.random.default_rng(seed), len(given.a), np.arange(start, start + length)
    trend = years - base_year(years)
    log_prices = _PRICE_SHOCKS * random.normal(size=(length, m)).cumsum(axis=0)
    log_prices -= log_prices[trend == 0]
    errors = random.multivariate_normal(np.zeros(m + 1), given.covariance, length)
    shares = _shares(given, given.a + np.outer(trend, given.c) + log_prices @ given.b, errors[:, :m])
    eta1, eta2, cycle = random.normal(size=(3, length)) * np.sqrt([[given.q1], [given.q2], [_CYCLE_SHOCKS**2]])
    cycle -= cycle[LOST:].mean()
    beta = (1 - given.rho) * growth + eta2.cumsum()
    mu = np.array(list(accumulate(beta[:-1] + eta1[1:], lambda last, new: given.rho * last + new, initial=growth)))
    tfp = -log_prices @ given.c + given.delta * cycle + mu + errors[:, m]
    prices, costs = np.exp(np.column_stack([log_prices, np.zeros(length)])), 100 * shares
    inputs = ((shares[1:] + shares[:-1]) / 2 * np.diff(np.log(costs / prices), axis=0)).sum(axis=1)
    names = ("capital", "labour", "materials") if m == 2 else [f"input{i + 1}" for i in range(m + 1)]
    columns = {f"cost_{name}": costs[:, i] for i, name in enumerate(names)}
    columns |= {f"price_{name}": prices[:, i] for i, name in enumerate(names)}
    columns |= {"output": 100 * np.exp(np.r_[0, tfp[1:] + inputs].cumsum()), "cycle": cycle}
    structural = mu if given.rho == 1 else beta / (1 - given.rho)
    return pd.DataFrame({"year": years, **columns, "structural": 100 * structural})
