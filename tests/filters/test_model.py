import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from okun import DataError, ModelError
from okun.filters import Equation, Model, Series

FILE = """
[parameters]
slope = "half"
half = 0.5

[series.y]
data = "100 * log(GDPC1)"
order = 2
smoothing = 160000

[series.u]
data = "UNRATE"
order = 1
smoothing = 400

[equations.okun]
equation = "u_gap = -slope * y_gap(-1)"
weight = 4

[equations.desk_view]
equation = "y_trend - y_trend(-1) = 0.45"
at = "2018Q1:2018Q2"
weight = inf
"""


def from_text(tmp_path, text):
    (tmp_path / "model.toml").write_text(text, encoding="utf-8")
    return Model.from_toml(tmp_path / "model.toml")


def test_a_file_and_python_state_the_same_model(tmp_path):
    assert from_text(tmp_path, "\ufeff" + FILE) == Model(
        series={"y": Series("100 * log(GDPC1)", 2, 160000), "u": {"data": "UNRATE", "order": 1, "smoothing": 400}},
        equations={
            "okun": Equation("u_gap = -slope * y_gap(-1)", 4),
            "desk_view": Equation("y_trend - y_trend(-1) = 0.45", np.inf, "2018Q1:2018Q2"),
        },
        parameters={"slope": "half", "half": 0.5},
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-slope * y_gap(-1)", "u_gap * y_gap", r"equations.okun: This \* makes the equation nonlinear.*\n.*\n {18}\^"),
        ("-slope * y_gap(-1)", "log(y_gap)", "log makes the equation nonlinear"),
        ("y_gap(-1)", "y_gpa(-1)", r"Did you mean y_gap\?\n.*\n {21}\^"),
        ("y_gap(-1)", "y_gap(-61)", "60 periods at most"),
        ("y_gap(-1)", "y_gap(-0.5)", "whole number"),
        ("y_gap(-1)", "y_gap[-1]", r"write a lag as x\(-1\)"),
        ("y_gap(-1)", "(" * 40 + "y_gap" + ")" * 40, "nested more than 30"),
        ("y_gap(-1)", "y_gap + " * 900 + "1", "limit is 4,000"),
        ("u_gap = ", "u_gap - ", "equals sign is missing"),
        ("-slope * y_gap(-1)", "__import__('os')", "has no meaning here"),
        ("half = 0.5", 'half = "slope"', "in a circle"),
        ("half = 0.5", 'half = "9^9^9"', "no finite value"),
        ("half = 0.5", "half = 0,5", "not valid TOML"),
        ("half = 0.5", "half = 0.5\nu_gap = 1", "names both"),
        ("weight = 4", "weight = -4", "not possible"),
        ("weight = 4", "wieght = 4", "Did you mean weight"),
        ("weight = 4", "weight = {2020 = 1}", "default = 1"),
        ("order = 2", "order = 7", "from 1 to 6"),
        ("[parameters]", "[parameter]", "Did you mean parameters"),
        ("[parameters]", "format_version = 2\n[parameters]", "Upgrade"),
    ],
)
def test_a_faulty_file_is_explained(tmp_path, old, new, message):
    with pytest.raises(ModelError, match=message):
        from_text(tmp_path, FILE.replace(old, new))


def test_too_many_series_are_refused():
    with pytest.raises(ModelError, match="limit is 50"):
        Model({f"s{i}": Series() for i in range(51)})


def test_a_model_is_frozen_and_travels(tmp_path):
    model = from_text(tmp_path, FILE)
    with pytest.raises(TypeError):
        model.parameters["half"] = 1
    assert pickle.loads(pickle.dumps(model)) == model


def test_sensitivity_is_a_refit(tmp_path, economy):
    model = from_text(tmp_path, FILE)
    result = model.fit(economy, sensitivity={"half": [0.1], "y.smoothing": [10]})
    refit = from_text(tmp_path, FILE.replace("160000", "10")).fit(economy)
    table = result.tables["sensitivity"].set_index(["parameter", "series"])
    assert_allclose(table.loc["y.smoothing", "correlation"], result.gap.corrwith(refit.gap))
    assert table.loc[("half", "u"), "largest_change"] > 0.01
    with pytest.raises(ModelError, match=r"Did you mean okun\.weight"):
        model.with_values({"okun.wieght": 1})


def test_a_lag_in_the_data_reaches_before_the_start(economy):
    economy.loc["1990Q1", "GDPDEF"] = 0.0
    model = Model({"pi": Series("400 * diff(log(GDPDEF))")})
    assert model.fit(economy, start="1990Q3").observed.notna().all().all()
    with pytest.raises(DataError, match="GDPDEF is 0 in 1990Q1, so its logarithm is undefined"):
        model.fit(economy, start="1990Q2")


def test_judgement_outside_the_sample_gets_a_note(tmp_path, economy):
    assert any("desk_view had no effect" in note for note in from_text(tmp_path, FILE).fit(economy, end=2010).notes)


def test_a_shared_window_drops_okuns_law_at_both_ends(economy):
    applies = Model.preset("vitek").fit(economy).residuals["okun"].notna()
    assert list(applies) == [False] + [True] * 118 + [False]


def test_the_preset_refuses_annual_data(economy):
    with pytest.raises(DataError, match="calibrated for quarterly data"):
        Model.preset("vitek").fit(economy.groupby(economy.index.year).mean())
