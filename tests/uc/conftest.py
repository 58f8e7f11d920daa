import pytest

import okun
from okun import uc


@pytest.fixture(scope="session")
def us(shared):
    return okun.read(shared / "data/us/us_macro_2014.csv")


@pytest.fixture(scope="session")
def truth():
    return {"phi1": 1.4, "phi2": -0.55, "var_c": 0.5, "var_tau": 0.2, "rho": -0.3, "tau0": 700, "mu1": 1.0, "mu2": 0.2}


@pytest.fixture(scope="session")
def simulated(truth):
    return uc.Model("ucur", "1980Q1").simulate(140, truth, seed=1)
