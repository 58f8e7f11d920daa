from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tools.numdiff import approx_hess
from twins.statespace_gap import FILTER, START, Kalman

import okun
from okun.filters import Equation, Free, Model, Series

TRUTH = FILTER.with_values(START)


@pytest.fixture(scope="module")
def data():
    return TRUTH.simulate(400, seed=0).observed


@pytest.mark.parametrize("seed", range(4))
def test_the_likelihood_is_a_kalman_filters(data, seed):
    values = np.array(list(START.values())) * np.random.default_rng(seed).uniform(0.7, 1.0, 7)
    ours = FILTER.with_values(dict(zip(START, values.tolist(), strict=True))).fit(data).loglike
    assert ours == pytest.approx(Kalman(data.to_numpy()).loglike(values), abs=1e-6)


def test_the_mode_and_its_errors_are_statsmodels(data):
    ours = FILTER.fit(data).tables["parameters"]
    theirs = Kalman(data.to_numpy()).fit(disp=False, maxiter=500, cov_type="none")
    hessian = approx_hess(theirs.params, Kalman(data.to_numpy()).loglike)
    assert_allclose(ours["estimate"], np.abs(theirs.params) * np.sign(list(START.values())), atol=2e-3)
    assert_allclose(ours["se"], np.sqrt(np.diag(np.linalg.inv(-hessian))), rtol=0.03)
    assert (np.abs(ours["estimate"] - list(START.values())) < 3 * ours["se"]).all()


EVERY_OPERATION = Model(
    {"y": Series(smoothing="exp(k) * 100", gap_weight=0.01), "u": Series(order=1, smoothing=Free(40), gap_weight=0)},
    {
        "cycle": Equation("y_gap = sqrt(abs(a)) * y_gap(-1) - y_gap(-2) / 2^b + log(c) - 0.1", 2),
        "okun": Equation("u_gap = -slope * y_gap(+1)", "b^2"),
    },
    {"a": Free(1.5), "b": Free(1.2, min=0, sd=0.5), "c": Free(1.1, min=0), "k": Free(1), "slope": "a / 3 - 0.1"},
)
WITH_JUDGEMENT = replace(FILTER, equations={**FILTER.equations, "view": Equation("y_gap = okun", 3, at="2010Q1")})


@pytest.mark.parametrize("model", [FILTER, replace(FILTER, scale=None), EVERY_OPERATION, WITH_JUDGEMENT])
def test_the_gradient_is_that_of_the_likelihood(data, model):
    holed = data[:80].mask(np.random.default_rng(0).random((80, 2)) < 0.1)
    fast = model.fit(holed)._run.fits[0].mode.posterior
    slow = replace(fast, varying=None)
    assert fast.varying is not None
    for ours, theirs in zip(fast.loss(fast.start - 0.03), slow.loss(fast.start - 0.03), strict=True):
        assert_allclose(ours, theirs, rtol=1e-5, atol=1e-5)


def test_uncertain_parameters_widen_the_band(data):
    free = FILTER.fit(data[:100])
    fixed = FILTER.with_values(dict(free.tables["parameters"][["parameter", "estimate"]].to_numpy())).fit(data[:100])
    pd.testing.assert_frame_equal(free.gap, fixed.gap)
    assert (free.tables["components"]["gap_se"] > fixed.tables["components"]["gap_se"]).all()


def test_a_prior_and_a_bound_hold_an_estimate(data):
    tight, bounded = (TRUTH.with_values({"okun": f}).fit(data) for f in (Free(0.9, sd=1e-4), Free(0.9, min=0.8)))
    assert tight.tables["parameters"]["estimate"][0] == pytest.approx(0.9, abs=1e-3)
    assert bounded.tables["parameters"]["estimate"][0] == pytest.approx(0.8)
    assert any("okun is on a bound" in note for note in bounded.notes)


def test_a_latent_trend_is_a_drift(data):
    latent = Model(
        {"y": Series(order=1, smoothing=0), "g": Series(order=1, smoothing=1600, latent=True)},
        {"drift": Equation("y_trend = y_trend(-1) + g_trend", np.inf)},
    )
    assert_allclose(latent.fit(data).trend["y"], okun.filters.hp(data["y"]).trend, atol=1e-6)


def test_an_equation_at_the_first_date_holds_there_alone(data):
    first, dated = (Model({"y": Series()}, {"a": Equation("diff(y_gap) = 2", 9, at)}) for at in ("first", "2000Q2"))
    pd.testing.assert_frame_equal(first.fit(data).tables["residuals"], dated.fit(data).tables["residuals"])
