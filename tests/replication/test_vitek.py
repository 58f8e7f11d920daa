import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.structural import UnobservedComponents

import okun
from okun.data.dates import select
from okun.data.examples import US_RECESSIONS
from okun.filters import Model, hp, lucas
from okun.replication import vitek


@pytest.fixture(scope="module")
def data(shared):
    return okun.read(shared / "data/us/us_macro_2018.csv")


def test_the_command_matches_every_cell(okun_cli, shared):
    outcome = okun_cli("replicate", "vitek", shared / "data/us/us_macro_2018.csv", "--out", "out")
    tables = okun.load("out").tables
    assert outcome.status == 0
    assert list(tables["comparison"]["verdict"]) == ["match"] * 112
    assert list(tables["quoted"]["verdict"]) == ["match"] * 8
    tracking = tables["recessions"].set_index("filter")["correlation"]
    assert tracking["published"] < tracking["univariate"] < 0


def test_other_data_are_a_mismatch(okun_cli, economy_file):
    outcome = okun_cli("replicate", "vitek", economy_file)
    assert outcome.status == 1
    assert "Not reproduced" in outcome.out


def test_the_printed_cells_are_the_papers(shared):
    reference = pd.read_csv(shared / "reference/filter/published_tables.csv")
    ours = {
        (table, name, round(value, 9), series): cell
        for table, name, _, columns in vitek.PRINTED
        for value, cells in columns.items()
        for series, cell in zip(vitek.SERIES, cells, strict=True)
    }
    assert ours == {(t, p, round(v, 9), s): cell for t, p, v, s, cell in reference.itertuples(index=False)}


def test_the_recession_dates_are_the_nbers(data):
    assert list(select(",".join(map(":".join, US_RECESSIONS)), data.index)) == list(data["USRECQ"] == 1)


def test_trends_and_objective_match_the_reference(data, shared):
    reference = okun.read(shared / "reference/filter/reference_trends.csv")
    exact, published = (Model.preset("vitek").fit(data, start="1954Q3", as_published=p) for p in (False, True))
    for name, series in exact.observed.items():
        univariate = hp(series, 160000) if name == "output" else lucas(series, 400)
        assert_allclose(univariate.trend, reference[f"univariate_{name}"], rtol=0, atol=1e-6)
        assert_allclose(published.trend[name], reference[f"published_{name}"], rtol=0, atol=1e-6)
        assert_allclose(exact.trend[name], reference[f"exact_{name}"], rtol=0, atol=1e-6)
    assert exact.objective == pytest.approx(3438.5506, abs=1e-3)


def test_the_closed_form_depends_on_units(data):
    gaps = [
        Model.preset("vitek").fit(data.assign(GDPC1=unit * data["GDPC1"]), start="1954Q3", as_published=True).gap
        for unit in (1, 1000)
    ]
    assert (gaps[0] - gaps[1])["output"].abs().max() == pytest.approx(0.145, abs=5e-4)


def test_hp_errors_on_us_gdp(data):
    output = 100 * np.log(data["GDPC1"]["1954Q3":])
    result = hp(output)
    assert result.scale == pytest.approx(2.979084, abs=1e-6)
    oracle = UnobservedComponents(output.to_numpy(), "smooth trend", use_exact_diffuse=True)
    oracle.ssm.tolerance = 0
    variances = oracle.smooth([result.scale, result.scale / 1600]).smoothed_state_cov[0, 0]
    assert_allclose(result.trend_se, np.sqrt(variances), rtol=0, atol=1e-8)


@pytest.mark.parametrize(("weight", "expected"), [(4e-6, 0.55), (2500, 0.81)])
def test_the_natural_rate_against_holston_laubach_williams(data, shared, weight, expected):
    trend = Model.preset("vitek").with_values({"natural_rate.weight": weight}).fit(data, start="1954Q3").trend
    rstar = okun.read(shared / "data/us/hlw_us_2019Q2.csv")["rstar"]
    assert (trend["interest"] - trend["inflation"]).corr(rstar) == pytest.approx(expected, abs=0.005)
