"""Random tables, written in the ways that people and spreadsheets write them, and read back."""

import csv
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import polars
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

import okun
from okun.data.reading import large

SPELLINGS = {
    "Q": [
        "%YQ%q",
        "%Y-Q%q",
        "Q%q %Y",
        "%Y:%q",
        "%Yq%q",
        "%Y Q%q",
        "%qQ%Y",
        "%YT%q",
        "%Y-%m-%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%Y",
        "%b %Y",
    ],
    "M": [
        "%YM%m",
        "%Y-%m",
        "%b %Y",
        "%Y %B",
        "%Y%b",
        "%Y:%m",
        "%Y%m",
        "%m/%Y",
        "%Y-%m-%d 00:00:00",
        "%d %b %Y",
        "%d/%m/%Y",
        "%B %d, %Y",
    ],
    "Y": ["%Y", "%Y.0", "%Y-%m-%d", "%d.%m.%Y", "%Y%m%d"],
}
STYLES = {"plain": "{:.2f}", "grouped": "{:,.2f}", "percent": "{:.2f}%", "exponent": "{:.8E}"}
MARKS = {
    "point": {},
    "comma": {".": ",", ",": "."},
    "french": {".": ",", ",": "\u202f", "-": "\u2212"},
    "swiss": {",": "'"},
}


@st.composite
def tables(draw):
    frequency, length = draw(st.sampled_from("QMY")), draw(st.integers(14, 30))
    random = np.random.default_rng(draw(st.integers(0, 1000)))
    values = np.round(random.normal(size=(length, 3)) * [5, 3000, 400] + [0, 9000, 0], 2)
    values[random.random(values.shape) < 0.1] = np.nan
    dates = pd.period_range(str(draw(st.integers(1950, 2010))), periods=length, freq=frequency, name="date")
    return pd.DataFrame(values, dates, ["Prix à la conso", "GDP", "x 1"]), draw(st.sampled_from(SPELLINGS[frequency]))


def rows_of(frame, spelling, style, marks, missing, shape):
    cells = frame.map(
        lambda v: missing if np.isnan(v) else STYLES[style].format(v).translate(str.maketrans(MARKS[marks]))
    )
    cells.index = frame.index.strftime(spelling)
    if shape == "across":
        return [["Series", *cells.index], *([name, *column] for name, column in cells.items())]
    if shape == "long":
        return [
            ["variable", "date", "value"],
            *([n, date, v] for n, column in cells.items() for date, v in column.items()),
        ]
    rows = [[date, *row] for date, row in zip(cells.index, cells.to_numpy().tolist(), strict=True)]
    return [[" DATE", *cells.columns], *(rows[::-1] if shape == "newest first" else rows)]


def packed(content, packing):
    if packing != "zip":
        return gzip.compress(content) if packing == "gzip" else content
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("README.txt", "Some words about the data.")
        archive.writestr("folder/data.csv", content)
    return buffer.getvalue()


@settings(max_examples=300)
@given(
    tables(),
    st.sampled_from(list(STYLES)),
    st.sampled_from(list(MARKS)),
    st.sampled_from(["", "NA", "..", "#N/A", "n/a", ":"]),
    st.sampled_from(["down", "newest first", "across", "long"]),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.booleans(),
    st.sampled_from([None, "gzip", "zip"]),
)
def test_text_reads_back(
    tmp_path_factory, table, style, marks, missing, shape, separator, encoding, newline, dressed, packing
):
    frame, spelling = table
    spelling = "%Y-%m" if shape == "across" and spelling in ("%Y%m", "%Y%m%d") else spelling  # such a header is numbers
    rows = rows_of(frame, spelling, style, marks, missing, shape)
    if dressed:
        rows = [
            ["Table 3. National accounts"],
            [],
            ["Updated", "2024-05-01"],
            *rows[:5],
            [],
            *rows[5:],
            [],
            ["Source: ours, 2024"],
        ]
        rows = [["", *row] for row in rows]
    csv.writer(text := io.StringIO(), delimiter=separator, lineterminator=newline).writerows(rows)
    path = tmp_path_factory.getbasetemp() / "table"
    path.write_bytes(packed(text.getvalue().encode("utf-8" if marks == "french" else encoding), packing))
    pd.testing.assert_frame_equal(okun.read(path), frame, check_exact=True)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods", "dta", "parquet"])
