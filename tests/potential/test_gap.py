from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from scipy.special import softmax
from scipy.stats import norm

import okun
from okun.filters import Model
from okun.potential.beveridge import beveridge_nelson
from okun.potential.headline import built_in, model_text

ROLES = {"gdp": "GDPC1", "unemployment": "UNRATE", "prices": "GDPDEF", "rate": "FEDFUNDS"}
GAP = ["date", "potential", "gap", "gap_low", "gap_high", "potential_growth"]
METHODS = ["date", "okun", "hp", "hamilton", "beveridge_nelson"]


@pytest.mark.parametrize(
    ("roles", "rates", "extra"),
    [
        (["gdp"], [], []),
        (["gdp", "unemployment"], ["natural_unemployment"], []),
        (["gdp", "prices", "rate"], ["trend_inflation", "natural_rate"], []),
        (list(ROLES), ["natural_unemployment", "trend_inflation", "natural_rate"], ["vitek"]),
    ],
)
def test_the_tables_follow_the_data(economy, roles, rates, extra):
    result = okun.gap(economy, **{role: ROLES[role] for role in roles})
    estimates = result.tables["estimates"].set_index("date", drop=False)
    assert list(estimates.columns) == [*GAP, *rates, "underlying_growth"]
    assert list(result.tables["methods"].columns) == [*METHODS, *extra, "bayesian"]
    assert_allclose(100 * np.log(economy["GDPC1"] / estimates["potential"]), estimates["gap"], atol=1e-9)
    assert_allclose(400 * np.log(estimates["potential"]).diff(), estimates["potential_growth"], atol=1e-9)
    assert_allclose(result.tables["contributions"].drop(columns="date").sum(axis=1), estimates["gap"])
    assert all(result.plot(name).axes for name in result.charts)


def test_a_simulated_truth_is_recovered(economy):
    estimates = okun.gap(economy, **ROLES).tables["estimates"].set_index("date")
    assert estimates["gap"].corr(economy["true_gap"]) > 0.75
    cycle = (economy["true_gap"] - estimates["gap"]).mean()  # no filter can tell a gap's mean from the trends' levels
    natural = 7 - 0.5 * economy["true_gap"].mean() + built_in("quarterly").parameters["okun"] * estimates["gap"].mean()
    assert estimates["natural_unemployment"].mean() == pytest.approx(natural, abs=0.1)
    assert estimates["trend_inflation"].mean() == pytest.approx(2.4 + 0.2 * cycle, abs=0.2)
    assert estimates["natural_rate"].mean() == pytest.approx(1.6 + 0.3 * cycle, abs=0.2)


def test_the_band_covers_a_gap_from_another_process():
    random, dates, held = np.random.default_rng(0), pd.period_range("1980Q1", periods=160, freq="Q"), []
    for cycle, level, natural in random.normal(size=(100, 3, 160)):
        gap = lfilter([0.7], [1, -1.3, 0.4], cycle)
        data = {"y": np.exp((gap + np.cumsum(0.6 + 0.4 * level)) / 100), "u": 20 - 0.4 * gap + 0.2 * natural.cumsum()}
        estimates = okun.gap(pd.DataFrame(data, dates), gdp="y", unemployment="u").tables["estimates"]
        held.append((estimates["gap_low"] < gap) & (gap < estimates["gap_high"]))
    assert 0.85 < np.mean(held) < 0.95


def test_prices_and_the_rate_leave_the_gap_alone(economy):
    assert_allclose(okun.gap(economy, **ROLES).gap, okun.gap(economy, gdp="GDPC1", unemployment="UNRATE").gap)


