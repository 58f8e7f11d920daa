import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2
from statsmodels.tools.numdiff import approx_hess3

import okun
from okun import tfp
from okun.tfp import ratios
from okun.tfp.elasticities import curvature, elasticities
from okun.tfp.simulation import EXAMPLE


def estimates(result):
    return result.tables["parameters"].set_index("parameter")


def test_a_long_sample_recovers_the_truth():
    truth = EXAMPLE | {"c1": 2e-4, "c2": -1e-4, "b11": 0.04, "b12": -0.01, "b22": 0.03, "rho": 0.5}
    data = tfp.Model().simulate(400, truth, start=1600, seed=0)
    result = tfp.Model().fit(data)
    found = estimates(result).loc["a1":"psi1"]
    assert ((found["estimate"] - pd.Series(truth)[found.index]).abs() < 3.5 * found["se"]).all()
    # The state equation's parameters trade off, so they are judged together.
    assert 0 < 2 * (result.tables["fits"]["loglike"].item() - tfp.Model().loglike(data, truth)) < chi2.isf(0.001, 19)
    assert np.corrcoef(result.structural["all"], data["structural"][2:])[0, 1] > 0.9


@pytest.mark.parametrize("years", [50, 400])
def test_the_simulated_tests_grid_finds_the_exact_ratio(years, monkeypatch):
    found, simulate = [], ratios._ratios
    monkeypatch.setattr(ratios, "_ratios", lambda *given: found.append(simulate(*given)) or found[-1])
    result = tfp.Model().fit(tfp.Model().simulate(years, EXAMPLE | {"c1": 0, "c2": 0, "rho": 0.5}, start=1600))
    test = result.tables["tests"].iloc[0]
    assert 2 * found[0][0] == pytest.approx(test["statistic"], abs=2)
    assert test["p_value"] == (found[0] >= found[0][0]).mean()


def test_standard_errors_agree_with_a_numerical_hessian_in_the_papers_parameters(industry):
    model = tfp.Model(hold={"q1": 0, "q2": 1e-5})
    found = estimates(model.fit(industry)).drop(["q1", "q2", "h"])
    scale = found["se"].to_numpy()

    def loglike(z):
        return model.loglike(industry, dict(found["estimate"] + z * scale))

    covariance = np.linalg.inv(-approx_hess3(np.zeros(len(found)), loglike, 1e-3))
    np.testing.assert_allclose(np.sqrt(np.diag(covariance)), 1, atol=0.05)


def test_the_parts_add_up_and_the_models_nest(industry):
    result = tfp.compare(industry)
    parts, heights = result.tables["components"], result.tables["fits"].set_index("model")["loglike"]
    np.testing.assert_allclose(parts[["structural", "cyclical", "biased", "remainder"]].sum(axis=1), parts["measured"])
    assert parts.groupby("model")["cyclical"].mean().abs().max() < 1e-12
    assert (parts["structural_low"] < parts["structural_high"]).all()
    assert heights["restricted"] >= heights["deterministic"]
    assert result.tables["tests"].set_index("null").loc["deterministic", "p_value"] < 0.01


def test_the_profile_interval_ends_where_the_likelihood_has_fallen_enough(industry):
    fit = tfp.Model().fit(industry).tables["fits"].iloc[0]
    held = tfp.Model(hold={"q2": fit["q2_high"]}).fit(industry).tables["fits"].iloc[0]
    assert 2 * (fit["loglike"] - held["loglike"]) == pytest.approx(2.7055, abs=0.02)


@pytest.mark.parametrize("kind", ["deterministic", "restricted", "unrestricted"])
def test_em_never_lowers_the_likelihood_and_nears_the_maximum(industry, kind):
    result = tfp.Model(kind).fit(industry, em=True)
    heights, best = (
        result.tables["iterations"]["loglike"],
        tfp.Model(kind).fit(industry).tables["fits"]["loglike"].item(),
    )
    assert heights.diff().min() > -1e-9 and heights.iloc[-1] > heights.iloc[0] + 0.1
    assert best - 0.5 < heights.iloc[-1] <= best + 1e-6


def test_units_row_order_and_prices_for_quantities_change_nothing(industry):
    other = industry.sample(frac=1, random_state=0).assign(output=lambda d: 1e6 * d["output"])
    other["quantity_labour"] = 37 * other["cost_labour"] / other.pop("price_labour")
    np.testing.assert_allclose(tfp.Model().fit(other).structural, tfp.Model().fit(industry).structural, atol=1e-5)


def test_cobb_douglas_has_unit_elasticities_and_is_concave():
    shares = np.array([0.2, 0.3, 0.5])
    found = elasticities(np.zeros((2, 2)), np.zeros((3, 3)), shares)
    np.testing.assert_allclose([found[name][0, 1] for name in ("allen", "morishima", "price")], [1, 1, 0.3])
    assert curvature(np.zeros((2, 2)), shares[None]) < 0 < curvature(np.diag([0.2, 0]), shares[None])


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda d: d[d["year"] != 1975], "missing in 1975"),
        (lambda d: pd.concat([d, d[d["year"] == 1975]]), "1975 is repeated"),
        (lambda d: d.assign(cost_capital=d["cost_capital"].mask(d["year"] == 1975, -1)), "Capital income .* 1975"),
        (lambda d: d.assign(cycle=d["cycle"].mask(d["year"] == 1975)), "indicator is missing in 1975"),
        (lambda d: d[d["year"] < 1970], "1960 to 1969: too few"),
        (lambda d: d.assign(price_labour=d["price_capital"]), "no independent variation"),
    ],
)
def test_bad_input_names_the_industry_and_the_year(industry, spoil, words):
    with pytest.raises(okun.DataError, match=f"Industry steel: .*{words}"):
        tfp.compare(spoil(industry.assign(industry="steel")))


def test_shares_must_add_up(industry):
    inputs = {n: tfp.Input(share=f"cost_{n} / 100", price=f"price_{n}") for n in ("capital", "labour")}
    with pytest.raises(okun.DataError, match=r"Industry steel: The shares add up to .* 1960"):
        tfp.compare(industry.assign(industry="steel"), inputs=inputs)


def test_the_command_lists_a_failed_industry_and_fits_the_rest(okun_cli, industries, tmp_path):
    industries.query("industry != 'B' or year != 1980").rename(columns={"output": "GO"}).to_csv(
        "klems.csv", index=False
    )
    inputs = [f"--input={n}:cost=cost_{n},price=price_{n}" for n in ("capital", "labour", "materials")]
    outcome = okun_cli("tfp", "klems.csv", *inputs, "--output", "GO", "--model", "restricted", "--out", "out")
    tables = okun.load(tmp_path / "out").tables
    assert outcome.status == 3 and "Industry B was not fitted" in outcome.words
    assert tables["fits"]["industry"].tolist() == ["007", "C"]
    assert "1980" in tables["failures"]["reason"].item()


def test_the_demo_says_that_it_is_simulated(okun_cli, tmp_path):
    assert okun_cli("demo", "tfp", "--out", "out").status == 0
    assert "simulated" in okun.load(tmp_path / "out").run["finding"]
