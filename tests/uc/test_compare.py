import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp

import okun
from okun import uc
from okun.uc.beveridge import beveridge_nelson

KNOWN = ["dt", "uc0", "ucur", "ucur:1980Q1", "uc0:any"]


@pytest.fixture(scope="module")
def result(simulated):
    return uc.compare(simulated, KNOWN, gdp="gdp")


def table(result, name, *index):
    return result.tables[name].set_index(list(index))


def test_it_recovers_a_simulated_truth(result, simulated, truth):
    estimates = table(result, "parameters", "model", "parameter").loc["ucur:1980Q1"]
    for name, value in truth.items():
        assert abs(estimates.loc[name, "mean"] - value) < 3 * estimates.loc[name, "sd"], name
    average = table(result, "average", "date")
    assert simulated["gap"].between(average["gap_low"], average["gap_high"]).mean() > 0.8
    assert result.tables["break_evidence"]["probability"].item() > 0.95
    assert abs((table(result, "breaks", "date")["probability"].idxmax() - pd.Period("1980Q1")).n) <= 8


def test_the_tables_agree_with_each_other(result, simulated):
    models, components = table(result, "models", "model"), result.tables["components"]
    np.testing.assert_allclose(models["probability"], np.exp(models["log_ml"] - logsumexp(models["log_ml"])))
    gaps = components.pivot(index="date", columns="model", values="gap")
    np.testing.assert_allclose(gaps @ models["probability"], result.gap, atol=1e-10)
    np.testing.assert_allclose(result.trend + result.gap, 100 * np.log(simulated["gdp"]))
    growth = table(result, "growth", "model").loc["ucur:1980Q1", "mean"].to_numpy()
    drifts = table(result, "parameters", "model", "parameter").loc["ucur:1980Q1"].loc[["mu1", "mu2"], "mean"]
    np.testing.assert_allclose(growth, 4 * np.r_[drifts, np.diff(drifts)])
    curve = result.tables["densities"].query("model == 'uc0' and parameter == 'var_c'")
    assert np.trapezoid(curve["density"], curve["value"]) == pytest.approx(1, abs=0.02)
    assert models["reliable"].all() and (models["nse"] <= 0.02).all()


def test_the_marginal_likelihood_is_the_mean_likelihood_of_prior_draws(simulated):
    random, short = np.random.default_rng(0), simulated[:16]
    phi = random.normal((1.3, -0.7), 1, (1_000_000, 2))
    phi = phi[(phi.sum(axis=1) < 0.99) & (phi[:, 1] - phi[:, 0] < 0.99) & (phi[:, 1] > -0.99)]
    var_c, var_tau, rho = random.uniform((0, 0, -1), (3, 2, 1), (len(phi), 3)).T
    model = uc.Model(prior=uc.Prior(var_c_bound=3, var_tau_bound=2))
    draws = {"phi1": phi[:, 0], "phi2": phi[:, 1], "var_c": var_c, "var_tau": var_tau, "rho": rho}
    crude = logsumexp(model.loglike(short, draws, gdp="gdp")) - np.log(len(phi))
    assert model.fit(short, gdp="gdp", error=0.004).tables["models"]["log_ml"].item() == pytest.approx(crude, abs=0.02)


def test_the_scan_agrees_with_a_dated_break(result, simulated):
    dated = uc.compare(simulated, "uc0:1980Q1", gdp="gdp").tables["models"]["log_ml"].item()
    assert table(result, "breaks", "date").loc["1980Q1", "log_ml"] == pytest.approx(dated, abs=0.05)


@pytest.mark.parametrize(("name", "second"), [("dt:1980Q1", None), ("uc0(3)", None), ("ucur", None), ("ucur(1)", "u")])
def test_the_two_samplers_agree(simulated, name, second):
    data = simulated[55:105].assign(u=lambda d: 6 - 0.3 * d["gap"] + np.random.default_rng(2).normal(0, 0.5, 50))
    ours, papers = (
        table(
            uc.compare(data, name, gdp="gdp", second=second, exclude="1982Q3", as_published=flag),
            "parameters",
            "parameter",
        )
        for flag in (False, True)
    )
    error = np.sqrt(sum(t["sd"] ** 2 / t["ess"] for t in (ours, papers)))
    assert (abs(ours["mean"] - papers["mean"]) < 4 * error).all()
    assert (error < 0.15 * ours["sd"]).all()


def test_units_change_no_gap_and_no_bayes_factor(result, simulated):
    other = uc.compare(simulated * 1e6, KNOWN, gdp="gdp")
    np.testing.assert_allclose(other.gap, result.gap, atol=1e-6)
    np.testing.assert_allclose(other.tables["models"]["log_ml"], result.tables["models"]["log_ml"], atol=1e-6)


def test_a_model_gives_the_same_numbers_alone_and_an_array_gives_arrays(result, simulated):
    alone = uc.Model("uc0").fit(100 * np.log(simulated["gdp"].to_numpy()))
    assert isinstance(alone.gap, np.ndarray)
    np.testing.assert_allclose(alone.gap, result.tables["components"].query("model == 'uc0'")["gap"], atol=1e-9)
    assert "a period" in alone.summary() and len(alone.tables["forecasts"])
    assert pickle.loads(pickle.dumps(result)).summary() == result.summary()


