"""A clean CSV of a million rows, against pandas.read_csv."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from timing import report, seconds

import okun

if __name__ == "__main__":
    panel = okun.firms.Model.simulate(8, firms=100_000).round(5)
    dates = pd.period_range("1950Q1", periods=250, freq="Q").astype(str)
    keys = {"country": np.repeat([f"C{n}" for n in range(4000)], 250), "date": np.tile(dates, 4000)}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data.csv"
        panel.to_csv(path, index=False)
        ours, peer = seconds(lambda: okun.read_panel(path), lambda: pd.read_csv(path), rounds=3)
        report("A panel of firms, a million rows, seconds", ours)
        report("  times the time of pandas.read_csv", ours / peer, "bar: 2")
        pd.DataFrame(keys).join(panel[["y", "v"]]).to_csv(path, index=False)
        ours, peer = seconds(lambda: okun.read(path, where={"country": "C7"}), lambda: pd.read_csv(path), rounds=3)
        report("One country's series from a million rows, times the time of pandas.read_csv", ours / peer, "bar: 2")
