import zipfile

import numpy as np
import pandas as pd
import pytest

import okun

# The file, the rows to keep, a column, and a date with its value as it stands in the file.
DOWNLOADS = [
    ("eurostat_namq_10_gdp_linear.csv", {"geo": "UK"}, "B1GQ", "2020Q3", 504082.5),
    ("eurostat_une_rt_a.tsv.gz", {"age": "Y15-24", "unit": "PC_ACT", "sex": "F", "geo": "AT"}, "value", "2007", 9.6),
    ("fred_UNRATE_monthly_gap_2025-10.csv", {}, "UNRATE", "2025-10", np.nan),
    ("fred_new_layout_FEDFUNDS_monthly.csv", {}, "FEDFUNDS", "1954-08", 1.22),
    ("fred_new_layout_GDPC1.csv", {}, "GDPC1", "2025Q4", 24065.956),
    ("fred_old_layout_GDPDEF.csv", {}, "GDPDEF", "1947Q2", 12.131),
    ("fred_old_layout_UNRATE_dot_missing.csv", {}, "UNRATE", "2023Q4", np.nan),
    ("fred_qd.csv", {}, "GDPCTPI", "1959Q1", 15.205),
    ("fred_two_sheets_GDPC1.xlsx", {}, "GDPC1", "2024Q4", 23530.909),
    ("imf_weo_oct2022_utf16.xls", {"ISO": "ALB"}, "Gross domestic product, current prices", "1980", 1.946),
    ("oecd_eo114_gap_ea17.csv", {"FREQ": "A"}, "GAP", "2024", -1.04354489805448),
    ("ons_abmi.csv", {}, "ABMI", "2019Q2", 562779),
    ("philly_ROUTPUTQvQd.xlsx", {}, "ROUTPUT24Q1", "2023Q4", 22672.9),
    ("worldbank_NY.GDP.MKTP.CD.csv", {"Country Code": "ZMB"}, "NY.GDP.MKTP.CD", "1961", 696285714.285714),
]


@pytest.mark.parametrize(("name", "where", "column", "date", "value"), DOWNLOADS)
def test_each_download(shared, name, where, column, date, value):
    np.testing.assert_equal(okun.read(shared / "downloads" / name, where=where)[column].rename(str)[date], value)


def test_the_imfs_thousands_and_projections(shared):
    data = okun.read(shared / "downloads/imf_weo_oct2022_utf16.xls", where={"Country": "United States"})
    assert 20_000 < data.loc["2020"].item() < 22_000
    assert any("projection from 2022" in note for note in data.attrs["okun_notes"])


@pytest.mark.parametrize(
    "arguments",
    [
        "fred_new_layout_GDPC1.csv fred_UNRATE_monthly_gap_2025-10.csv --gdp GDPC1 --unemployment UNRATE",
        "ons_abmi.csv --gdp ABMI",
        "eurostat_namq_10_gdp_linear.csv --where geo=CH --gdp OBS_VALUE",
    ],
)
def test_the_gap_straight_from_downloads(okun_cli, shared, arguments):
    outcome = okun_cli("gap", *(shared / "downloads" / a if a.endswith(".csv") else a for a in arguments.split()))
    assert outcome.status == 0 and "potential" in outcome.out


@pytest.mark.parametrize(
    ("content", "column"),
    [
        (
            '"DATE","TIME PERIOD","Rate (FM.M.U2.EUR)"\n"1997-01-31","1997Jan","1.5"\n"1997-02-28","1997Feb","2"\n',
            "Rate (FM.M.U2.EUR)",
        ),
        ("sasdate,RPI\nTransform:,5\n1/1/1997,1.5\n2/1/1997,2\n,\n", "RPI"),
        ("freq,na_item,geo\\TIME_PERIOD\t1997-02 \t1997-01 \nM,B1,DE\t2 p\t1.5 \n", "B1"),
        ("KEY;FREQ;TIME_PERIOD;OBS_VALUE;OBS_STATUS\nK.1;M;1997-02;2;F\nK.1;M;1997-01;1,5;A\n", "K.1"),
        (
            '"Title","Prices"\n"CDID","D7BT"\n"Unit",""\n"Release date","11-02-2022"\n'
            '"1996","9"\n"1997 Q1","8"\n"1997 JAN","1.5"\n"1997 FEB","2"\n',
            "D7BT",
        ),
    ],
)
def test_layouts_built_from_their_descriptions(tmp_path, content, column):
    (tmp_path / "data").write_text(content)
    assert okun.read(tmp_path / "data").rename(str).to_dict() == {column: {"1997-01": 1.5, "1997-02": 2}}


def test_the_world_banks_zip(tmp_path):
    head = '"Data Source","WDI",\n\n"Country Name","Country Code","Indicator Name","Indicator Code","2000","2001",\n'
    with zipfile.ZipFile(path := tmp_path / "wdi.zip", "w") as archive:
        archive.writestr("Metadata_Country.csv", '"Country Code","Region",\n"ABW","Caribbean",\n')
        archive.writestr(
            "API.csv", f'{head}"Aruba","ABW","GDP","NY.GDP","1.5","2",\n"Chad","TCD","GDP","NY.GDP","3","",\n'
        )
    assert okun.read(path, where={"country code": "abw"})["NY.GDP"].tolist() == [1.5, 2]


@pytest.mark.parametrize("kind", ["stata", "excel"])
def test_nber_ces_in_other_containers(shared, tmp_path, kind):
    data = pd.read_csv(shared / "data/industries/sic5811.csv.gz").query("sic < 2016").rename(columns={"sic": "naics"})
    path = tmp_path / ("nber.dta" if kind == "stata" else "nber.xlsx")
    data.to_stata(path, write_index=False) if kind == "stata" else data.to_excel(path, index=False)
    ours, direct = (
        okun.tfp.Model("deterministic").fit(d, industry=2011).structural for d in (okun.read_panel(path), data)
    )
    pd.testing.assert_frame_equal(ours, direct)


def test_months_are_averaged_to_quarters_by_a_stated_rule(tmp_path):
    (tmp_path / "q.csv").write_text("date,gdp\n2000Q1,1\n2000Q2,2\n")
    (tmp_path / "m.csv").write_text("date,u\n" + "".join(f"2000-0{m},{m if m != 5 else ''}\n" for m in range(1, 8)))
    data = okun.read(tmp_path / "q.csv", tmp_path / "m.csv")
    np.testing.assert_array_equal(data["u"], [2, 5, np.nan])
    assert "2000Q2, u is incomplete, and is the mean of 2 months" in " ".join(data.attrs["okun_notes"])
