import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import okun
from okun.filters import Free
from okun.potential.headline import built_in

ROLES = {"gdp": "GDPC1", "unemployment": "UNRATE", "prices": "GDPDEF", "rate": "FEDFUNDS"}
FAST = "hp,hamilton,beveridge_nelson,vitek"
ESTIMATED = built_in("quarterly").with_values({"okun": Free(0.6, min=0, sd=0.2)})


@pytest.mark.parametrize("model", [None, ESTIMATED])
def test_later_data_change_no_earlier_real_time_estimate(economy, model):
    changed = economy.copy()
    changed.loc["2017Q1":] *= np.random.default_rng(0).uniform(0.8, 1.2, changed.loc["2017Q1":].shape)
    a, b = (
        okun.gap(data, **ROLES, real_time="2014Q1", methods=FAST, model=model).tables["real_time"].drop(columns="final")
        for data in (economy, changed)
    )
    early = a["date"] < pd.Period("2017Q1")
    pd.testing.assert_frame_equal(a[early], b[early], check_exact=True)
    assert (a["real_time"] != b["real_time"])[~early].all()


def test_a_real_time_estimate_is_the_last_point_of_a_shorter_run(economy):
    table = okun.gap(economy, **ROLES, real_time="2019Q2", real_time_bayesian=True).tables["real_time"]
    then, short = table[table["date"] == "2019Q2"].set_index("method"), okun.gap(economy, **ROLES, end="2019Q2")
    assert_allclose(then["real_time"], short.tables["methods"].iloc[-1][then.index].astype(float), atol=1e-9)
    assert_allclose(
        then.loc["okun", ["low", "high"]].astype(float), short.tables["estimates"].iloc[-1, 3:5].astype(float)
    )


def test_vintages_give_the_gap_as_first_published(economy):
    random, gdp = np.random.default_rng(1), economy["GDPC1"]
    vintages = pd.DataFrame({f"v{k}": (gdp * random.uniform(0.995, 1.005, len(gdp)))[: 117 + k] for k in range(3)})
    table = okun.gap(economy, gdp="GDPC1", vintages=vintages, methods=()).tables["real_time"]
    assert table["date"].astype(str).tolist() == ["2019Q1", "2019Q2", "2019Q3"]
    assert_allclose(table["real_time"], [okun.gap(vintages, gdp=name).gap.iloc[-1] for name in vintages])
    later = vintages.assign(v1=vintages["v0"] * random.uniform(0.995, 1.005, 119))  # v0 revised; none ends in 2019Q2
    for columns in (later, later.iloc[:, ::-1]):
        result = okun.gap(economy, gdp="GDPC1", vintages=columns, methods=())
        assert_allclose(result.tables["real_time"]["real_time"], table["real_time"][[0, 2]])
        assert any("No vintage ends in 2019Q2" in note for note in result.notes)


def test_the_change_since_a_run_goes_to_its_cause(economy, tmp_path):
    def run(data, **options):
        return okun.gap(data, gdp="GDPC1", unemployment="UNRATE", methods=(), **options)

    revised = economy.assign(GDPC1=economy["GDPC1"] * np.linspace(1, 1.2, 120) ** np.linspace(0, 1, 120))
    old = run(economy[:100])
    old.save(tmp_path / "old", report=False)
    cases = {"revised_data": run(revised[:100], previous=old), "new_data": run(economy, previous=tmp_path / "old")}
    cases["parameters"] = run(economy[:100], previous=old, model=ESTIMATED)
    alone = okun.gap(economy[:100], gdp="GDPC1", methods=(), previous=old)
    for cause, result in [*cases.items(), ("parameters", alone)]:
        changes = result.tables["changes"].set_index("date")
        assert_allclose(changes[cause], (result.gap - old.gap).dropna(), atol=1e-8)
        assert changes[cause].abs().max() > 0.01
        assert_allclose(changes.drop(columns=[cause, "previous", "current"]), 0, atol=1e-8)
        assert any("another model" in note for note in result.notes) == (cause == "parameters")


def test_another_economys_vintages_and_run_are_doubted(economy):
    other = okun.read("example:economies", where={"country": "West"})["gdp"].to_frame("GDPC1")
    for source, doubts in ((economy[["GDPC1"]], 0), (other, 2)):
        earlier = okun.gap(source, gdp="GDPC1", methods=())
        result = okun.gap(economy, gdp="GDPC1", methods=(), vintages=source, previous=earlier)
        assert sum("the same economy's" in note for note in result.notes) == doubts


def test_all_three_causes_add_up(economy, tmp_path):
    options = {"gdp": "GDPC1", "unemployment": "UNRATE", "methods": (), "model": ESTIMATED}
    okun.gap(economy[:100].assign(UNRATE=economy["UNRATE"].round()), **options).save(tmp_path / "old", report=False)
    result = okun.gap(economy, **options, previous=tmp_path / "old")
    changes = result.tables["changes"].set_index("date")
    assert_allclose(changes.drop(columns="current").sum(axis=1), changes["current"])
    assert (changes.abs().max() > 1e-6).all()
    assert "The gap in 2014Q4 was put at" in " ".join(result.summary().split())
    assert result.plot("changes").axes
    with pytest.raises(okun.DataError, match="not a run of okun gap"):
        okun.gap(economy, gdp="GDPC1", previous=okun.filters.hp(economy["UNRATE"]))
    with pytest.raises(okun.DataError, match="same frequency"):
        okun.gap(economy.groupby(economy.index.year).mean(), gdp="GDPC1", previous=tmp_path / "old")


def test_the_us_record_clears_its_floors(shared):
    data = okun.read(shared / "data/us/us_macro_2026.csv", start="1954Q3", end="2019Q4")
    table = okun.gap(data, **ROLES, real_time="1970Q1", methods=()).tables["real_time"].set_index("date")[:"2015Q4"]
    first, final, official = table["real_time"], table["final"], 100 * np.log(data["GDPC1"] / data["GDPPOT"])
    assert np.sqrt(((first - final) ** 2).mean()) / final.std() < 0.36
    assert first.corr(official) > 0.85
    assert np.sqrt(((first - official) ** 2).mean()) < 1.2
    assert final.between(table["low"], table["high"]).mean() > 0.85
