"""How often the 90% band covers a simulated gap, under the headline model and under processes unlike it."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from timing import report

import okun
from okun.filters import Model
from okun.potential.headline import model_text

SAMPLES, LENGTH, BURN = 100, 200, 100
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
    drawn = Model._from_text(model_text("quarterly"), "").simulate(LENGTH, seed=int(random.integers(2**31)))
    return drawn.observed["y"].to_numpy(), 50 + drawn.observed["u"].to_numpy(), drawn.gap["y"].to_numpy()


def covered(output, unemployment, gap):
    data = pd.DataFrame(
        {"y": np.exp(output / 100), "u": unemployment}, pd.period_range("1970Q1", periods=LENGTH, freq="Q")
    )
    fits = (okun.gap(data, gdp="y", unemployment=name).tables["estimates"] for name in ("u", None))
    return [
        x
        for fit in fits
        for x in (np.mean((fit["gap_low"] < gap) & (gap < fit["gap_high"])), np.corrcoef(fit["gap"], gap)[0, 1])
    ]


if __name__ == "__main__":
    for name in ("the model itself", *PROCESSES):
        random = np.random.default_rng(0)
        draws = (other(*PROCESSES[name], random) if name in PROCESSES else own(random) for _ in range(SAMPLES))
        both, correlation, alone, _ = np.mean([covered(*draw) for draw in draws], axis=0)
        report(f"Under {name}, the band covers, percent", 100 * both, "bar: 85 to 95")
        report("  from GDP alone", 100 * alone)
        report("  the gap's correlation with the truth", correlation)
