import numpy as np
import pandas as pd
import pytest

import okun
from okun import firms
from okun.clustering import estimate, linear, rows

ROLES = {"unit": "firm", "time": "year", "output": "y", "variable": "v", "share": "share", "logs": True}
COLOMBIA = {
    "unit": "id",
    "time": "year",
    "output": "RGO",
    "variable": "RI",
    "capital": "K",
    "share": "share",
    "logs": True,
}


@pytest.mark.parametrize("design", [1, 2, 3])
def test_the_papers_designs_are_recovered_from_nothing(design):
    data = firms.Model.simulate(design=design)
    result = firms.Model((3, 3)).fit(data, **ROLES)
    truth, found = data.groupby("firm")[["true_a", "true_b"]].first().rank(method="dense"), result.tables["parameters"]
    assert ((result.memberships.to_numpy() != truth.to_numpy()).mean(axis=0) < [0.08, 0.16]).all()
    np.testing.assert_allclose(found["estimate"][3:6], [0.2, 0.5, 0.8], atol=0.03)
    assert 0.52 < found["estimate"][6] < 0.7 and "not credible" not in result.summary()
    assert (found["se"] > found["se_conditional"])[3:6].all()
    assert result.tables["markups"]["markup"].median() == pytest.approx(1.5, abs=0.03)  # 1 / (1 - kappa)


@pytest.mark.parametrize(("a", "b"), [([-3], [0.5]), ([-6, 0], [0.2, 0.8]), ([-6, -3, 0], [0.5])])
def test_the_numbers_of_groups_are_chosen(a, b):
    result = firms.Model().fit(firms.Model.simulate(firms=400, intercepts=a, elasticities=b), bootstrap=0, **ROLES)
    assert result.memberships.max().tolist() == [len(a), len(b)]


def test_the_published_algorithm_fails_and_says_so():
    result = firms.Model("equal").fit(firms.Model.simulate(firms=90), as_published=True, **ROLES)
    assert len(result.tables["selection"]) > 3
    result = firms.Model(3).fit(firms.Model.simulate(firms=300), as_published=True, **ROLES)
    assert result.tables["parameters"]["first_step"].iloc[-1] > 0.9 and "not credible" in result.summary()[:200]


def test_a_large_panel_is_searched_on_a_sample_and_summed_in_chunks(monkeypatch):
    data = firms.Model.simulate(firms=1500)
    whole = firms.Model(3).fit(data, **ROLES).tables["parameters"]
    for module, name, value in ((estimate, "_SAMPLE", 600), (rows, "CHUNK", 256), (linear, "CHUNK", 256)):
        monkeypatch.setattr(module, name, value)
    parts = firms.Model(3).fit(data, **ROLES).tables["parameters"]
    assert ((whole["estimate"] - parts["estimate"]).abs() < whole["se"] / 2).all()
    np.testing.assert_allclose(parts["se"], whole["se"], rtol=0.5)


@pytest.mark.parametrize(("function", "square", "cross"), [("cobb-douglas", 0, 0), ("translog", 0.03, -0.02)])
def test_functions_with_capital_recover_a_simulated_truth(function, square, cross):
    random, size, length = np.random.default_rng(0), 4000, 12
    omega, price, k = random.normal(size=(3, size, length)) * np.array([0.1, 0.5, 0.4])[:, None, None]
    for t in range(1, length):
        omega[:, t] += 0.4 * omega[:, t - 1]
        price[:, t] += 0.9 * price[:, t - 1]
        k[:, t] += 0.8 * k[:, t - 1] + 3 * omega[:, t - 1]  # investment answers productivity, which identifies rho
    v = omega + price + 0.3 * k
    y = 1 + 0.6 * v + square * v**2 + 0.3 * k + cross * v * k + 0.01 * np.arange(length) + omega
    columns = {"firm": np.repeat(range(size), length), "year": np.tile(range(length), size)}
    data = pd.DataFrame(columns | {name: np.exp(x.ravel()) for name, x in {"Y": y, "V": v, "K": k}.items()})
    result = firms.Model(1, function=function).fit(
        data, unit="firm", time="year", output="Y", variable="V", capital="K"
    )
    found = result.tables["parameters"].set_index("parameter")
    truth = pd.Series(
        [1, 0.6, square, 0.3, cross, 0.01, 0.4],
        ["intercept", "variable", "variable_squared", "capital", "interaction", "trend", "rho"],
    )
    assert ((found["estimate"] - truth[found.index]).abs() < 3.5 * found["se"]).all()
    markups = result.tables["markups"]
    np.testing.assert_allclose(markups["elasticity"], (0.6 + 2 * square * v + cross * k).ravel(), atol=0.03)
    weighted = (markups["elasticity"] * data["Y"] ** 2 / data["V"]).groupby(data["year"]).sum() / data.groupby("year")[
        "Y"
    ].sum()
    np.testing.assert_allclose(result.markup, weighted)


