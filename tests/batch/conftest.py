import pandas as pd
import pytest

import okun


@pytest.fixture
def cluster():
    """A real scheduler on loopback, with two worker processes."""
    from distributed import LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as running:
        yield running


@pytest.fixture
def many(tmp_path):
    """A command for twenty simulated economies, which takes some seconds."""
    data = okun.read_panel("example:economies")
    copies = [data.assign(country=data["country"] + str(k), gdp=data["gdp"] ** (1 + k / 10)) for k in range(5)]
    pd.concat(copies).to_csv(tmp_path / "many.csv", index=False)
    return [
        "gap",
        "many.csv",
        "--gdp",
        "gdp",
        "--by",
        "country",
        "--methods",
        "hp",
        "--real-time",
        "2015",
        "--no-report",
    ]
