from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from twins import dense_filter

from okun import ModelError
from okun.filters import Equation, Model, Series, hp

seeds = st.integers(0, 10**6)


@given(seeds, st.booleans())
def test_agrees_with_dense_least_squares(seed, exact):
    case = dense_filter.random_case(seed, exact=exact)
    state, variances, objective = dense_filter.solve(case)
    result = case.model.fit(case.values)
    assert_allclose(result.trend, state[:, :, 0], rtol=0, atol=1e-8)
    assert_allclose(result.gap, state[:, :, 1], rtol=0, atol=1e-8)
    assert_allclose(result.objective, objective, rtol=1e-8)
    assert_allclose(result.trend_se**2 / result.scale, variances[:, :, 0], rtol=1e-7, atol=1e-10)
    assert_allclose(result.gap_se**2 / result.scale, variances[:, :, 1], rtol=1e-7, atol=1e-10)


@given(seeds, st.booleans())
def test_one_sided_estimates_equal_refits(seed, exact):
    case = dense_filter.random_case(seed, exact=exact)
    result = case.model.fit(case.values)
    for t in range(8, len(case.values)):
        refit = case.model.fit(case.values[: t + 1])
        assert_allclose(result.one_sided_trend[t], refit.trend[-1], rtol=0, atol=1e-8)
        assert_allclose(result.one_sided_gap[t], refit.gap[-1], rtol=0, atol=1e-8)


@given(seeds, st.booleans())
def test_contributions_add_up(seed, exact):
    case = dense_filter.random_case(seed, exact=exact)
    result = case.model.fit(case.values)
    for i, name in enumerate(case.model.series):
        assert_allclose(result.contributions(name).sum(axis=1), result.gap[:, i], rtol=0, atol=1e-9)


def test_a_contribution_is_the_effect_of_that_series_alone(economy):
    model = Model(
        {"y": Series("100 * log(GDPC1)"), "u": Series("UNRATE", order=1)}, {"okun": Equation("u_gap = -y_gap / 2")}
    )
    result, doubled = model.fit(economy), model.fit(economy.assign(UNRATE=2 * economy["UNRATE"]))
    assert_allclose(doubled.gap["y"] - result.gap["y"], result.contributions("y")["u"], atol=1e-9)


def rational_trend(values, smoothing, order):
    """Banded Gaussian elimination in exact arithmetic."""
    length = len(values)
    difference = np.diff(np.eye(length, dtype=int), order, axis=0)
    matrix = [
        [Fraction(int(x) * smoothing + (i == j)) for j, x in enumerate(row)]
        for i, row in enumerate(difference.T @ difference)
    ]
    right = [Fraction(value) for value in values]
    for j in range(length):
        for i in range(j + 1, min(j + order + 1, length)):
            factor = matrix[i][j] / matrix[j][j]
            right[i] -= factor * right[j]
            for k in range(j, min(j + order + 1, length)):
                matrix[i][k] -= factor * matrix[j][k]
    for j in reversed(range(length)):
        known = sum(matrix[j][k] * right[k] for k in range(j + 1, min(j + order + 1, length)))
        right[j] = (right[j] - known) / matrix[j][j]
    return np.array([float(x) for x in right])


@pytest.mark.parametrize(("smoothing", "order"), [(10**6, 2), (10**11, 2), (10**14, 2), (10**14, 3), (10**20, 2)])
def test_stiff_problems_stay_accurate(smoothing, order):
    values = 780 + np.cumsum(0.8 + np.random.default_rng(1).normal(size=256))
    result = hp(values, smoothing) if order == 2 else Model({"y": Series(order=3, smoothing=smoothing)}).fit(values)
    assert_allclose(result.trend.ravel(), rational_trend(values, smoothing, order), rtol=0, atol=1e-8)


def test_infinite_smoothing_is_a_straight_line():
    values = 900 + np.random.default_rng(2).normal(size=2000).cumsum()
    line = np.polynomial.Polynomial.fit(np.arange(2000), values, 1)(np.arange(2000))
    assert_allclose(hp(values, np.inf).trend, line, rtol=0, atol=1e-7)


def test_an_exact_recursion_over_a_long_sample_is_stable():
    values = 900 + np.random.default_rng(3).normal(size=400).cumsum()
    model = Model({"y": Series(order=1, smoothing=1)}, {"decay": Equation("y_gap = 0.5 * y_gap(-1)", np.inf)})
    shape = 0.5 ** np.arange(400)
    size = np.diff(shape) @ np.diff(values) / (shape @ shape + np.diff(shape) @ np.diff(shape))
    assert_allclose(model.fit(values).gap[:, 0], size * shape, rtol=0, atol=1e-9)


def test_units_of_gdp_change_no_gap_unless_as_published(economy):
    model, millions = Model.preset("vitek"), economy.assign(GDPC1=1000 * economy["GDPC1"])
    assert_allclose(model.fit(millions).gap, model.fit(economy).gap, rtol=0, atol=1e-9)
    published = [model.fit(data, as_published=True).gap for data in (economy, millions)]
    assert (published[0] - published[1]).abs().max().max() > 0.05


def judged(**equations):
    return Model({"y": Series("100 * log(GDPC1)")}, equations)


