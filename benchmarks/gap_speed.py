"""Estimating a model of US GDP and unemployment against statsmodels, and a whole run of `okun gap`."""

import sys
import warnings
from pathlib import Path

import numpy as np
from timing import DATA, command, report, seconds

import okun

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from twins.statespace_gap import FILTER, Kalman

FILE = DATA / "us/us_macro_2026.csv"

if __name__ == "__main__":
    us = okun.read(FILE, start="1954Q3", end="2019Q4")
    data = np.column_stack([100 * np.log(us["GDPC1"]), us["UNRATE"]])
    with warnings.catch_warnings(action="ignore"):

        def peer():
            return Kalman(data).fit(disp=False, maxiter=500)

        ours, theirs = seconds(lambda: FILTER.fit(data).tables["parameters"], peer, rounds=9)
        lead = FILTER.fit(data).loglike - peer().llf
    report("Seven parameters with their errors, milliseconds", 1e3 * ours)
    report("  times as fast as statsmodels", theirs / ours, "bar: 10")
    report("  log points above statsmodels' fit", lead)
    roles = ["--gdp", "GDPC1", "--unemployment", "UNRATE", "--prices", "GDPDEF", "--rate", "FEDFUNDS"]
    whole = min(command("gap", FILE, *roles, "--real-time", "1975Q1").seconds for _ in range(2))
    report("The US with fifty years in real time and its report, seconds", whole)