def test_containers_read_back(economy, tmp_path, kind):
    frame, path = economy.round(3), tmp_path / "misnamed.csv"
    frame.iloc[3, 1] = np.nan
    plain = frame.set_axis(frame.index.to_timestamp())
    if kind == "xls":
        sheet = (book := xlwt.Workbook()).add_sheet("FRED Graph")
        rows = [
            ["FRED Graph Observations"],
            ["GDPC1", "Real GDP, Billions"],
            [],
            ["Frequency: Quarterly"],
            ["observation_date", *frame],
        ]
        for r, row in enumerate(rows + [list(row) for row in plain.itertuples()]):
            for c, value in enumerate(row):
                sheet.write(
                    r,
                    c,
                    None if value != value else value,
                    xlwt.easyxf(num_format_str="yyyy-mm-dd" if not c else "General"),
                )
        book.save(path)
    elif kind in ("xlsx", "ods"):
        with open(path, "wb") as file:
            plain.to_excel(file, engine="odf" if kind == "ods" else "openpyxl", startrow=2, startcol=1)
    else:
        plain.to_stata(path, convert_dates={"date": "tq"}) if kind == "dta" else frame.to_parquet(path)
    pd.testing.assert_frame_equal(okun.read(path), frame, check_exact=True)


def test_several_sheets_need_a_choice(economy, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        for name in ("GDPC1", "UNRATE"):
            economy[[name]].set_axis(economy.index.astype(str)).to_excel(book, sheet_name=name)
    with pytest.raises(okun.DataError, match="--sheet"):
        okun.read(path)
    assert list(okun.read(path, sheet="unrate")) == ["UNRATE"]
    assert list(okun.read(path, sheet=["GDPC1", "UNRATE"])) == ["GDPC1", "UNRATE"]


def test_a_stray_cell_far_away_is_refused_before_it_fills_memory(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = "date", 1
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(okun.DataError, match="cells, the limit"):
        okun.read(tmp_path / "book.xlsx")


PANEL = pd.DataFrame(
    {"id": np.repeat([str(n) for n in range(100, 250)] + ["007"], 4), "year": [2001, 2002, 2003, 2004] * 151}
)
PANEL = PANEL.assign(name="A, B and C", sales=np.round(np.linspace(900.25, 5000, len(PANEL)), 2))


@pytest.mark.parametrize("fast", [False, True])
@pytest.mark.parametrize(
    "write",
    [
        lambda d: d.to_csv(index=False),
        lambda d: "Firms\n\n" + d.to_csv(index=False, sep=";", decimal=","),
        lambda d: d.to_csv(index=False, quoting=csv.QUOTE_ALL, lineterminator="\r\n"),
        lambda d: d.to_csv(index=False) + "Total,,,99\n",
        lambda d: d.assign(sales=d["sales"].map("{:,.2f}".format)).to_csv(index=False, sep="\t") + "Source: ours\n",
    ],
)
def test_a_panel_keeps_its_identifiers_by_either_parser(tmp_path, monkeypatch, fast, write):
    monkeypatch.setattr(large, "LARGE", 0 if fast else 10**9)
    (tmp_path / "firms.csv").write_bytes(write(PANEL).encode())
    found = okun.read_panel(tmp_path / "firms.csv")
    assert found.astype(object).to_dict("list") == PANEL.astype(object).to_dict("list")


@pytest.mark.parametrize("fast", [False, True])
def test_a_truncated_row_is_named_by_either_parser(tmp_path, monkeypatch, fast):
    monkeypatch.setattr(large, "LARGE", 0 if fast else 10**9)
    (tmp_path / "firms.csv").write_text(PANEL.drop(columns="name").to_csv(index=False) + "007,2005")
    with pytest.raises(okun.DataError, match=r"Row 606 .* truncated"):
        okun.read_panel(tmp_path / "firms.csv")


@pytest.mark.parametrize("fast", [False, True])
def test_an_empty_date_is_named_by_either_parser(tmp_path, monkeypatch, fast):
    monkeypatch.setattr(large, "LARGE", 0 if fast else 10**9)
    (tmp_path / "ons.csv").write_text("CDID,a,b\n2000,1,5\n,2,6\n")
    with pytest.raises(okun.DataError, match="empty"):
        okun.read(tmp_path / "ons.csv")


@pytest.mark.parametrize(
    ("content", "flag", "answer", "expected"),
    [
        ("date;x\n2000;1.234\n2001;1.250\n", "--decimal", {"decimal": "comma"}, [1234, 1250]),
        ('date,x\n2000,"1,234"\n2001,"1,250"\n', "--decimal", {"decimal": "point"}, [1234, 1250]),
        ("date,x\n01/02/2000,1\n03/04/2000,2\n", "--date-order", {"date_order": "day-first"}, [1, np.nan, 2]),
        ("date,x\n2000:1,1\n2000:2,2\n", "--frequency", {"frequency": "quarterly"}, [1, 2]),
    ],
)
def test_two_readings_stop_and_name_the_flag(tmp_path, content, flag, answer, expected):
    (path := tmp_path / "data.csv").write_text(content)
    with pytest.raises(okun.DataError, match=flag):
        okun.read(path)
    np.testing.assert_array_equal(okun.read(path, **answer)["x"], expected)


@pytest.mark.parametrize(
    "content",
    [
        "year,quarter,x\n2006,Q4,1\n2007,Q1,2\n,Q2,3\n",
        "Jahr;Quartal;x\n2006;IV;1\n2007;I;2\n2007;II;3\n",
        "date,x\n38991,1\n39083,2\n39173,3\n",
        "time,x\n2006.75,1\n2007,2\n2007.25,3\n",
        ",x\nOct-06,1\nJan-07,2\nApr-07,3\n",
        "date,x\n2006Q4,1\n2007Q1,2\n2007Q2 (p),3\n",
        "date   x\n2006Q4 1\n2007Q1   2\n2007Q2 3\n",
        "| date | x |\n|---|---|\n| 2006Q4 | 1 |\n| 2007Q1 | 2 |\n| 2007Q2 | 3 |\n",
    ],
)
def test_rarer_dates(tmp_path, content):
    (path := tmp_path / "data.csv").write_text(content)
    assert okun.read(path)["x"].rename(str).to_dict() == {"2006Q4": 1, "2007Q1": 2, "2007Q2": 3}


def test_another_script_in_a_legacy_code_page(tmp_path):
    (path := tmp_path / "data.csv").write_bytes(
        "year;Валовой внутренний продукт\n2000;1,5\n2001;2,5\n".encode("cp1251")
    )
    assert "--encoding" in okun.read(path).attrs["okun_notes"][0]
    assert list(okun.read(path, encoding="cp1251")) == ["Валовой внутренний продукт"]


def test_a_gzip_bomb_is_refused(tmp_path):
    (path := tmp_path / "bomb.gz").write_bytes(gzip.compress(b"0" * 2**20) * 5000)
    with pytest.raises(okun.DataError, match="the limit"):
        okun.read(path)


def test_standard_input(okun_cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"year;x\n2000;1,5\n2001;\n")))
    outcome = okun_cli("read", "-")
    assert outcome.out == "date,x\n2000,1.5\n2001,\n"
    assert "UTF-8 text with semicolons" in outcome.err and "annual, 2000 to 2001. Missing values: x 1" in outcome.err


