"""How often the bands for structural growth cover a simulated truth, and how often the test of q2 = 0 rejects."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from timing import report

from okun import batch, tfp
from okun.tfp.simulation import EXAMPLE

SAMPLES = 400
DESIGNS = [(35, -0.1), (52, -0.1), (52, 0.4)]  # years, and rho; the paper's estimates of rho are near -0.1


def study(years, parameters, seed):
    data = tfp.Model().simulate(years + 2, parameters, seed=seed)
    result, truth = tfp.Model().fit(data), data["structural"].to_numpy()[2:]
    parts, fit = result.tables["components"], result.tables["fits"].iloc[0]
    covered = (parts["structural_low"] < truth) & (truth < parts["structural_high"])
    return (
        covered.mean(),
        fit["q2_low"] <= parameters["q2"] <= fit["q2_high"],
        result.tables["tests"]["p_value"].item() < 0.05,
    )


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for years, rho in DESIGNS:
            for q2 in (0, 4e-6, 4e-5):
                task = partial(study, years, EXAMPLE | {"rho": rho, "q2": q2})
                band, interval, rejected = 100 * np.mean(batch.each(task, range(SAMPLES), pool), axis=0)
                report(f"T = {years}, rho = {rho}, q2 = {q2:g}: the 90% band covers, percent", band, "bar: 85 to 97")
                report("  the 90% interval for q2 covers", interval)
                report("  q2 = 0 is rejected at 5%", rejected)
