import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import okun
from okun.filters import Model

ROLES = {"gdp": "GDPC1", "unemployment": "UNRATE", "prices": "GDPDEF", "rate": "FEDFUNDS"}
GAP = ["date", "potential", "gap", "gap_low", "gap_high", "potential_growth"]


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
    assert list(estimates.columns) == GAP + rates
    assert list(result.tables["methods"].columns) == ["date", "okun", "hp", "hamilton", *extra]
    assert_allclose(100 * np.log(economy["GDPC1"] / estimates["potential"]), estimates["gap"], atol=1e-9)
    assert_allclose(400 * np.log(estimates["potential"]).diff(), estimates["potential_growth"], atol=1e-9)
    assert_allclose(result.tables["contributions"].drop(columns="date").sum(axis=1), estimates["gap"])
    assert all(result.plot(name).axes for name in result.charts)


def test_a_simulated_truth_is_recovered(economy):
    estimates = okun.gap(economy, **ROLES).tables["estimates"].set_index("date")
    assert estimates["gap"].corr(economy["true_gap"]) > 0.9
    cycle = economy["true_gap"].mean()  # no filter can tell a gap's sample mean from the trends' levels
    assert estimates["natural_unemployment"].mean() == pytest.approx(7 - 0.5 * cycle, abs=0.1)
    assert estimates["trend_inflation"].mean() == pytest.approx(2.4 + 0.2 * cycle, abs=0.2)
    assert estimates["natural_rate"].mean() == pytest.approx(1.6 + 0.3 * cycle, abs=0.2)


def test_units_change_no_gap(economy):
    rescaled = economy.assign(GDPC1=1e6 * economy["GDPC1"], GDPDEF=economy["GDPDEF"] / 100)
    pd.testing.assert_frame_equal(*(okun.gap(d, **ROLES).tables["methods"] for d in (economy, rescaled)), atol=1e-8)


def test_hamilton_is_the_regression_residual(economy):
    output = 100 * np.log(economy["GDPC1"])
    lags = sm.add_constant(pd.concat({k: output.shift(k) for k in range(8, 12)}, axis=1))
    gaps = okun.gap(economy, gdp="GDPC1").tables["methods"]["hamilton"]
    assert_allclose(gaps.dropna(), sm.OLS(output, lags, missing="drop").fit().resid, atol=1e-8)


def test_annual_data_give_the_annual_mean_of_the_quarterly_gap(economy):
    quarterly = okun.gap(economy, **ROLES).gap
    annual = okun.gap(economy.groupby(economy.index.year).mean(), **ROLES)
    assert_allclose(annual.gap, quarterly.groupby(quarterly.index.year).mean(), atol=0.4)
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
    assert any("--exclude 2010Q2:2010Q3" in note for note in okun.gap(shocked, gdp="GDPC1").notes)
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


def test_the_real_time_record_in_the_us(shared):
    data = okun.read(shared / "data/us/us_macro_2026.csv", start="1954Q3", end="2019Q4")
    dates = pd.period_range("1970Q1", "2015Q4", freq="Q")
    roles = {"gdp": "GDPC1", "unemployment": "UNRATE"}
    first = pd.Series([okun.gap(data, end=date, **roles).gap.iloc[-1] for date in dates], index=dates)
    final, official = okun.gap(data, **roles).gap[dates], 100 * np.log(data["GDPC1"] / data["GDPPOT"])[dates]
    scores = [
        np.sqrt(((first - final) ** 2).mean()) / final.std(),
        first.corr(official),
        np.sqrt(((first - official) ** 2).mean()),
    ]
    assert_allclose(scores, [0.43, 0.85, 1.20], atol=0.006)