@pytest.mark.parametrize(
    "form",
    [
        lambda d: d.set_axis(d.index.to_timestamp(how="end")),
        lambda d: d.set_axis(d.index.strftime("Q%q %Y")).rename(columns=str.lower),
        lambda d: d.assign(year=d.index.year, quarter=d.index.quarter).reset_index(drop=True),
        lambda d: polars.DataFrame({"date": d.index.to_timestamp().date.tolist(), "GDPC1": d["GDPC1"].to_numpy()}),
    ],
)
def test_frames_in_other_forms(economy, form):
    given = form(economy)
    before = repr(given)
    pd.testing.assert_series_equal(
        okun.gap(given, gdp="GDPC1").gap, okun.gap(economy, gdp="GDPC1").gap, check_names=False
    )
    assert repr(given) == before


def test_no_sheet_or_zipped_file_is_passed_over_in_silence(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "both.zip", "w") as archive:
        archive.writestr("old.csv", "year,x\n2000,1\n2001,2\n")
        archive.writestr("new.csv", 'year,x\n2000,1\n2001,"2\n')
    assert any("new.csv" in note for note in okun.read(path).attrs["okun_notes"])
    with pytest.raises(okun.DataError, match=r"called neww\.csv"):
        okun.read(path, sheet=["old.csv", "neww.csv"])


def test_statas_encoded_text_is_text_and_its_other_codes_are_numbers(tmp_path):
    frame = pd.DataFrame({"year": [2000, 2001] * 2, "country": [1, 1, 2, 2], "slump": [0, 1, 1, 0]})
    labels = {"country": {1: "FRA", 2: "USA"}, "slump": {0: "no", 1: "yes"}}
    frame.to_stata(tmp_path / "a.dta", write_index=False, value_labels=labels)
    assert okun.read(tmp_path / "a.dta", where={"country": "USA"})["slump"].tolist() == [1, 0]
