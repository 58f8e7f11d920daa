import numpy as np
import pandas as pd
import pytest

import okun
from okun.data.checks import check
from okun.data.table import as_table

ROLES = {"gdp": "GDPC1", "unemployment": "UNRATE", "prices": "GDPDEF", "rate": "FEDFUNDS", "methods": ()}
SEASONS = np.tile([0.97, 1, 1.01, 1.02], 30)


@pytest.mark.parametrize(
    ("column", "spoil", "words"),
    [
        ("GDPC1", np.log, "logarithm already"),
        ("GDPC1", lambda y: 100 * np.log(y), "logarithm already"),
        ("GDPC1", lambda y: 4 + 100 * y.pct_change(), "growth rate"),
        ("GDPC1", lambda y: y * SEASONS, "--adjust GDPC1"),
        ("GDPC1", lambda y: y * np.where(np.arange(120) < 60, 1, 1.2), "--start 2005Q1"),
        ("UNRATE", lambda u: u / 100, "fraction"),
        ("FEDFUNDS", lambda r: r / 100, "fraction"),
        ("UNRATE", lambda u: u.mask(u.index == "2019Q4", 0), "is 0 in 2019Q4"),
        ("UNRATE", lambda u: u.mask(u.index == "2001Q2", 10 * u), "in 2001Q2 is far from"),
        ("GDPC1", lambda y: y.mask(y.index == "2019Q4", y / 10), "use --end 2019Q3"),
        ("GDPDEF", lambda p: 1 + 400 * p.pct_change(), "rate of inflation"),
    ],
)
def test_a_wrong_series_gets_a_note(economy, column, spoil, words):
    assert any(words in note for note in okun.gap(economy.assign(**{column: spoil(economy[column])}), **ROLES).notes)


def test_sound_series_get_none_of_those_notes(economy):
    assert not okun.gap(economy, **ROLES).notes


def test_impossible_unemployment_is_an_error(economy):
    economy.loc["2001Q2", "UNRATE"] = -999
    with pytest.raises(okun.DataError, match="UNRATE is -999 in 2001Q2"):
        okun.gap(economy, **ROLES)
    with pytest.raises(okun.DataError, match="no rate of unemployment"):
        okun.gap(economy, gdp="GDPDEF", unemployment="GDPC1")


def test_negative_growth_rates_are_an_error(economy):
    with pytest.raises(okun.DataError, match="looks like a growth rate"):
        okun.gap(100 * economy.pct_change(), gdp="GDPC1")


def test_the_adjustment_removes_the_seasons(economy, tmp_path):
    (economy[["GDPC1"]] * SEASONS[:, None]).to_csv(tmp_path / "raw.csv")
    adjusted = okun.read(tmp_path / "raw.csv", adjust="gdpc1")
    assert np.log(adjusted["GDPC1"] / economy["GDPC1"]).std() < 0.003 and not check(
        as_table(adjusted), {"gdp": "GDPC1"}, slice(0, 120)
    )


def test_real_gdp_is_rarely_doubted(shared):
    world = pd.read_csv(shared / "data/world/quarterly.csv").groupby("country")
    notes = [note for _, rows in world for note in check(as_table(rows), {"gdp": "gdp"}, slice(0, len(rows)))]
    assert len(notes) <= 1, notes
