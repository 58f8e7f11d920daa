import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

from okun.cli import main

settings.register_profile(
    "okun", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("okun")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("OKUN_FORBID_SKIPS"):
        report.outcome, report.longrepr = "failed", f"Skipped, though every test should run: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def shared():
    folder = Path(os.environ.get("OKUN_TEST_DATA", Path(__file__).parents[2] / "shared")).resolve()
    if not folder.is_dir():
        pytest.skip("needs the outside test data; set OKUN_TEST_DATA to their folder")
    return folder


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def words(self):
        """Standard output without its line breaks."""
        return " ".join(self.out.split())


@pytest.fixture
def okun_cli(capsys, tmp_path, monkeypatch):
    """Run the command line in a scratch folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def economy():
    """Thirty simulated years under FRED's names, with the true gap."""
    random, length = np.random.default_rng(5), 120
    gap = np.zeros(length)
    for t in range(2, length):
        gap[t] = 1.35 * gap[t - 1] - 0.42 * gap[t - 2] + 0.7 * random.normal()
    potential = 700 + np.cumsum(0.6 + np.cumsum(0.03 * random.normal(size=length)))
    inflation = 0.6 + 0.05 * gap + 0.15 * random.normal(size=length)
    columns = {
        "GDPC1": np.exp((potential + gap) / 100),
        "UNRATE": 7 - 0.5 * gap + 0.2 * random.normal(size=length),
        "GDPDEF": 50 * np.exp(np.cumsum(inflation) / 100),
        "FEDFUNDS": 4 + 0.5 * gap + 0.3 * random.normal(size=length),
        "true_gap": gap,
    }
    return pd.DataFrame(columns, index=pd.period_range("1990Q1", periods=length, freq="Q", name="date"))


@pytest.fixture
def economy_file(economy, tmp_path):
    economy.to_csv(tmp_path / "us.csv")
    return tmp_path / "us.csv"
