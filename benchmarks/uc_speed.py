"""The trend-cycle models against statsmodels and the paper's Gibbs sampler, on US GDP to 2014 (T = 272)."""

import subprocess
import sys
import tempfile
import tracemalloc

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded, solve_banded
from scipy.signal import lfilter
from statsmodels.tsa.statespace.mlemodel import MLEModel
from timing import DATA, once, report, seconds

import okun
from okun import batch, uc
from okun.replication.grant_chan import UNIVARIATE, model_name
from okun.uc import fit, samplers
from okun.uc.sample import prepare

FILE = DATA / "us/us_macro_2014.csv"
US = okun.read(FILE)
Y = 100 * np.log(US["GDPC1"].to_numpy())
NAMES = [model_name(label) for label in UNIVARIATE]


class Kalman(MLEModel):
    """UCUR with the states (tau, c, c lagged)."""

    def __init__(self, y):
        super().__init__(y, k_states=3, k_posdef=2)
        self["design"], self["selection"] = [1, 1, 0], [[1, 0], [0, 1], [0, 0]]

    def update(self, params, **_):
        phi1, phi2, var_c, var_tau, rho, tau0, mu = params
        covariance = rho * np.sqrt(var_c * var_tau)
        self["transition"] = [[1, 0, 0], [0, phi1, phi2], [0, 1, 0]]
        self["state_cov"], self["state_intercept"] = [[var_tau, covariance], [covariance, var_c]], [[mu], [0], [0]]
        self.ssm.initialize_known(np.array([tau0 + mu, 0, 0]), np.pad(self["state_cov"], (0, 1)))


def numpy_gibbs(y, sweeps, random):
    """UCUR as in the paper's Appendix A, with LAPACK's band routines and grids of 500 points."""
    size, grid = len(y), (np.arange(500) + 0.5) / 500
    design = np.column_stack([np.arange(size) == 0, np.ones(size)])
    growth, phi, state, delta = np.diff(y, prepend=0), np.array([1.3, -0.7]), [0.5, 0.5, -0.5], np.array([y[0], 0.75])
    kept = np.empty((sweeps, 7))
    for sweep in range(sweeps):
        var_c, var_tau, rho = state
        slope, rest, excess = rho * np.sqrt(var_c / var_tau), (1 - rho**2) * var_c, growth - design @ delta
        a, h = np.r_[1 + slope, -phi[0] - slope, -phi[1]], np.array([1.0, -1, 0])
        products = np.outer(a, a) / rest + np.outer(h, h) / var_tau
        band = np.zeros((3, size))
        for i in range(3):
            for j in range(i, 3):
                band[2 - (j - i), j - i : size - i] += products[i, j]
        right = lfilter(slope * a / rest + h / var_tau, 1, excess[::-1])[::-1]
        root = cholesky_banded(band, check_finite=False)
        cycle = cho_solve_banded((root, False), right) + solve_banded((0, 2), root, random.normal(size=size))
        trend_shocks = excess - np.diff(cycle, prepend=0)
        lags = np.column_stack([np.r_[0, cycle[:-1]], np.r_[0, 0, cycle[:-2]]])
        covariance = np.linalg.inv(np.eye(2) + lags.T @ lags / rest)
        mean = covariance @ ([1.3, -0.7] + lags.T @ (cycle - slope * trend_shocks) / rest)
        for _ in range(1000):
            drawn = mean + np.linalg.cholesky(covariance) @ random.normal(size=2)
            if drawn.sum() < 0.99 and drawn[1] - drawn[0] < 0.99 and drawn[1] > -0.99:
                phi = drawn
                break
        shocks = cycle - lags @ phi
        k1, k2, k3 = shocks @ shocks, shocks @ trend_shocks, trend_shocks @ trend_shocks
        for which, points in enumerate((3 * grid, 3 * grid, 2 * grid - 1)):
            var_c, var_tau, rho = (points if k == which else state[k] for k in range(3))
            slope, rest = rho * np.sqrt(var_c / var_tau), (1 - rho**2) * var_c
            heights = size * np.log(rest * var_tau) + k3 / var_tau + (k1 - 2 * slope * k2 + slope**2 * k3) / rest
            cumulative = np.cumsum(np.exp((heights.min() - heights) / 2))
            state[which] = points[np.searchsorted(cumulative, random.random() * cumulative[-1])]
        var_c, var_tau, rho = state
        rest, response = (1 - rho**2) * var_tau, trend_shocks + design @ delta - rho * np.sqrt(var_tau / var_c) * shocks
        covariance = np.linalg.inv(np.diag([0.01, 1]) + design.T @ design / rest)
        delta = covariance @ ([7.5, 0.75] + design.T @ response / rest)
        delta += np.linalg.cholesky(covariance) @ random.normal(size=2)
        kept[sweep] = *phi, *state, *delta
    return kept


