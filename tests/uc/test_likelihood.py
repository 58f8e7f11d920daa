import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from twins import dense_uc

from okun import uc
from okun.uc import paths
from okun.uc.likelihood import Likelihood
from okun.uc.problem import Problem
from okun.uc.samplers import Draws
from okun.uc.space import Space, stationary_mass


def random_case(seed, count, order, deterministic=False, length=30):
    random = np.random.default_rng(seed)
    phi = np.array([-np.poly(random.uniform(-0.8, 0.9, order))[1:] for _ in range(count)])
    root = random.normal(size=(2 * count, 2 * count + 2)) * np.tile(random.uniform(0.3, 2, count), 2)[:, None]
    root[count:] *= not deterministic
    values = 50 + np.cumsum(0.5 + random.normal(size=(length, count)), axis=0)
    values[random.random(values.shape) < random.choice([0, 0.2])] = np.nan
    breaks = tuple(np.sort(random.choice(np.arange(2, length), random.integers(3), replace=False)))
    priors = np.tile([49.0, 9.0], (count, 1)), np.tile([0.4, 0.5], (count, 1))
    return values, breaks, phi, root @ root.T / 4, *priors


@given(st.integers(0, 10**6), st.integers(1, 2), st.integers(1, 4), st.booleans())
def test_it_is_a_dense_normal_density_also_with_holes(seed, count, order, deterministic):
    values, breaks, phi, sigma, *priors = case = random_case(seed, count, order, deterministic and count == 1)
    assert Likelihood(values, breaks, *priors)(phi[None], sigma[None])[0] == pytest.approx(
        dense_uc.loglike(*case), abs=1e-8
    )


@given(st.integers(0, 10**6), st.integers(1, 4))
def test_one_scan_gives_every_break_date(seed, order):
    values, _, phi, sigma, *priors = random_case(seed, 1, order)
    plain = Likelihood(values, (), *priors)
    each = [plain.with_breaks(row)(phi[None], sigma[None])[0] for row in range(1, len(values))]
    np.testing.assert_allclose(plain.by_break_date(phi[None], sigma[None])[0, 1:], each, atol=1e-8, rtol=0)


def test_the_point_on_us_gdp(us):
    point = {"phi1": 1.1, "phi2": -0.44, "var_c": 0.9, "var_tau": 1.42, "rho": -0.76}
    point |= {"tau0": 757, "mu1": 0.84, "mu2": 0.37}
    assert uc.Model("ucur", "2007Q1").loglike(us, point, gdp="GDPC1") == pytest.approx(-352.12286816, abs=1e-8)


def test_a_batch_gives_what_its_draws_give_alone(simulated, truth):
    model, rho = uc.Model("ucur", "1980Q1"), np.linspace(-0.9, 0.9, 300)
    batch = model.loglike(simulated, truth | {"rho": rho}, gdp="gdp")
    alone = [model.loglike(simulated, truth | {"rho": r}, gdp="gdp") for r in rho[::37]]
    np.testing.assert_allclose(batch[::37], alone, rtol=1e-12)


def test_a_nearly_singular_covariance_gives_no_spurious_likelihood(simulated):
    y = 100 * np.log(simulated[["gdp"]].to_numpy())
    problem = Problem(
        Likelihood(y, (), np.array([[700.0, 100]]), np.array([[0.7, 1]])), Space("ucur", (1.3, -0.7), 1, (3, 3)), False
    )
    phi, sigma, _ = problem.space.unpack(np.random.default_rng(0).uniform(-9, 9, (100_000, 5)))
    sound = problem.space.unpack(np.random.default_rng(0).normal(size=(100_000, 5)))
    assert problem.likelihood(phi, sigma).max() < problem.likelihood(*sound[:2]).max() + 3


@pytest.mark.parametrize(("count", "order", "kind"), [(1, 2, "ucur"), (1, 1, "dt"), (2, 3, "ucur")])
def test_paths_and_forecasts_have_the_dense_conditional_moments(count, order, kind):
    values, breaks, phi, sigma, *priors = random_case(7, count, order, kind == "dt")
    values[[4, 5, -1], 0] = np.nan
    problem = Problem(Likelihood(values, breaks, *priors), Space(kind, (0.0,) * order, 1), False)
    draws = Draws(phi[None], sigma[None], np.empty(0), np.empty(0))
    drawn = paths.draw(problem, draws, values[:, 0], 5, np.random.default_rng(0))
    trend, cycle, level = np.array(dense_uc.conditional(values, 5, breaks, phi, sigma, *priors))
    wanted = {"trend": trend[:, :-5], "gap": cycle[:, :-5], "future_gap": cycle[:, -5:], "future_level": level[:, -5:]}
    for name, (mean, sd) in wanted.items():
        np.testing.assert_allclose(drawn[name].mean(axis=0), mean, atol=1e-7)
        np.testing.assert_allclose(drawn[name].std(axis=0), sd, rtol=0.07)


def test_the_truncated_prior_has_the_known_mass():
    assert stationary_mass((1.3, -0.7), 1.0) == pytest.approx(0.25494, abs=1e-5)


@pytest.mark.parametrize(
    "space",
    [
        Space("ucur", (1.3, -0.7), 1, (3, 2)),
        Space("uc0", (0.6,), 0.3, (1, 2)),
        Space("dt", (1.3, -0.7, 0, 0), 1, (3, 3)),
        Space("ucur", (1.3, -0.7), 1, None, (2.0,), 5),
    ],
)
def test_the_prior_integrates_to_one(space):
    broad = stats.multivariate_t(np.zeros(space.dimension), df=3, seed=0)
    points = broad.rvs(300_000)
    weights = np.exp(space.unpack(points).log_prior - broad.logpdf(points))
    assert weights.mean() == pytest.approx(1, abs=4 * weights.std() / np.sqrt(len(weights)))


def test_a_band_of_two_models_is_that_of_their_pooled_paths():
    random = np.random.default_rng(0)
    a, b = random.normal(size=(6000, 3)), 2 + 3 * random.normal(size=(2000, 3))
    mixed = paths.band([paths.Spread.of(a), paths.Spread.of(b)], [0.75, 0.25])
    np.testing.assert_allclose(mixed.mean, np.vstack([a, b]).mean(axis=0))
    np.testing.assert_allclose(mixed[1:], np.quantile(np.vstack([a, b]), [0.05, 0.95], axis=0), atol=0.05)
