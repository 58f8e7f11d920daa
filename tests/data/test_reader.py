import gzip

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import okun
from okun import DataError

PANEL = "country,year,gdp\n01,2000,1\n01,2001,2\nNA,2001,4\nNA,2000,3\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "data.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return okun.read(tmp_path / "data.csv", **options)

    return read


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        ("2007Q4 2008Q1", "2007Q4 2008Q1"),
        ("2007-q4 2008-q1", "2007Q4 2008Q1"),
        ("2007-10-01 2008-01-01", "2007Q4 2008Q1"),
        ("2007-12-31 2008-03-31", "2007Q4 2008Q1"),
        ("2007-12-01 2008-01-01", "2007-12 2008-01"),
        ("2007M12 2008M01", "2007-12 2008-01"),
        ("2007-01-01 2008-01-01", "2007 2008"),
        ("2007 2008", "2007 2008"),
    ],
)
def test_dates_and_their_frequency(read, dates, expected):
    first, second = dates.split()
    frame = read(f"date,x\n{second},2\n{first},1\n")
    assert list(frame.index.astype(str)) == expected.split()
    assert list(frame["x"]) == [1, 2]


@given(st.lists(st.floats(allow_infinity=False), min_size=2, max_size=20), st.booleans())
def test_numbers_come_back_to_the_last_digit(read, values, packed):
    frame = pd.DataFrame({"x": values}, index=pd.period_range("1999Q3", periods=len(values), freq="Q", name="date"))
    content = frame.to_csv().encode()
    pd.testing.assert_frame_equal(read(gzip.compress(content) if packed else content), frame, check_exact=True)


def test_a_skipped_period_is_missing_and_reaches_the_notes(read):
    frame = read("year,x\n" + "".join(f"{year},{year % 7}\n" for year in range(2000, 2012) if year != 2003))
    assert np.isnan(frame.loc["2003", "x"])
    assert "skip 1 date (2003)" in okun.filters.hp(frame).notes[0]


def test_where_takes_labels_as_they_are_written(read):
    assert list(read(PANEL, where={"country": "01"})["gdp"]) == [1, 2]
    assert list(read(PANEL, where={"country": "NA"}, start=2001)["gdp"]) == [4]


def test_files_are_joined_on_their_dates(tmp_path):
    (tmp_path / "a.csv").write_text("date,a\n2000Q1,1\n2000Q2,2\n")
    (tmp_path / "b.csv").write_text("year,quarter,b\n2000,2,3\n2000,3,4\n")
    joined = okun.read(tmp_path / "a.csv", tmp_path / "b.csv")
    np.testing.assert_array_equal(joined, [[1, np.nan], [2, 3], [np.nan, 4]])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (PANEL, {}, "2001 appears 2 times.*--by country"),
        (PANEL, {"where": {"contry": "01"}}, "Did you mean country"),
        (PANEL, {"where": {"country": "XX"}}, "Choose from 01 and NA"),
        ("date,x\n2000,1\n2000,2\n", {}, "Keep one row"),
        ("date,x\n2000,1\n2001,1.2.3\n", {}, "x holds '1.2.3' in 2001"),
        ("date,x\n2000,1\n2001Q1,2\n", {}, "mixes kinds of date"),
        ("date,x\n2000,1\nsoon,2\n2002,3\n", {}, "'soon', which is not a date"),
        ("date,x\n2000-01-03,1\n2000-01-04,2\n", {}, "several dates in one month"),
        ("date,x,x\n2000,1,2\n", {}, "several columns named"),
        ("date,x\n2000,1,2\n", {}, "Row 2 .* has 3 cells"),
        ("date,x\n2000,1\n", {"start": 2005}, "No date lies between"),
        ("a,x\n1,2\n", {}, "no column of dates"),
        ("", {}, "holds no data"),
        (b"\x00\xff\x01", {}, "text"),
        (gzip.compress(PANEL.encode())[:-9], {}, "truncated"),
    ],
)
def test_bad_files_are_explained(read, content, options, message):
    with pytest.raises(DataError, match=message):
        read(content, **options)
