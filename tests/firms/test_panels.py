import pandas as pd
import pytest

import okun
from okun import firms

ROLES = {"unit": "firm", "time": "year", "output": "output", "variable": "materials", "share": "share", "bootstrap": 0}


@pytest.fixture
def data():
    return okun.read_panel("example:firms")


@pytest.mark.parametrize(
    "spell",
    [lambda t: 20001 + t // 4 * 10 + t % 4, lambda t: 200007 + t + 88 * (t > 5), lambda t: 20001231 + 10000 * t],
)
def test_dates_written_as_numbers_follow_the_calendar(data, spell):
    plain, spelt = (firms.Model(1).fit(own, **ROLES) for own in (data, data.assign(year=spell(data["year"] - 2001))))
    pd.testing.assert_frame_equal(plain.tables["parameters"], spelt.tables["parameters"])


def test_fiscal_years_that_end_in_different_months_are_explained(data):
    data["year"] = data["year"].astype(str) + (data["firm"] % 2).map({0: "-06-30", 1: "-12-31"})
    with pytest.raises(okun.DataError, match="fiscal years"):
        firms.Model(1).fit(data, **ROLES)


def test_entrants_have_a_markup_or_their_sales_are_counted(data):
    data = data.query("firm % 2 == 0 or year >= 2011")
    assert len(firms.Model(1).fit(data, **ROLES).tables["markups"]) == len(data)
    lost = (data.query("firm % 2 == 1").groupby("year")["output"].sum() / data.groupby("year")["output"].sum()).max()
    assert any(f"up to {lost:.0%} of sales" in note for note in firms.Model(2).fit(data, **ROLES).notes)


def test_known_groups_keep_their_names(data):
    data["region"] = (data["firm"] > 60).map({False: "west", True: "east"})
    result = firms.Model((2, 1), known={"intercept": "region"}).fit(data, **ROLES)
    assert result.tables["parameters"]["label"].tolist() == ["east", "west", "", ""]
    assert result.memberships["intercept"][[1, 120]].tolist() == [2, 1]