def test_exact_judgement_holds_and_weighted_judgement_pulls(economy):
    def growth(weight):
        view = Equation("y_trend - y_trend(-1) = 0.1", weight, at="2018Q1:2018Q2")
        return judged(view=view).fit(economy).trend["y"].diff()["2018Q1":"2018Q2"]

    assert_allclose(growth(np.inf), 0.1, atol=1e-11)
    assert (abs(growth(0) - 0.1) > abs(growth(1000) - 0.1)).all()
    assert (abs(growth(1000) - 0.1) > 1e-3).all()


def test_repeating_an_exact_equation_changes_nothing(economy):
    once = Equation("diff(y_trend) = 0.1", np.inf, at="2010:2011")
    again = Equation("0.3 * y_trend - 0.3 * y_trend(-2) = 0.06", np.inf, at="2010Q2:2011Q4")
    a, b = judged(once=once).fit(economy), judged(once=once, again=again).fit(economy)
    assert_allclose(a.trend, b.trend, rtol=0, atol=1e-9)
    assert_allclose(a.loglike, b.loglike, atol=1e-6)


def test_contradictory_exact_equations_are_named(economy):
    model = judged(high=Equation("y_gap = 1", np.inf, "2010Q1"), low=Equation("y_gap = 0.999", np.inf, "2010"))
    with pytest.raises(ModelError, match=r"contradict.*high and low cannot hold in 2010Q1\."):
        model.fit(economy)


@pytest.mark.parametrize(
    "model",
    [
        Model({"y": Series(gap_weight=0)}),
        Model({"y": Series(gap_weight=0)}, {"growth": Equation("0.3 * diff(y_gap) = 0.1 * diff(y_gap(-1))")}),
        Model(
            {"y": Series(gap_weight=0)},
            {"a": Equation("diff(y_gap) = 0"), "b": Equation("0.7 * diff(y_gap, 3) = 0", 1e6)},
        ),
    ],
)
def test_a_trend_that_nothing_identifies_is_refused(model):
    with pytest.raises(ModelError, match="Nothing identifies the trend of y"):
        model.fit(np.random.default_rng(0).normal(size=500).cumsum())


def test_a_gap_that_nothing_determines_is_left_empty(economy):
    economy.loc[:"1994Q4", "UNRATE"] = np.nan
    series = {"y": Series("100 * log(GDPC1)"), "u": Series("UNRATE", order=1, gap_weight=0)}
    result = Model(series, {"okun": Equation("u_gap = -0.5 * y_gap(-2)")}).fit(economy)
    assert list(result.gap["u"].isna()) == [True] * 2 + [False] * 118
    assert result.trend.notna().all().all()
    assert any("Nothing determines its gap in 1990Q1:1990Q2" in note for note in result.notes)


def test_weights_by_date_come_from_spans_or_columns(economy):
    economy["trust"] = np.where(economy.index.year == 2005, 0.0, 1.0)
    by_span = Model({"y": Series("UNRATE", gap_weight={"2005": 0, "default": 2})}).fit(economy)
    by_column = Model({"y": Series("UNRATE", gap_weight="w * trust")}, parameters={"w": 2}).fit(economy)
    blanked = hp(economy["UNRATE"].where(economy["trust"] == 1), 800)
    assert_allclose(by_span.trend["y"], blanked.trend, atol=1e-10)
    assert_allclose(by_column.trend["y"], blanked.trend, atol=1e-10)


def test_residuals_are_left_side_minus_right_side(economy):
    result = judged(view=Equation("y_gap = 0.9 * y_gap(-1) + 0.2", at="2000:2001")).fit(economy)
    expected = (result.gap["y"] - 0.9 * result.gap["y"].shift() - 0.2)["2000Q1":"2001Q4"]
    pd.testing.assert_series_equal(result.residuals["view"].dropna(), expected, check_names=False)


def test_as_published_is_closed_form_six():
    random, length = np.random.default_rng(4), 20
    values = random.normal(size=(length, 2))
    model = Model(
        {"a": Series(order=1, smoothing=9), "b": Series(order=2, smoothing=25)},
        {"e": Equation("a_gap + 2 * b_gap - 0.5 * b_gap(-1) = 0", 4)},
    )
    cyclical = sum(
        4 * np.kron(np.outer(phi, phi), np.diag(window))
        for phi, window in (([1, 2], np.arange(length) > 0), ([0, -0.5], np.arange(length) < length - 1))
    )
    d1, d2 = (np.diff(np.eye(length), order, axis=0) for order in (1, 2))
    smooth = np.kron(np.diag([9, 0]), d1.T @ d1) + np.kron(np.diag([0, 25]), d2.T @ d2)
    right = np.eye(2 * length) + cyclical
    expected = np.linalg.solve(right + smooth, right @ values.T.ravel())
    assert_allclose(model.fit(values, as_published=True).trend.T.ravel(), expected, atol=1e-10)


def test_a_problem_beyond_the_size_limit_is_refused():
    model = Model({f"s{i}": Series() for i in range(50)}, {"far": Equation("s0_gap(-60) = s1_gap(+60)")})
    with pytest.raises(ModelError, match="beyond the limit"):
        model.fit(np.zeros((400, 50)))
