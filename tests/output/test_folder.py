import csv
import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import okun
from okun import OutputError
from okun.filters import hp
from okun.output import csvfile

HOSTILE = ["<script>alert(1)</script>", "=1+1", "@SUM(A1)", "$a_b$", "_x", "'=2", "007", "NA"]


@pytest.fixture
def result(economy):
    return okun.gap(economy, gdp="GDPC1", unemployment="UNRATE")


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_saved_folder_opens_whole(result, tmp_path):
    saved = okun.load(result.save(tmp_path / "new" / "out", report=False))
    assert (saved.notes, saved.settings) == (result.notes, result.settings)
    assert list(saved.tables) == list(result.tables)
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(saved.tables[name], table, check_exact=True)
    assert (saved.run["format_version"], saved.run["okun_version"], saved.run["seed"]) == (1, okun.__version__, 0)
    assert len(saved.run["data_sha256"]) == 64


def test_users_text_stays_text(economy, tmp_path):
    result = hp(pd.DataFrame(dict.fromkeys(HOSTILE, economy["UNRATE"])))
    folder = result.save(tmp_path / "out", xlsx=True)
    assert "<script" not in (folder / "report.html").read_text(encoding="utf-8")
    cells = {cell for row in csv.reader((folder / "components.csv").read_text().splitlines()) for cell in row}
    assert not any(cell.startswith(("=", "@")) for cell in cells)
    book = openpyxl.load_workbook(folder / "results.xlsx")
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)
    assert {row[1].value for row in book["components"].rows} == {"series", *HOSTILE}
    assert list(okun.load(folder).tables["components"]["series"].unique()) == HOSTILE


@given(st.lists(st.text("'=+-@ \t\r\n,\"1a\u00e9"), min_size=1, max_size=5))
def test_any_text_survives_csv(texts):
    frame = pd.DataFrame({"=name": texts, "n": range(len(texts))})
    data = "".join(csvfile.pieces(frame)).encode()
    assert list(csvfile.loads(data, {"=name": "text", "n": "int"})["=name"]) == texts


@pytest.mark.parametrize("columns", [["x"], ["date", "x", "n", "ok", "name"]])
def test_a_long_table_is_written_as_pandas_would(columns):
    rows = {
        "date": pd.PeriodIndex(["2001Q1", None, "2001Q3", "2001Q1"], freq="Q"),
        "x": [0.1 + 0.2, float("nan"), -0.0, 1e-300],
        "n": pd.array([-1, None, 2**62 + 1, 0], dtype="Int64"),
        "ok": [True, False, True, True],
        "name": ['a "b"', None, "c,d", "e\nf"],
    }
    frame = pd.concat([pd.DataFrame(rows)[columns]] * 2600)
    assert "".join(csvfile.pieces(frame)) == frame.to_csv(index=False, lineterminator="\n")


def test_charts_are_saved_in_three_formats(economy, tmp_path):
    folder = hp(economy["UNRATE"]).save(tmp_path / "out", report=False, figures=["png", "svg", "pdf"])
    for kind, start in (("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")):
        assert (folder / f"figures/gaps.{kind}").read_bytes().startswith(start)


def test_recessions_are_shaded_from_pairs_or_an_indicator(result, economy):
    indicator = pd.Series((economy.index >= "2008Q1") & (economy.index <= "2009Q2"), index=economy.index)
    for recessions in ([("2008Q1", "2009Q2"), ("1950", "1951")], indicator, indicator.to_timestamp()):
        (shade,) = result.plot(recessions=recessions).axes[0].patches
        assert (shade.get_x(), shade.get_width()) == (2008, 1.5)


def test_an_earlier_result_is_replaced_whole(result, economy, tmp_path):
    hp(economy["UNRATE"]).save(tmp_path / "out", report=False, figures=["svg"])
    result.save(tmp_path / "out", report=False)
    assert {path.name for path in tmp_path.rglob("*")} == {"out", "run.json", *(f"{n}.csv" for n in result.tables)}


@pytest.mark.parametrize("name", ["mine.txt", "estimates.csv", "run.json"])
def test_files_that_okun_did_not_write_are_never_replaced(result, tmp_path, name):
    (result.save(tmp_path / "out", report=False) / name).write_text("my work")
    before = snapshot(tmp_path)
    with pytest.raises(OutputError, match=name):
        result.save(tmp_path / "out", report=False)
    assert snapshot(tmp_path) == before


def test_a_full_disk_leaves_the_earlier_result(result, tmp_path, monkeypatch):
    result.save(tmp_path / "out", report=False)
    before, opened = snapshot(tmp_path), Path.open

    def fill_up(path, mode="r", *others, **options):
        if path.name == "methods.csv" and mode == "ab":
            raise OSError(28, "No space left on device")
        return opened(path, mode, *others, **options)

    monkeypatch.setattr(Path, "open", fill_up)
    with pytest.raises(OutputError, match="No space left"):
        result.save(tmp_path / "out", report=False)
    assert snapshot(tmp_path) == before


def test_opening_explains_what_is_wrong(result, tmp_path):
    with pytest.raises(OutputError, match="Name a whole folder"):
        okun.load(tmp_path)
    folder = result.save(tmp_path / "out", report=False)
    (folder / "methods.csv").write_text(",".join(result.tables["methods"]) + "\n")
    assert "methods.csv has changed" in okun.load(folder).notes[-1]
    (folder / "run.json").write_text(json.dumps({"format_version": 99, "okun_version": "9.0"}))
    with pytest.raises(OutputError, match="Upgrade"):
        okun.load(folder)


def test_a_notebook_shows_the_finding_and_a_chart(result):
    assert "<svg" in result._repr_html_()
    assert "In 2019Q4, output was" in repr(result)
    assert result.plot()._repr_png_().startswith(b"\x89PNG")
