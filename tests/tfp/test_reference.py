"""The paper's nine industries, against values computed independently."""

import numpy as np
import pandas as pd
import pytest
from twins.statespace_tfp import Translog

from okun import tfp

PAPER = {"start": 1958, "end": 1994, "as_published": True}
POINT = {"a1": 0.29, "a2": 0.245, "c1": 0.005, "c2": -0.005, "b11": 0.13, "b12": -0.065, "b22": 0.08, "delta": 0.35}
POINT |= {"phi1": 1.2, "psi1": 0.14, "rho": -0.1, "q1": 1e-3, "q2": 1e-4}
POINT |= {"R11": 4e-4, "R12": -1e-4, "R13": 2e-4, "R22": 2e-4, "R23": -1e-4, "R33": 20e-4}


def reference(shared, name):
    return pd.read_csv(shared / f"reference/tfp/reference_{name}.csv", dtype={"sic": str})


@pytest.fixture(scope="module")
def nine(nber, shared):
    return tfp.compare(nber, ["restricted", "unrestricted"], industry=reference(shared, "values")["sic"], **PAPER)


@pytest.mark.parametrize(
    ("kind", "as_published", "expected"),
    [
        ("unrestricted", True, 243.5024779431),
        ("restricted", True, 233.3695406395),
        ("unrestricted", False, 243.0809320693),
    ],
)
def test_the_test_points(nber, kind, as_published, expected):
    options = PAPER | {"as_published": as_published}
    assert tfp.Model(kind).loglike(nber, POINT, industry=3511, **options) == pytest.approx(expected, abs=1e-8)


def test_the_accounts(nine, shared):
    expected, ours = reference(shared, "inputs"), nine.tables["inputs"].dropna()
    columns = ["s1", "s2", "lnp1", "lnp2", "tc", "dy", "t"]
    np.testing.assert_allclose(ours[columns], expected[columns], atol=1e-10, rtol=0)


def test_each_maximum_is_reached_and_statsmodels_confirms_it(nine, shared):
    fits, values = nine.tables["fits"].set_index(["industry", "model"]), nine.tables["parameters"]
    inputs = reference(shared, "inputs")
    for row in reference(shared, "values").itertuples():
        ours = values[(values["industry"] == row.sic) & (values["model"] == row.model)]
        peer = Translog(inputs[inputs["sic"] == row.sic]).at(
            dict(zip(ours["parameter"], ours["estimate"], strict=True))
        )
        assert fits.loc[(row.sic, row.model), "loglike"] > row.loglike - 1e-5
        assert fits.loc[(row.sic, row.model), "loglike"] == pytest.approx(peer.loglike(), abs=1e-6)


def test_the_smoother_at_the_reference_optima(nber, shared):
    from okun.tfp import database, kalman
    from okun.tfp.system import Coefficients, Sampling, System

    source, paths = database.load(nber, database.Roles()), reference(shared, "smoothed").groupby(["sic", "model"])
    for _, row in reference(shared, "values").iterrows():
        system = System.build(source.select(row.sic)[row.sic], Sampling("diagonal", False, True, 1958, 1994, None))
        p = Coefficients.from_named(row, 2, "diagonal", True)
        y = system.residuals(system.working(p))[-1:]
        states, covariances, _, _ = kalman.smooth(y, np.array([[p.rho, p.q1, p.q2, p.h]]))
        expected = paths.get_group((row.sic, row.model))
        np.testing.assert_allclose(states[0, 0].T, expected[["mu", "beta"]], atol=1e-8)
        np.testing.assert_allclose(
            np.einsum("tii->ti", covariances[0, 0]), expected[["mu_se", "beta_se"]] ** 2, atol=1e-10
        )


@pytest.mark.parametrize("numeraire", ["capital", "materials"])
def test_five_inputs(nber, numeraire):
    fit = tfp.Model("restricted").fit(nber, industry=3312, five_inputs=True, numeraire=numeraire, **PAPER)
    assert fit.tables["fits"]["loglike"].item() == pytest.approx(650.7751077842, abs=1e-6)
    assert fit.tables["parameters"].set_index("parameter")["estimate"]["delta"] == pytest.approx(0.598792, abs=1e-5)


def test_only_newspapers_reject_a_constant_structural_rate(nine):
    fits = nine.tables["fits"].query("model == 'unrestricted'")
    assert fits.query("q2_low > 0")["industry"].tolist() == ["2711"]
    assert fits["on_boundary"].str.contains("q2").sum() == 6


def test_an_explosive_optimum_is_named_and_can_be_passed_over(nber, nine):
    assert not nine.tables["fits"].set_index(["industry", "model"])["stable"]["2911", "restricted"]
    assert any("--stable" in note for note in tfp.Model("restricted").fit(nber, industry=2911, **PAPER).notes)
    assert tfp.Model("restricted", stable=True).fit(nber, industry=2911, **PAPER).tables["fits"]["stable"].item()


def test_negative_capital_income_names_the_industry_and_the_year(nber):
    row = nber[nber["vadd"] < nber["pay"]].iloc[0]
    with pytest.raises(ValueError, match=rf"Industry {row['sic']:.0f}: Capital income .* {row['year']:.0f}"):
        tfp.compare(nber, industry=int(row["sic"]))


def test_share_equations_alone_give_berndt_and_woods_elasticities(shared):
    data = pd.read_csv(shared / "data/industries/berndt_wood_klem.csv")
    inputs = {n: tfp.Input(share=f"{n}cost", price=f"{n}price") for n in ("capital", "labor", "energy", "materials")}
    found = (
        tfp.compare(data, inputs=inputs, adjustment="static").tables["elasticities"].set_index(["input", "price_of"])
    )
    assert found["allen"]["capital", "energy"] < 0 < found["allen"]["capital", "labor"]
    assert found["price"].groupby("input").sum().abs().max() < 1e-12