def problem(name):
    return uc.Model.parse(name, prior="grant-chan")._problem(prepare(US, "GDPC1", None, None, None, None))


def likelihoods():
    point = {"phi1": 1.1, "phi2": -0.44, "var_c": 0.9, "var_tau": 1.42, "rho": -0.76, "tau0": 757, "mu1": 0.8}
    kalman, values, ours = Kalman(Y), np.array(list(point.values())), problem("ucur")
    assert abs(kalman.loglike(values) - uc.Model().loglike(Y, point)) < 1e-6
    phi, sigma, _ = ours.space.unpack(np.random.default_rng(0).normal(size=(4096, 5)) / 2)
    draws = point | {"phi1": phi[:, 0, 0], "phi2": phi[:, 0, 1]}
    model = uc.Model()
    batched, integrated, peer = seconds(
        lambda: model.loglike(Y, draws), lambda: ours.likelihood(phi, sigma), lambda: kalman.loglike(values)
    )
    report("A likelihood in a batch, microseconds", 1e6 * batched / len(phi))
    report("  times as fast as statsmodels", peer / batched * len(phi), "bar: 300")
    report("  and with tau0 and the drift integrated out, as the sampler has it", peer / integrated * len(phi))


def samplers_side_by_side():
    ours, random = problem("ucur:2007Q1"), np.random.default_rng(0)
    _, weighted = fit.weigh(ours, 0.02, random)
    samplers.published(ours, weighted, random, 10)
    gibbs_time, gibbs = once(lambda: samplers.published(ours, weighted, random))
    our_time, collapsed = once(lambda: samplers.collapsed(ours, fit.weigh(ours, 0.02, random)[1], random))

    def fewest(draws):
        values = fit.parameters.named("ucur", draws.phi, draws.sigma, draws.delta)
        return min(fit._estimate(v.reshape(4, -1), 0).ess for v in values.values())

    report("110,000 compiled Gibbs sweeps, seconds", gibbs_time)
    report("Smallest ESS a second, collapsed", fewest(collapsed) / our_time)
    report(
        "  times that of the compiled Gibbs sampler",
        fewest(collapsed) / our_time * gibbs_time / fewest(gibbs),
        "bar: 100",
    )
    evidence_time, _ = once(lambda: batch.each(lambda name: fit.weigh(problem(name), 0.02, random), NAMES))
    report("The 24 marginal likelihoods, as a share of that Gibbs run", evidence_time / gibbs_time, "bar: 1")


def whole_command():
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "okun", "uc", FILE, "--gdp", "GDPC1", "--prior", "grant-chan"]
        command += [f"--model={name}" for name in NAMES] + ["--out", f"{folder}/out"]
        ours, _ = once(lambda: subprocess.run(command, check=True, capture_output=True))
    peer, draws = once(lambda: numpy_gibbs(Y, 110_000, np.random.default_rng(0)))
    assert abs(draws[10_000:, 4].mean() + 0.87) < 0.05
    report("The command for 24 models with its report, seconds", ours)
    report("  as a share of 110,000 Gibbs sweeps in numpy", ours / peer, "bar: 0.25")


def memory():
    peaks = []
    for error in (0.02, 0.002):
        tracemalloc.start()
        uc.compare(Y, "ucur", error=error)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    report("Peak memory with an error of 0.02, MB", peaks[0])
    report("  with 0.002, which takes some 500,000 draws (their paths would take 1,100)", peaks[1])


if __name__ == "__main__":
    likelihoods()
    samplers_side_by_side()
    whole_command()
    memory()
