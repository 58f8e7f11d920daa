import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from okun import DataError, OkunError
from okun.data.expressions import number
from okun.data.table import as_table
from okun.data.transforms import transform
from okun.filters import Equation, Model, Series

FRAME = pd.DataFrame({"x": [1.0, 2, 4, 0], "real GDP": [3.0, 6, 9, 12]}, index=range(2000, 2004))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 - 2 - 3", -4),
        ("8 / 4 / 2", 1),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("1 + 2 * lambda", 7),
        ("\u22121e-1", -0.1),
    ],
)
def test_precedence_is_that_of_algebra(text, value):
    assert number(text, {"lambda": 3}) == value


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("real GDP", [3, 6, 9]),
        ("`real GDP` / x(-1)", [np.nan, 6, 4.5]),
        ("diff(log(x), 2)", [np.nan, np.nan, np.log(4)]),
    ],
)
def test_expressions_in_columns(text, values):
    assert_allclose(transform(text, as_table(FRAME), slice(0, 3)), values)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("log(x)", "x is 0 in 2003"),
        ("1 / x", "undefined in 2003"),
        ("x(+1)", "cannot take a lead"),
        ("log(xx)", r"Did you mean x\?"),
    ],
)
def test_undefined_cells_are_named(text, message):
    with pytest.raises(DataError, match=message):
        transform(text, as_table(FRAME), slice(0, 4))


PIECES = [
    "x",
    "x_gap",
    "x_trend",
    "log",
    "diff",
    "1",
    "0",
    "1e308",
    "-",
    "+",
    "*",
    "/",
    "^",
    "(",
    ")",
    "(-1)",
    ",",
    "=",
    "`",
    " ",
]


@settings(max_examples=600)
@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=9).map("".join), st.booleans())
def test_any_text_gives_a_result_or_okuns_own_error(text, as_data):
    try:
        model = Model({"x": Series(text)}) if as_data else Model({"x": Series()}, {"e": Equation(f"x_gap = {text}")})
        trend = model.fit(FRAME).trend
    except OkunError:
        return
    assert np.isfinite(trend).all().all()