def test_the_four_colombian_roots(shared):
    minima = firms.Model(1).fit(pd.read_csv(shared / "data/firms/colombian.csv"), **COLOMBIA).tables["minima"]
    np.testing.assert_allclose(
        minima.query("exact and rho >= 0")["rho"], [0.131077, 0.772814, 0.850980, 0.975186], atol=1e-6
    )


def test_real_plants_get_their_warnings(shared):
    result = firms.Model(3).fit(pd.read_csv(shared / "data/firms/colombian.csv"), bootstrap=10, **COLOMBIA)
    assert "not credible" in result.summary()[:100]
    for words in ("adjusted Rand", "plain least squares", "skipped period", "--origin", "Prefer one group"):
        assert any(words in note for note in result.notes), words
    chile = {"unit": "idvar", "time": "timevar", "output": "Y", "variable": "fX2", "capital": "sX", "logs": True}
    result = firms.Model(3).fit(pd.read_csv(shared / "data/firms/chilean.csv"), bootstrap=10, **chile)
    assert any("elasticities are negative" in note for note in result.notes)


def test_sectors_are_aggregated_by_sales_and_a_small_one_is_homogeneous(okun_cli, tmp_path):
    data = firms.Model.simulate(12, firms=240, intercepts=[-3, 0], elasticities=[0.3, 0.8])
    data["naics"] = np.select([data["firm"] % 20 == 0, data["firm"] % 2 == 0], ["09", "31"], "32")
    pd.concat([data, data.head(2).assign(naics="99")]).to_csv("firms.csv", index=False)
    flags = [f"--{name}={value}" for name, value in ROLES.items() if name != "logs"]
    outcome = okun_cli("firms", "firms.csv", *flags, "--logs", "--groups", "2,2", "--by", "naics", "--out", "out")
    tables = okun.load(tmp_path / "out").tables
    assert outcome.status == 3 and "09: With 12 usable firms, the sector is too small" in outcome.words
    assert tables["failures"]["naics"].tolist() == ["99"]
    rows = tables["markups"].astype({"unit": int}).merge(data, left_on=["unit", "time"], right_on=["firm", "year"])
    sums = (
        rows.assign(sales=np.exp(rows["y"]), total=np.exp(rows["y"]) * rows["markup"])
        .groupby("time")[["sales", "total"]]
        .sum()
    )
    np.testing.assert_allclose(tables["overall"]["markup"], sums["total"] / sums["sales"])


def test_a_level_that_is_not_positive_is_named():
    with pytest.raises(okun.DataError, match=r"Unit 1 in 2001: y is -.*--logs"):
        firms.Model().fit(firms.Model.simulate(firms=9), **ROLES | {"logs": False})


def test_the_study_shows_the_papers_algorithm_failing(okun_cli, tmp_path):
    assert okun_cli("replicate", "cheng", "--samples=1", "--design=1", "--periods=20", "--out", "out").status == 0
    study = okun.load(tmp_path / "out").tables["study"]
    assert list(study)[:6] == ["design", "T", "method", "mse", "misclassified", "coverage"]
    mse = study.set_index("method")["mse"]
    assert mse["okun"] < mse["okun, one dimension"] < mse["published"]


def test_a_row_that_moves_the_aggregate_is_named():
    data = firms.Model.simulate(6, firms=60, intercepts=[0], elasticities=[0.5])
    row = data["y"].idxmax()
    spoilt = data.assign(share=data["share"].mask(data.index == row, -6))
    sound, result, without = (
        firms.Model(1).fit(own, **ROLES) for own in (data, spoilt, data.assign(share=data["share"].drop(row)))
    )
    year = result.markup.idxmax()
    (note,) = (note for note in result.notes if "alone moves" in note)
    assert f"Firm {data['firm'][row]} " in note
    assert f"from {without.markup[year]:.2f} to {result.markup[year]:.2f}" in note
    assert not any("alone moves" in note for note in sound.notes)


def test_logs_that_are_given_as_levels_get_a_note():
    data = (
        firms.Model.simulate(6, firms=60, intercepts=[0], elasticities=[0.5])
        .eval("y = y / 2 + 15")
        .eval("v = v / 2 + 15")
    )
    for own, logged in ((data, True), (data.assign(y=np.exp(data["y"]), v=np.exp(data["v"])), False)):
        notes = firms.Model(1).fit(own, unit="firm", time="year", output="y", variable="v").notes
        assert any("add --logs" in note for note in notes) == logged
