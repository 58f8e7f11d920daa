"""What has been released keeps working. A line of surface.txt may gain arguments, but never lose or change one."""

from pathlib import Path

import pandas as pd
import pytest
import surface
from numpy.testing import assert_allclose

import okun

STORED = Path(__file__).parent / "format-1"


@pytest.mark.parametrize("path", surface.FILES)
def test_the_public_names_and_flags_are_those_on_record(path):
    assert (surface.ROOT / path).read_text(encoding="utf-8") == "\n".join(surface.FILES[path]()) + "\n"


def test_a_stored_folder_opens_whole():
    saved = okun.load(STORED / "gap")
    assert set(saved.tables) == {path.stem for path in STORED.glob("gap/*.csv")}
    assert saved.notes == tuple(saved.run["notes"])
    assert saved.settings["gdp"] == "gdp"
    for name, table in saved.tables.items():
        plain = pd.read_csv(STORED / f"gap/{name}.csv")
        assert_allclose(table.select_dtypes("number"), plain.select_dtypes("number"))
    assert saved.tables["estimates"]["date"].iloc[-1] == pd.Period("1999Q4")


def test_a_stored_folder_can_be_repeated_and_compared_with(okun_cli):
    assert okun_cli("rerun", STORED / "gap").status == 0
    data = okun.read("example:economies", where={"country": "North"})
    changes = okun.gap(data, gdp="gdp", unemployment="unemployment", previous=STORED / "gap").tables["changes"]
    assert_allclose(changes["previous"], okun.load(STORED / "gap").tables["estimates"]["gap"])
    assert_allclose(changes["revised_data"], 0, atol=1e-8)


def test_a_stored_model_file_gives_its_stored_numbers():
    result = okun.filters.Model.from_toml(STORED / "model.toml").fit(
        okun.read("example:economies", where={"country": "North"}, end=1999)
    )
    pd.testing.assert_frame_equal(
        result.tables["components"], okun.load(STORED / "filter").tables["components"], atol=1e-4
    )
