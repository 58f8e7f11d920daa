import hashlib
import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import okun
from okun.filters import hp


def test_help_imports_nothing_heavy():
    run = subprocess.run([sys.executable, "-X", "importtime", "-m", "okun", "--help"], capture_output=True, text=True)
    imported = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "Commands:" in run.stdout
    assert "typer" in imported
    assert not imported & {"pandas", "numba", "matplotlib", "numpy"}


@pytest.mark.parametrize(("method", "table"), [([], "estimates"), (["filter"], "components")])
def test_the_demos_write_a_report(okun_cli, method, table):
    outcome = okun_cli("demo", *method, "--out", "out")
    assert outcome.status == 0
    assert "In 2009Q3" in outcome.out
    assert "Recession" in Path("out/report.html").read_text(encoding="utf-8")
    assert table in okun.load("out").tables


def test_gap_writes_what_python_gives(okun_cli, economy, economy_file):
    okun_cli("gap", economy_file, "--gdp", "GDPC1", "--start", "1995", "--out", "out", "--no-report", "--xlsx")
    saved = okun.load("out")
    pd.testing.assert_frame_equal(
        saved.tables["estimates"], okun.gap(economy["1995":], gdp="GDPC1").tables["estimates"]
    )
    assert saved.run["inputs"][0]["sha256"] == hashlib.sha256(economy_file.read_bytes()).hexdigest()
    assert Path("out/results.xlsx").exists()
    assert not Path("out/report.html").exists()


def test_filter_takes_roles_expressions_and_sensitivity(okun_cli, economy, economy_file):
    flags = ["--gdp", "GDPC1", "--series", "UNRATE / 2", "--cutoff", "32", "--vary", "smoothing=10,100"]
    assert okun_cli("filter", economy_file, "--model", "hp", *flags, "--out", "out").status == 0
    tables = okun.load("out").tables
    gaps = tables["components"].pivot(index="date", columns="series", values="gap")
    assert list(tables["components"].columns) == ["date", "series", "observed", "trend", "gap", "trend_se", "gap_se"]
    np.testing.assert_allclose(gaps["GDPC1"], hp(100 * np.log(economy["GDPC1"]), cutoff=32).gap, atol=1e-9)
    np.testing.assert_allclose(gaps["UNRATE / 2"], hp(economy["UNRATE"], cutoff=32).gap / 2, atol=1e-9)
    assert len(tables["sensitivity"]) == 4


@pytest.fixture
def panel(economy, tmp_path):
    groups = {"01": economy, "=B": economy.iloc[::-1], "short": economy.head(5)}
    pd.concat(groups, names=["country"]).to_csv(tmp_path / "panel.csv")
    return "panel.csv"


def test_one_failed_group_stops_nothing(okun_cli, panel, economy):
    outcome = okun_cli("gap", panel, "--gdp", "GDPC1", "--by", "country", "--out", "out")
    tables = okun.load("out").tables
    assert outcome.status == 3
    assert list(tables["failures"]["country"]) == ["short"]
    assert list(tables["estimates"]["country"].unique()) == ["01", "=B"]
    np.testing.assert_allclose(tables["estimates"]["gap"], np.tile(okun.gap(economy, gdp="GDPC1").gap, 2))


def test_read_prints_csv_and_explains_apart(okun_cli, panel):
    outcome = okun_cli("read", panel, "--where", "country=01", "--end", "1990Q2")
    assert list(pd.read_csv(io.StringIO(outcome.out))["date"]) == ["1990Q1", "1990Q2"]
    assert "quarterly, 1990Q1 to 1990Q2" in outcome.err
    assert okun_cli("read", panel, "--by", "country").out.startswith("date,country,GDPC1")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("gap us.csv --gdp GDPC", "Did you mean GDPC1?"),
        ("gap us.csv --gdp true_gap", "true_gap is -0.561352 in 1990Q3, so its logarithm is undefined"),
        ("gap us.csv --gdp GDPC1 --end 1991", "too few dates"),
        ("gap us.csv --gdp GDPC1 --start soon", "'soon' is not a date"),
        ("gap us.csv --gdp GDPC1 --where country", "Write --where NAME=VALUE"),
        ("gap us.csv --gdp GDPC1 --figures bmp", "cannot be saved as bmp"),
        ("gap us.csv --gdp GDPC1 --recessions UNRATE", "no recession indicator"),
        ("gap nowhere.csv --gdp GDPC1", "Cannot open nowhere.csv"),
        ("filter us.csv --model vitec", "Did you mean vitek?"),
        ("filter us.csv --model vitek --set alpha=1", "no finite value"),
        ("filter us.csv --model us.csv", "not valid TOML"),
        ("demo fliter", "Did you mean filter?"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(okun_cli, economy_file, arguments, message):
    outcome = okun_cli(*arguments.split(), "--out", "out")
    assert outcome.status == 2
    assert message in outcome.err
    assert [path.name for path in Path().iterdir()] == ["us.csv"]


def test_where_picks_rows_of_the_official_file_too(okun_cli):
    rows = [
        (c, s, year, year % 5 * k)
        for c in ("West", "East")
        for s, k in (("a", 1), ("b", -1))
        for year in range(2000, 2020)
    ]
    pd.DataFrame(rows, columns=["country", "source", "year", "gap"]).to_csv("official.csv", index=False)
    command = "gap example:economies --gdp gdp --methods hp --no-report --compare official.csv --where country=West"
    assert okun_cli(*command.split(), "--where", "source=b", "--out", "out").status == 0
    assert okun.load("out").tables["comparison"]["official"].iloc[-1] == -4
    assert "no column origin" in okun_cli(*command.split(), "--where", "source=b", "--where", "origin=b").err


def test_rerun_finds_and_checks_the_previous_run(okun_cli, monkeypatch):
    command = ["gap", "example:us", "--gdp", "realgdp", "--methods", "hp", "--no-report"]
    okun_cli(*command, "--end", "2005", "--out", "old")
    okun_cli(*command, "--previous", "old", "--out", "new")
    Path("below").mkdir()
    monkeypatch.chdir("below")
    assert "Every table is the same" in okun_cli("rerun", "../new").out
    okun_cli(*command, "--end", "2006", "--out", "../old")
    assert "The input old has changed" in okun_cli("rerun", "../new").out


def test_a_batchs_finding_gives_dates_that_differ(okun_cli):
    data = okun.read_panel("example:economies")
    data[:-4].to_csv("ragged.csv", index=False)
    for file, dated in (("ragged.csv", True), ("example:economies", False)):
        words = okun_cli("gap", file, "--gdp", "gdp", "--methods", "hp", "--by", "country").words
        assert ("Q4) to" in words) == dated
