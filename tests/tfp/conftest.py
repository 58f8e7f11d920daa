import pandas as pd
import pytest

from okun import tfp


@pytest.fixture(scope="session")
def nber(shared):
    return pd.read_csv(shared / "data/industries/sic5811.csv.gz")


@pytest.fixture
def industry():
    return tfp.Model().simulate(50, seed=3)


@pytest.fixture
def industries():
    return pd.concat(
        [tfp.Model().simulate(40, seed=i).assign(industry=name) for i, name in enumerate(["007", "B", "C"])]
    )
