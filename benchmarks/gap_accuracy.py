"""How often the 90% band covers a simulated gap, under the headline model and under processes unlike it."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from timing import report

import okun
from okun.potential.headline import built_in

SAMPLES, LENGTH, BURN = 200, 200, 100
# The gap's lags and shocks; potential's level and growth shocks, and their share of the gap's; the natural rate's.
PROCESSES = {
    "a smooth potential": ((1.35, -0.42), 0.7, 0.0, 0.05, 0.0, 0.15),
    "a random walk with steady growth": ((1.5, -0.58), 0.55, 0.55, 0.02, 0.0, 0.15),
    "a milder cycle and a looser natural rate": ((1.2, -0.35), 0.6, 0.3, 0.04, 0.0, 0.25),
    "correlated shocks": ((1.3, -0.4), 0.8, 0.5, 0.02, -0.4, 0.1),
    "an AR(1) gap with fat tails": ((0.9,), 0.6, 0.3, 0.03, 0.0, 0.15),
}


def other(lags, cycle_sd, level_sd, growth_sd, shared, natural_sd, random):
    cycle, level, growth, natural, noise = random.normal(size=(5, LENGTH + BURN))
    cycle = cycle_sd * (cycle if len(lags) > 1 else random.standard_t(5, len(cycle)) * np.sqrt(0.6))
    gap = lfilter([1], [1, *(-np.array(lags))], cycle)
    potential = np.cumsum(0.6 + growth_sd * growth.cumsum() + level_sd * level + shared * cycle)
    unemployment = 20 + natural_sd * natural.cumsum() + lfilter([-0.3, -0.15, -0.1], [1], gap) + 0.2 * noise
    return (potential + gap)[BURN:], unemployment[BURN:], gap[BURN:]


def own(random):
    drawn = built_in("quarterly").simulate(LENGTH + BURN, seed=int(random.integers(2**31)))
    output, unemployment = drawn.observed[["y", "u"]].to_numpy()[BURN:].T
    return output, 50 + unemployment - unemployment.mean(), drawn.gap["y"].to_numpy()[BURN:]


def at_random(random):
    """A process of its own for each sample. None of these was seen while the band was designed."""
    roots = random.uniform([0.7, 0], [0.93, 0.6])
    shocks = random.uniform([0.4, 0, 0.01, -0.3, 0.05], [0.9, 0.7, 0.07, 0.3, 0.3])
    output, unemployment, gap = other((roots.sum(), -roots.prod()), *shocks, random)
    return output, 20 + (unemployment - 20) * random.uniform(0.5, 1.3), gap


def covered(output, unemployment, gap):
    dates = pd.period_range("1970Q1", periods=LENGTH, freq="Q")
    data = pd.DataFrame({"y": np.exp(output / 100), "u": unemployment, "truth": gap}, dates)
    shares = []
    for own, name in ((data, "u"), (data, None), (data.groupby(dates.year).mean(), "u")):
        fit, truth = okun.gap(own, gdp="y", unemployment=name).tables["estimates"], own["truth"].to_numpy()
        shares.append((fit["gap_low"] < truth) & (truth < fit["gap_high"]))
    return 100 * np.array([shares[0].mean(), shares[0].iloc[-1], shares[1].mean(), shares[2].mean()])


if __name__ == "__main__":
    draws = {"the model itself": own} | {name: partial(other, *process) for name, process in PROCESSES.items()}
    for name, draw in (draws | {"processes drawn at random": at_random}).items():
        random = np.random.default_rng(1)
        both, last, alone, annual = np.mean([covered(*draw(random)) for _ in range(SAMPLES)], axis=0)
        report(f"Under {name}, the band covers, percent", both, "bar: 85 to 95")
        report("  at the last date", last)
        report("  from GDP alone", alone)
        report("  from annual means", annual)
