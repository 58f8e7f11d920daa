from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

import okun
from okun import clustering, firms
from okun.clustering import kernels
from okun.clustering.diagnostics import adjusted_rand
from okun.data.panel import Panel

KEYS = {"unit": "firm", "time": "year"}
LINEAR = clustering.Model(
    clustering.Linear("y", {"a": "1", "b": "v"}, lagged_response="y(-1)", lagged_regressors={"b": "v(-1)"}),
    ["a", "b"],
    (2, 2),
    instruments=["1", "v(-1)", "v(-2)"],
    classify_at={"rho": 0},
)


def residual(data, p):
    return data["y"] - p["rho"] * data["y(-1)"] - p["a"] - p["b"] * (data["v"] - p["rho"] * data["v(-1)"])


GENERAL = replace(LINEAR, moments=residual, columns=["y", "y(-1)", "v", "v(-1)"], common="rho")


@pytest.fixture(scope="module")
def data():
    """Unbalanced, with holes."""
    return firms.Model.simulate(14, firms=160, intercepts=[-6, 0], elasticities=[0.2, 0.8]).sample(
        frac=0.9, random_state=0
    )


@pytest.mark.parametrize("weights", ["unit", "pooled", "identity", "optimal", np.diag([3.0, 2, 1])])
def test_the_general_path_agrees_with_the_compiled_one(data, weights):
    known = {"a": "true_a"} if isinstance(weights, str) and weights == "unit" else {"a": "true_a", "b": "true_b"}
    a, b = (
        replace(m, weights=weights, known=known).fit(data, bootstrap=10, errors="hac", **KEYS)
        for m in (LINEAR, GENERAL)
    )
    pd.testing.assert_frame_equal(a.memberships, b.memberships)
    pd.testing.assert_frame_equal(a.tables["parameters"], b.tables["parameters"], atol=2e-4)


def test_the_criterion_is_the_dense_formula(data):
    weights, truth = np.diag([3.0, 2, 1]), {"a": [-6, 0], "b": [0.2, 0.8], "rho": 0.64}
    wide = data.pivot(index="year", columns="firm")
    y, v = wide["y"], wide["v"]
    u = y - 0.64 * y.shift() - wide["true_a"] - wide["true_b"] * (v - 0.64 * v.shift()) + 0 * v.shift(2)
    means = np.array([(u * z).mean().dropna() for z in (1, v.shift(), v.shift(2))])
    ours = replace(LINEAR, weights=weights, known={"a": "true_a", "b": "true_b"}).objective(data, truth, **KEYS)
    assert ours == pytest.approx((means * (weights @ means)).sum(axis=0).mean(), rel=1e-10)


@pytest.mark.parametrize("errors", ["clustered", "hac"])
def test_one_group_of_least_squares_has_statsmodels_errors(errors):
    data = firms.Model.simulate(8, firms=50)
    model = clustering.Model(clustering.Linear("y", {"a": "1", "b": "v"}), ["a"], 1, instruments=["1", "v"])
    found = model.fit(data, errors=errors, **KEYS).tables["parameters"]
    options = {"groups": data["firm"].to_numpy(), "use_correction": False} | ({"maxlags": 2} if errors == "hac" else {})
    peer = sm.OLS(data["y"], sm.add_constant(data["v"])).fit(
        cov_type="hac-panel" if errors == "hac" else "cluster", cov_kwds=options
    )
    np.testing.assert_allclose(found[["estimate", "se"]].T, [peer.params, peer.bse], rtol=1e-8)


def test_a_nonlinear_model_recovers_its_groups():
    random, size, length = np.random.default_rng(0), 120, 25
    level, decay = (
        np.repeat(random.choice([1.0, 2.5], size), length),
        np.repeat(random.choice([0.3, 1.2], size), length),
    )
    x = random.uniform(0, 3, size * length)
    y = level * np.exp(-decay * x**0.8) + 0.1 * random.normal(size=len(x))
    data = pd.DataFrame({"firm": np.repeat(range(size), length), "year": np.tile(range(length), size), "x": x, "y": y})

    def moments(d, p):
        return (d["y"] - p["level"] * np.exp(-p["decay"] * d["x"] ** p["power"]))[:, None] * np.vander(d["x"], 4)

    initial = {"level": 1, "decay": 1, "power": 1}
    model = clustering.Model(moments, ["level", "decay"], 2, common="power", columns=["x", "y"], initial=initial)
    result = model.fit(data, bootstrap=10, **KEYS)
    assert (result.memberships.to_numpy() == 1 + np.column_stack([level > 2, decay > 1])[::length]).all()
    np.testing.assert_allclose(result.tables["parameters"]["estimate"], [1, 2.5, 0.3, 1.2, 0.8], atol=0.06)
    assert "2 by level and 2 by decay" in result.summary() and result.plot().axes


def test_shuffled_rows_and_workers_change_nothing(data):
    with ThreadPoolExecutor(2) as pool:
        a, b = LINEAR.fit(data, **KEYS), LINEAR.fit(data.sample(frac=1, random_state=1), executor=pool, **KEYS)
    for name, table in a.tables.items():
        pd.testing.assert_frame_equal(table, b.tables[name], check_exact=True)


def test_one_dimension_is_the_special_case(data):
    found = replace(LINEAR, dimensions=[("a", "b")], groups=4).fit(data, bootstrap=0, **KEYS)
    truth = data.groupby("firm")[["true_a", "true_b"]].first().loc[found.memberships.index]
    assert adjusted_rand(found.memberships["a"].to_numpy(), truth.groupby(list(truth)).ngroup().to_numpy()) > 0.7
    assert any("conditional" in note for note in found.notes)


@given(st.sets(st.tuples(st.integers(0, 3), st.integers(0, 8)), min_size=1), st.integers(1, 3))
def test_lags_follow_the_calendar(keys, lag):
    panel = Panel.of(pd.DataFrame(list(keys), columns=["firm", "year"]), **KEYS)
    rows = sorted(keys)
    assert panel.earlier(lag).tolist() == [rows.index((f, t - lag)) if (f, t - lag) in keys else -1 for f, t in rows]


@given(st.integers(1, 8), st.integers(1, 6), st.integers(0, 100))
def test_inverse_roots_project_as_the_pseudoinverse_does(rows, size, seed):
    z = np.random.default_rng(seed).normal(size=(rows, size))
    root = kernels.inverse_roots((z.T @ z)[None])[0]
    np.testing.assert_allclose(z @ root.T @ root @ z.T, z @ np.linalg.pinv(z), atol=1e-7)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (replace(LINEAR, groups=(500, 1)), "more groups"),
        (replace(LINEAR, instruments=["1", "v(-1)", "v(-1)"]), "collinear"),
        (replace(LINEAR, instruments=["1", "v(-1)"]), "2 moments for 3 parameters"),
        (replace(LINEAR, known={"a": "year"}), "Give each unit one"),
        (replace(GENERAL, moments=lambda d, p: d["y"][:5]), r"shape \(5,\)"),
        (replace(GENERAL, moments=lambda d, p: np.log(d["y"])), "NaN or infinite on"),
        (replace(GENERAL, moments=lambda d, p: d["k"]), "asks for k"),
    ],
)
def test_bad_models_are_explained(data, model, words):
    with pytest.raises(okun.OkunError, match=words):
        model.fit(data, **KEYS)


def test_a_repeated_firm_and_year_is_named(data):
    with pytest.raises(okun.DataError, match="Unit 7 in 2005 appears twice"):
        LINEAR.fit(pd.concat([data, *[data.head(1).assign(firm=7, year=2005)] * 2]), **KEYS)
