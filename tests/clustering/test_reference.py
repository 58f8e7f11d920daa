"""One simulated sample with its true memberships, against values computed independently."""

import numpy as np
import pandas as pd
import pytest

from okun import firms

ROLES = {"unit": "firm", "time": "year", "output": "y", "variable": "v", "logs": True}
KNOWN = {"intercept": "true_a", "variable": "true_b"}
OURS = ["a_minus6", "a_minus3", "a_0", "b_02", "b_05", "b_08", "rho"]


@pytest.fixture(scope="module")
def panel(shared):
    return pd.read_csv(shared / "reference/firms/design1_panel.csv")


@pytest.fixture(scope="module")
def expected(shared):
    return pd.read_csv(shared / "reference/firms/reference_values.csv", index_col="case")


@pytest.mark.parametrize(
    ("case", "rho", "as_published"),
    [("unit_criterion_true_memberships", 0, True), ("unit_criterion_true_memberships_rho_fixed", 0.64, False)],
)
def test_the_units_criterion(panel, expected, case, rho, as_published):
    tables = firms.Model(known=KNOWN, classify_at=rho).fit(panel, as_published=as_published, **ROLES).tables
    np.testing.assert_allclose(tables["parameters"]["first_step"], expected.loc[case, OURS], atol=1e-6, rtol=0)
    assert tables["selection"]["criterion"].item() == pytest.approx(expected.loc[case, "objective"], abs=1e-8)


def test_the_pooled_step_and_its_errors(panel, expected):
    found = firms.Model(known=KNOWN).fit(panel, **ROLES).tables["parameters"]
    np.testing.assert_allclose(found["estimate"], expected.loc["pooled_true_memberships", OURS], atol=1e-6, rtol=0)
    np.testing.assert_allclose(found["se"], expected.loc["pooled_true_memberships_se", OURS], atol=1e-6, rtol=0)


def test_the_criterion_at_the_truth(panel):
    truth = {"intercept": [-6, -3, 0], "variable": [0.2, 0.5, 0.8], "rho": 0.64}
    assert firms.Model(known=KNOWN).objective(panel, truth, **ROLES) == pytest.approx(0.30598439, abs=1e-8)
