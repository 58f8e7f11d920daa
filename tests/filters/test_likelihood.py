import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.mlemodel import MLEModel
from statsmodels.tsa.statespace.structural import UnobservedComponents

from okun.filters import Equation, Model, Series, hp


@pytest.mark.parametrize("holes", [[], [0, 17, 18, 60, 119]])
def test_hp_is_the_smooth_trend_model(economy, holes):
    values = np.array(100 * np.log(economy["GDPC1"]))
    values[holes] = np.nan
    result = hp(values, 1600)
    oracle = UnobservedComponents(values, "smooth trend", use_exact_diffuse=True)
    oracle.ssm.tolerance = 0
    smoothed = oracle.smooth([result.scale, result.scale / 1600])
    assert_allclose(result.trend, smoothed.smoothed_state[0], rtol=0, atol=1e-8)
    assert_allclose(result.trend_se, np.sqrt(smoothed.smoothed_state_cov[0, 0]), rtol=0, atol=1e-8)
    assert_allclose(result.one_sided_trend[3:], smoothed.filtered_state[0, 3:], rtol=0, atol=1e-8)
    assert_allclose(result.loglike, smoothed.llf_obs.sum(), rtol=0, atol=1e-8)
    assert_allclose(result.scale, result.objective / (120 - len(holes) - 2))


@pytest.mark.parametrize(("rho", "slope"), [(0.8, -0.5), (0.3, 2.0)])
def test_the_determinant_follows_the_coefficients(economy, rho, slope):
    """Against a Kalman filter whose state is two trends and the output gap, all diffuse at the start."""
    values = np.column_stack([100 * np.log(economy["GDPC1"]), economy["UNRATE"]])
    values[[10, 11, 50], [0, 1, 1]] = np.nan
    model = Model(
        {"y": Series(order=1, smoothing=2, gap_weight=0), "u": Series(order=1, smoothing=30, gap_weight=0)},
        {"cycle": Equation("2 * y_gap = 2 * rho * y_gap(-1)", 0.75), "okun": Equation("u_gap = slope * y_gap", 5)},
        {"rho": rho, "slope": slope},
        scale=1.5,
    )
    oracle = MLEModel(values, k_states=3, initialization="diffuse")
    oracle["design"], oracle["obs_cov"] = [[1, 0, 1], [0, 1, slope]], np.diag([0, 1.5 / 5])
    oracle["transition"], oracle["selection"] = np.diag([1, 1, rho]), np.eye(3)
    oracle["state_cov"] = 1.5 / np.diag([2, 30, 3]).clip(1e-300) * np.eye(3)
    oracle.ssm.tolerance = 0
    assert_allclose(model.fit(values).loglike, oracle.ssm.loglike(), rtol=0, atol=1e-8)


def test_bands_cover_a_simulated_truth():
    model = Model(
        {"y": Series(smoothing=400, gap_weight=0.01), "u": Series(order=1, smoothing=40, gap_weight=0)},
        {"cycle": Equation("y_gap = 0.8 * y_gap(-1)", 2), "okun": Equation("u_gap = -0.5 * y_gap", 10)},
        scale=4,
    )
    covered, scales = [], []
    for seed in range(60):
        truth = model.simulate(120, seed=seed)
        result = Model(model.series, model.equations).fit(truth.observed)
        covered.append(((result.gap - truth.gap).abs() < 1.645 * result.gap_se).mean().mean())
        scales.append(result.scale)
    assert 0.87 < np.mean(covered) < 0.93
    assert np.mean(scales) == pytest.approx(4, rel=0.04)


def test_autocorrelated_residuals_get_a_note_and_white_ones_do_not(economy):
    white = Model({"y": Series(smoothing=1600)}).simulate(200).observed
    assert not hp(white).notes
    assert any("autocorrelated" in note for note in hp(100 * np.log(economy["GDPC1"])).notes)