def test_the_band_holds_ninety_percent_of_the_rivals_mixture(economy):
    headline = okun.gap(economy, gdp="GDPC1", unemployment="UNRATE")._estimates.headline
    data = pd.DataFrame({"y": 100 * np.log(economy["GDPC1"]), "u": economy["UNRATE"]})
    fits = [model.fit(data) for model in headline.family.models(headline.inputs)]
    weights = softmax([fit.loglike / 4 for fit in fits])
    low, high = headline.band()
    parts = [fit.tables["components"].query("series == 'y'") for fit in fits]
    held = [norm.cdf(high, p["gap"], p["trend_se"]) - norm.cdf(low, p["gap"], p["trend_se"]) for p in parts]
    assert len(fits) == 9
    assert_allclose(weights @ held, 0.9, atol=1e-8)


def test_a_model_without_the_headlines_parameters_has_its_own_band(economy):
    result = okun.gap(economy, gdp="GDPC1", model=Model({"y": {"smoothing": 1600}}))
    errors = okun.filters.hp(100 * np.log(economy["GDPC1"])).tables["components"]["trend_se"]
    assert_allclose(result.gap, result.tables["methods"]["hp"], atol=1e-8)
    assert_allclose(result.tables["estimates"]["gap_high"] - result.gap.to_numpy(), norm.ppf(0.95) * errors)


def test_units_change_no_gap(economy):
    rescaled = economy.assign(GDPC1=1e6 * economy["GDPC1"], GDPDEF=economy["GDPDEF"] / 100)
    pd.testing.assert_frame_equal(*(okun.gap(d, **ROLES).tables["methods"] for d in (economy, rescaled)), atol=1e-8)


