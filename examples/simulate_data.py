"""Write the simulated files behind `example:economies` and the other examples."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import okun

FOLDER = Path(okun.__file__).parent / "data" / "simulated"


def economy(seed):
    cycle, level, natural = np.random.default_rng(seed).normal(size=(3, 120))
    gap = lfilter([0.6], [1, -1.35, 0.45], cycle)
    gdp, unemployment = 100 * np.exp((np.cumsum(0.5 + 0.3 * level) + gap) / 100), 7 + 0.1 * natural.cumsum() - 0.5 * gap
    return pd.DataFrame(
        {"date": pd.period_range("1990Q1", periods=120, freq="Q"), "gdp": gdp, "unemployment": unemployment}
    )


def firms():
    logs = okun.firms.Model.simulate(10, firms=120, intercepts=(-3, 0), elasticities=(0.3, 0.7))
    return (
        logs[["firm", "year"]].join(np.exp(logs[["y", "v", "share"]])).rename(columns={"y": "output", "v": "materials"})
    )


def compustat():
    growth = np.random.default_rng(0).normal(0.04, 0.05, (3, 4, 5)).cumsum(axis=2).reshape(3, -1)
    keys = {"gvkey": np.repeat(["001", "002", "003", "004"], 5), "fyear": np.tile(np.arange(2001, 2006), 4)}
    sale, cogs, ppent = np.exp(growth) * [[100], [60], [40]]
    amounts = {"naics": np.repeat([3312, 3361, 5221, 4451], 5), "sale": sale, "cogs": cogs, "ppent": ppent}
    prices = 1.02 ** (keys["fyear"] - 2001)
    return pd.DataFrame(keys | amounts | {"ppegt": 1.5 * ppent, "def_gdp": prices, "def_inv": prices})


def stacked(by, frames):
    return pd.concat(frames, names=[by, None]).reset_index(by)


if __name__ == "__main__":
    tables = {
        "economies": stacked(
            "country", {name: economy(seed) for seed, name in enumerate(["North", "East", "South", "West"])}
        ),
        "industries": stacked(
            "industry", {name: okun.tfp.Model().simulate(45, seed=seed) for seed, name in enumerate("ABC")}
        ),
        "firms": firms(),
        "compustat": compustat(),
    }
    for name, table in tables.items():
        table.to_csv(FOLDER / f"{name}.csv", index=False, float_format="%.6g", lineterminator="\n")
