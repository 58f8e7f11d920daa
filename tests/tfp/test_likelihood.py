import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from twins.statespace_tfp import Translog

from okun import tfp
from okun.tfp import database, kalman, search
from okun.tfp.simulation import EXAMPLE
from okun.tfp.system import Sampling, System

DATA = tfp.Model().simulate(30, seed=1)
FULL = {
    "phi11": 1.1,
    "phi12": 0.2,
    "phi21": -0.1,
    "phi22": 0.9,
    "psi11": 0.3,
    "psi12": 0.05,
    "psi21": 0.1,
    "psi22": 0.4,
}
variances = st.sampled_from([0.0, 1e-6, 1e-4, 1e-2])
adjustments = st.sampled_from(["static", "diagonal", "full"])


@pytest.fixture(scope="module")
def inputs():
    return tfp.compare(DATA, "deterministic").tables["inputs"]


@given(adjustments, st.floats(-0.99, 0.99), variances, variances)
def test_the_likelihood_agrees_with_statsmodels(inputs, adjustment, rho, q1, q2):
    values = EXAMPLE | FULL | {"rho": rho, "q1": q1, "q2": q2}
    peer = Translog(inputs, adjustment, kappa=-1).at(values).loglike()
    assert tfp.Model(adjustment=adjustment).loglike(DATA, values) == pytest.approx(peer, abs=1e-8)


@given(st.floats(-1, 1), variances, variances, st.sampled_from([1e-4, 1e-2]))
def test_the_smoother_and_its_lag_one_covariances_agree_with_a_dense_posterior(rho, q1, q2, h):
    size, y = 9, np.random.default_rng(0).normal(size=9) / 50
    loadings = np.zeros((size, 2, 2 * size))  # on the first state, and then on each date's two shocks
    loadings[0, :, :2] = np.eye(2)
    for t in range(1, size):
        loadings[t] = np.array([[rho, 1], [0, 1]]) @ loadings[t - 1]
        loadings[t, :, 2 * t : 2 * t + 2] = np.diag(np.sqrt([q1, q2]))
    design = loadings[:, 0]
    covariance = np.linalg.inv(design.T @ design / h + np.diag(np.arange(2 * size) > 1))
    states, covariances, _, _ = kalman.smooth(y[None], np.array([[rho, q1, q2, h]]))
    np.testing.assert_allclose(states[0, 0].T, loadings @ covariance @ design.T @ y / h, atol=1e-9)
    np.testing.assert_allclose(covariances[0, 0], loadings @ covariance @ loadings.mT, atol=1e-10)
    np.testing.assert_allclose(covariances[0, 1, :-1], loadings[:-1] @ covariance @ loadings[1:].mT, atol=1e-10)


def test_the_concentrated_likelihood_is_that_of_generalised_least_squares():
    series, theta = np.random.default_rng(0).normal(size=(4, 20)), np.array([[0.4, 0.5, 0.1, 1.0]])
    _, _, innovations, log_det = kalman.smooth(series, theta)
    squares = np.linalg.lstsq(innovations[0, 1:].T, innovations[0, 0])[1]
    ours = kalman.concentrated(series[:1].T.copy(), series[1:], theta)
    assert ours.item() == pytest.approx(-(log_det + 18 * np.log(squares)).item() / 2)


@pytest.mark.parametrize("adjustment", ["static", "diagonal", "full"])
def test_the_gradient_agrees_with_differences(adjustment):
    (one,) = database.load(DATA, database.Roles()).select(None).values()
    system = System.build(one, Sampling(adjustment, False, False, None, None, None))
    x = search.first_fits(system)[0] + system.scales * np.random.default_rng(0).normal(size=len(system.scales))
    gradient = np.zeros_like(x)
    system.loglike(x, 0.99, gradient=gradient)
    differences = [system.loglike(x + e, 0.99) - system.loglike(x - e, 0.99) for e in 1e-5 * np.diag(system.scales)]
    np.testing.assert_allclose(gradient * system.scales, np.array(differences) / 2e-5, atol=1e-6)


@pytest.mark.parametrize("adjustment", ["static", "diagonal", "full"])
def test_nothing_depends_on_which_share_equation_is_dropped(industry, adjustment):
    a, b = (tfp.Model(adjustment=adjustment).fit(industry, numeraire=name) for name in ("materials", "capital"))
    assert a.tables["fits"]["loglike"].item() == pytest.approx(b.tables["fits"]["loglike"].item(), abs=1e-8)
    np.testing.assert_allclose(a.structural, b.structural, atol=1e-4)
    ours, theirs = (fit.tables["elasticities"].set_index(["input", "price_of"]).sort_index() for fit in (a, b))
    np.testing.assert_allclose(ours[["price", "price_se"]], theirs[["price", "price_se"]], atol=1e-3)