def test_paths_are_kept_only_when_asked(result, simulated):
    with pytest.raises(okun.ModelError, match="keep_paths"):
        result.paths()
    kept = uc.Model("dt").fit(simulated, gdp="gdp", keep_paths=True)
    np.testing.assert_allclose(kept.paths()["gap"].mean(axis=1), kept.gap)
    assert result.draws("ucur")["rho"].shape[0] == 4


def test_excluding_a_pandemic_is_treating_it_as_missing(simulated):
    hit, missing = simulated[["gdp"]].copy(), simulated[["gdp"]].copy()
    hit.loc["1990Q2":"1990Q3"] *= 0.85
    missing.loc["1990Q2":"1990Q4"] = np.nan
    assert any("--exclude 1990Q2:1990Q4" in note for note in uc.Model("uc0").fit(hit, gdp="gdp").notes)
    excluded, holed = (
        uc.Model("uc0").fit(hit, gdp="gdp", exclude="1990Q2:1990Q4"),
        uc.Model("uc0").fit(missing, gdp="gdp"),
    )
    np.testing.assert_allclose(excluded.trend, holed.trend)
    assert excluded.gap["1990Q2"] < -10 < holed.gap["1990Q2"]


def test_notes_on_the_prior_and_on_an_unreliable_run(simulated, monkeypatch):
    tight = uc.Prior(var_c_bound=0.3, drift_mean=3, drift_variance=0.05)
    notes = " ".join(uc.Model("dt", prior=tight).fit(simulated, gdp="gdp").notes)
    assert "presses on its prior's bound" in notes and "The data contradict the prior" in notes
    monkeypatch.setattr("okun.uc.fit.MOST_DRAWS", 100)
    hurried = uc.Model().fit(simulated, gdp="gdp", error=0.001)
    assert "This run is unreliable" in hurried.summary() and not hurried.tables["models"]["reliable"].item()


@pytest.mark.parametrize(
    ("models", "options", "message"),
    [
        ("ucur:2007Q1", {}, "outside the sample"),
        ("ucur:1960Q1", {}, "too early"),
        ("ucur:1980Q1,1980Q2", {}, "too near each other"),
        ("ucur:soon", {}, "not a date"),
        ("ucr", {}, "Did you mean ucur"),
        (["dt", "DT"], {}, "listed twice"),
        ("ucur(9)", {}, "order is 9"),
        ("dt", {"second": "gap"}, "Only ucur"),
        ("ucur:any", {"as_published": True}, "unknown break date"),
        ("dt", {"end": "1961Q2"}, "too few"),
        ("dt", {"exclude": "1962:1992"}, "limit is 100"),
        ("dt", {"error": 0}, "numerical error"),
        ("dt", {"prior": uc.Prior(tau0_mean=0, tau0_variance=100)}, "prior contradicts the data"),
        ([uc.Model("dt"), uc.Model(prior="grant-chan")], {}, "same prior"),
    ],
)
def test_bad_input_names_its_cause(simulated, models, options, message):
    with pytest.raises(okun.OkunError, match=message):
        uc.compare(simulated, models, gdp="gdp", **options)


@pytest.mark.parametrize("values", [np.full(50, 3.0), 700 + 0.7 * np.arange(50)])
def test_a_series_without_a_cycle_is_refused(values):
    with pytest.raises(okun.DataError, match="no cycle"):
        uc.compare(values)


def test_beveridge_nelson_is_minus_the_growth_still_expected(simulated):
    from statsmodels.tsa.arima.model import ARIMA

    level = 100 * np.log(simulated["gdp"].to_numpy()[:80])
    cycle = beveridge_nelson(level)
    model = ARIMA(np.diff(level), order=(2, 0, 2), trend="c")
    fits = [model.fit(start_params=s, method_kwargs={"maxiter": 300}) for s in (None, [1, 1.3, -0.7, -1, 0.5, 0.5])]
    fit = max(fits, key=lambda f: f.llf)
    assert cycle[-1] == pytest.approx(-(fit.forecast(3000) - fit.params[0]).sum(), abs=0.02)


def test_the_command_writes_the_stated_tables(okun_cli, economy_file):
    outcome = okun_cli("uc", economy_file, "--gdp", "GDPC1", "--model", "dt:2005Q1", "--scan", "--out", "o")
    assert outcome.status == 0 and "probability of a break" in outcome.words
    tables = okun.load("o").tables
    assert list(tables["models"]["model"]) == ["dt:2005Q1", "dt:any"]
    assert list(tables["models"])[:4] == ["model", "log_ml", "nse", "probability"]
    assert list(tables["parameters"])[:6] == ["model", "parameter", "mean", "sd", "ess", "rhat"]
    assert list(tables["components"])[:6] == ["model", "date", "trend", "gap", "gap_low", "gap_high"]


def test_the_papers_prior_on_gdp_in_millions_is_refused(us):
    with pytest.raises(okun.ModelError, match="billions"):
        uc.compare(us * 1000, "ucur", gdp="GDPC1", prior="grant-chan")
