import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.tsa.filters.hp_filter import hpfilter

from okun import DataError, OkunError
from okun.filters import hp, lucas

walk = np.random.default_rng(0).normal(size=80).cumsum()


@given(st.integers(4, 400), st.floats(0.01, 1e6), st.integers(0, 999))
def test_both_routes_agree_with_statsmodels(length, smoothing, seed):
    values = np.random.default_rng(seed).normal(size=length).cumsum()
    unrolled, general = hp(values, smoothing), hp(pd.Series(values), smoothing)
    assert_allclose(unrolled.gap, general.gap, rtol=0, atol=1e-8)
    assert_allclose(unrolled.trend, hpfilter(values, smoothing)[1], rtol=0, atol=1e-6)


def test_lucas_is_its_dense_formula():
    difference = np.diff(np.eye(80), axis=0)
    assert_allclose(lucas(walk, 7).trend, np.linalg.solve(np.eye(80) + 7 * difference.T @ difference, walk))


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("2000Q1", periods=80, freq="Q"),
        pd.period_range("2000Q1", periods=80, freq="Q-MAR"),
        pd.date_range("2000-01-01", periods=80, freq="QS"),
        pd.date_range("2000-01-01", periods=80, freq="D"),
        pd.Index(range(1930, 2010)),
        pd.period_range("2000Q1", periods=80, freq="Q").astype(str),
        pd.RangeIndex(80),
    ],
)
def test_results_come_on_the_callers_index(index):
    result = hp(pd.Series(walk, index=index, name="x"), 100)
    pd.testing.assert_series_equal(result.trend, pd.Series(hp(walk, 100).trend, index=index, name="x"))


def test_shuffled_and_skipped_dates_follow_the_calendar():
    series = pd.Series(walk, index=pd.period_range("2000Q1", periods=80, freq="Q"))
    some = series.drop(series.index[[5, 6]]).sample(frac=1, random_state=0)
    result = hp(some)
    assert_allclose(result.trend, hp(some.reindex(series.index)).trend[some.index])
    assert "skip 2 dates (2001Q2:2001Q3)" in result.notes[0]


def test_each_column_of_a_frame_stands_alone():
    frame = pd.DataFrame({3: walk, "big": 1000 * walk[::-1]})
    result = hp(frame, 50)
    assert list(result.gap.columns) == [3, "big"]
    assert_allclose(result.trend_se[3], hp(walk, 50).trend_se)
    assert hp(frame.to_numpy(), 50).trend.shape == (80, 2)


@pytest.mark.parametrize(
    ("frequency", "smoothing", "rule"),
    [("Y", 6.25, "Ravn-Uhlig"), ("Q", 1600, "Hodrick and Prescott"), ("M", 129600, "Ravn-Uhlig")],
)
def test_the_default_follows_the_frequency_and_is_named(frequency, smoothing, rule):
    result = hp(pd.Series(walk, index=pd.period_range("1930", periods=80, freq=frequency)))
    assert_allclose(result.trend, hp(walk, smoothing).trend)
    assert rule in " ".join(result.summary().split())


def test_undated_data_say_what_was_assumed():
    assert any("taken as quarterly" in note for note in hp(walk).notes)


@pytest.mark.parametrize("method", [hp, lucas])
def test_a_cycle_at_the_cutoff_is_split_evenly(method):
    wave = np.sin(2 * np.pi * np.arange(1000) / 24)
    assert_allclose(method(wave, cutoff=24).trend[400:600], wave[400:600] / 2, atol=1e-9)


def test_a_result_is_frozen_and_apart_from_its_input():
    values = walk.copy()
    result = hp(values, 10)
    values[:] = 0
    result.trend[:] = 0
    assert_allclose(result.trend + result.gap, walk)
    assert_allclose(result.observed, walk)
    with pytest.raises(AttributeError):
        result.trend = None
    assert result.summary() == pickle.loads(pickle.dumps(result)).summary()


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (walk[:3], {}, "3 dates, too few"),
        (np.r_[walk, np.inf], {}, "infinite in row 80"),
        (np.full(20, np.nan), {}, "Nothing identifies"),
        (walk, {"smoothing": -1}, "not possible"),
        (walk, {"smoothing": np.nan}, "Give a number"),
        (walk, {"smoothing": 1, "cutoff": 8}, "only one"),
        (walk, {"cutoff": 1}, "cutoff is 1"),
        ("data.csv", {}, "okun.read"),
        ([], {}, "empty"),
    ],
)
def test_bad_input_is_explained(data, options, message):
    with pytest.raises(OkunError, match=message):
        hp(data, **options)


def test_text_in_a_column_is_not_taken_as_missing():
    with pytest.raises(DataError, match="holds 'x' in 2"):
        hp(pd.Series([1, 2, "x", 4, 5, 6]))
