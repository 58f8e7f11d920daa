import io

import pandas as pd
import pytest

import okun
from okun import firms

FUNDAMENTALS = """gvkey,fyear,naics,fic,exchg,sale,cogs,xopr,ppent,ppegt
001,2000,334111,USA,11,100,60,70,40,80
001,2001,334111,USA,11,125,75,85,50,95
002,2000,522110,USA,11,100,60,70,40,80
003,2000,334111,GBR,11,100,60,70,40,80
004,2000,334111,USA,7,100,60,70,40,80
005,2000,334111,USA,11,0,60,70,40,80
005,2001,334111,USA,11,100,60,70,40,80
006,2000,334111,USA,11,100,60,70,40,80
006,2002,334111,USA,11,100,60,70,40,80
007,2000,,USA,11,100,60,70,40,80
007,2001,,USA,11,100,60,70,40,80
"""
DEFLATORS = pd.DataFrame({"year": [2000, 2001, 2002], "def_gdp": [100, 125, 130], "def_inv": [80, 50, 100]})


@pytest.mark.parametrize(("deflated", "capital"), [(True, [100, 120]), (False, [80, 100])])
def test_deflation_and_perpetual_inventory(deflated, capital):
    data = pd.read_csv(io.StringIO(FUNDAMENTALS))
    prepared = firms.from_compustat(data, DEFLATORS, variable="xopr", deflate_first_capital=deflated)
    assert prepared.data[["output", "variable", "capital"]].T.to_numpy().tolist() == [[100, 100], [70, 68], capital]
    assert prepared.removed["rows"].tolist() == [0, 1, 1, 1, 1, 0, 0, 2, 1, 2, pd.NA]


def test_the_command_keeps_identifiers_and_counts_what_it_removed(okun_cli, tmp_path):
    (tmp_path / "funda.csv").write_text(FUNDAMENTALS)
    DEFLATORS.to_csv("bea.csv", index=False)
    outcome = okun_cli("compustat", "funda.csv", "--deflators", "bea.csv")
    assert outcome.out.splitlines()[1] == "001,2000,33,100.0,60.0,100.0" and "skipped year" in outcome.err


def test_large_acquisitions_and_blank_years_are_counted():
    data = okun.read_panel("example:compustat").assign(at=100, aqc=0.0)
    data.loc[2, "aqc"], data.loc[9, "fyear"] = 6, None
    prepared = firms.from_compustat(data)
    assert prepared.removed["rows"].iloc[[0, -1]].tolist() == [1, 5]
    assert prepared.data["firm"].value_counts().to_dict() == {"004": 5, "002": 4}