def test_hamilton_is_the_regression_residual(economy):
    output = 100 * np.log(economy["GDPC1"])
    lags = sm.add_constant(pd.concat({k: output.shift(k) for k in range(8, 12)}, axis=1))
    gaps = okun.gap(economy, gdp="GDPC1").tables["methods"]["hamilton"]
    assert_allclose(gaps.dropna(), sm.OLS(output, lags, missing="drop").fit().resid, atol=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_beveridge_nelson_and_hamilton_are_tsecons(economy, seed):
    tsecon = pytest.importorskip("tsecon")
    output = 100 * np.log(economy["GDPC1"].to_numpy()) + np.random.default_rng(seed).normal(0, 0.3, 120).cumsum()
    ours, theirs = beveridge_nelson(output, 12), tsecon.bn_filter(output)
    assert ours.delta == pytest.approx(theirs["delta"])
    assert_allclose(ours.gap[1:], theirs["cycle"], atol=1e-9)
    methods = okun.gap(economy.assign(y=np.exp(output / 100)), gdp="y", methods="hamilton").tables["methods"]
    assert_allclose(methods["hamilton"].dropna(), tsecon.hamilton_filter(output)["cycle"], atol=1e-7)


def test_an_episode_is_found_and_can_be_overruled(economy):
    shocked = economy.copy()
    shocked.loc["2010Q2", "GDPC1"] *= 0.88
    calm, found, kept = (okun.gap(d, **ROLES, keep_episodes=k) for d, k in [(economy, 0), (shocked, 0), (shocked, 1)])
    assert any("2010Q2" in note and "--keep-episodes" in note for note in found.notes)
    moved = [100 * np.log(result.potential / calm.potential).abs().max() for result in (found, kept)]
    assert moved[0] < 0.5 < 2 < moved[1]


def test_an_official_series_is_compared_as_a_gap_or_as_potential(economy):
    economy["official"] = economy["GDPC1"] / np.exp(economy["true_gap"] / 100)
    for compare in ("true_gap", "official", economy["true_gap"]):
        result = okun.gap(economy, gdp="GDPC1", compare=compare, methods=())
        assert_allclose(result.tables["comparison"]["official"], economy["true_gap"], atol=1e-9)
    with pytest.raises(okun.DataError, match="neither a gap"):
        okun.gap(economy, gdp="GDPC1", compare="GDPDEF")


def test_annual_data_give_the_annual_mean_of_the_quarterly_gap(economy):
    quarterly = okun.gap(economy, **ROLES).gap
    annual = okun.gap(economy.groupby(economy.index.year).mean(), **ROLES)
    # The two models start differently, and neither knows much about the first years.
    assert_allclose(annual.gap[2:], quarterly.groupby(quarterly.index.year).mean()[2:], atol=0.75)
    assert any("Vitek's model is calibrated for quarters" in note for note in annual.notes)


def test_a_ragged_edge_is_estimated_and_noted(economy):
    economy.loc[:"1995", "UNRATE"] = economy.loc["2019Q4", "GDPC1"] = np.nan
    result = okun.gap(economy, **ROLES)
    assert result.gap.notna().all()
    assert "In 2019Q3, output" in result.summary()
    assert any("GDPC1 is missing on 1 date (2019Q4)" in note for note in result.notes)


def test_excluded_dates_do_not_move_potential(economy):
    shocked = economy.copy()
    shocked.loc["2010Q2", "GDPC1"] *= 0.85
    calm, stormy = (okun.gap(data, gdp="GDPC1", exclude="2010Q2") for data in (economy, shocked))
    assert_allclose(calm.potential, stormy.potential)
    assert stormy.gap["2010Q2"] - calm.gap["2010Q2"] == pytest.approx(100 * np.log(0.85))


def test_the_printed_model_file_gives_the_headline(okun_cli, economy, tmp_path):
    (tmp_path / "gap.toml").write_text(okun_cli("model", "gap").out)
    filtered = Model.from_toml("gap.toml").fit(economy, columns=ROLES)
    assert_allclose(filtered.gap["y"], okun.gap(economy, **ROLES).gap, atol=1e-9)


def test_the_us_gap_tracks_cbos(shared):
    data = okun.read(shared / "data/us/us_macro_2026.csv")
    assert okun.gap(data, **ROLES).gap["1960":"2019"].corr(100 * np.log(data["GDPC1"] / data["GDPPOT"])) > 0.85


def test_the_pandemic_hardly_moves_2019(shared):
    data = okun.read(shared / "data/us/us_macro_2026.csv")
    before, after = (okun.gap(data, end=end, **ROLES).gap["2019Q4"] for end in ("2019Q4", None))
    assert abs(after - before) < 1


def test_judgement_has_its_own_contribution(economy):
    def parts(level):
        view = okun.filters.Equation(f"y_gap = {level}", weight=25, at="2007Q2")
        model = replace(built_in("quarterly"), equations={**built_in("quarterly").equations, "view": view})
        return okun.gap(economy, gdp="GDPC1", unemployment="UNRATE", model=model, methods=())

    one, three = (parts(level).tables["contributions"].set_index("date") for level in (1, 3))
    assert_allclose(three.sum(axis=1), parts(3).gap, atol=1e-9)
    assert_allclose(three, one * [1, 1, 3], atol=1e-8)
    assert "judgement for" in " ".join(parts(3).summary().split())


def test_a_model_may_be_named_by_its_file(economy, tmp_path):
    (tmp_path / "mine.toml").write_text(model_text("quarterly").replace("hysteresis = 0.1 ", "hysteresis = 0 "))
    given = (tmp_path / "mine.toml", built_in("quarterly").with_values({"hysteresis": 0}))
    assert_allclose(*(okun.gap(economy, gdp="GDPC1", model=model).gap for model in given))


def test_a_lasting_slowdown_is_no_gap_to_the_bayesian_average():
    random = np.random.default_rng(0)
    output = np.cumsum(np.repeat([6, 1.5], [20, 40]) + 0.5 * random.normal(size=60)) + random.normal(size=60)
    data = pd.DataFrame({"gdp": np.exp(output / 100)}, range(1960, 2020))
    assert okun.gap(data, gdp="gdp", methods="bayesian").tables["methods"]["bayesian"].abs().max() < 5


def test_an_early_slump_is_not_read_as_a_vast_first_boom(shared):
    data = okun.read(shared / "data/world/ameco.csv", where={"country": "POL"})
    assert okun.gap(data, gdp="gdp", unemployment="ur").gap.abs().max() < 10
