import pandas as pd
import pytest

import okun
from okun.replication.grant_chan import replicate


@pytest.fixture(scope="module")
def result(shared):
    return replicate(okun.read(shared / "data/us/us_macro_2014.csv"), {})


def test_no_cell_is_a_mismatch_and_each_is_the_papers(result, shared):
    cells = result.tables["comparison"]
    assert not result.mismatches
    assert (cells.query("verdict == 'erratum'")["reason"] != "").all()
    printed = pd.read_csv(shared / "reference/uc/published_tables.csv")
    printed["cell"] = printed["model"] + " " + printed["statistic"]
    means = cells[~cells["cell"].str.endswith("_nse")]
    assert set(zip(printed["cell"], printed["published"], strict=True)) == set(
        zip(means["cell"], means["published"], strict=True)
    )


def test_every_reference_value_holds(result, shared):
    evidence = result.tables["models"].set_index("model")["log_ml"]
    means = result.tables["parameters"].set_index(["model", "parameter"])["mean"]
    reference = pd.read_csv(shared / "reference/uc/reference_values.csv")
    checked = 0
    for model, statistic, value in reference[["model", "statistic", "computed"]].to_numpy():
        if model not in evidence:
            continue
        joint = model[0].islower()
        if statistic in ("log_ml", "log_ml_coherent"):
            ours, tolerance = evidence[model], 0.2 if joint else 0.08 if "UCUR" in model else 0.02
        elif statistic.endswith("_mean"):
            ours = means[model, statistic.removesuffix("_mean")]
            tolerance = (0.005 if statistic.startswith("mu") else 0.05) * (1 + joint)
        else:
            continue
        assert ours == pytest.approx(value, abs=tolerance), (model, statistic)
        checked += 1
    assert checked > 80
