"""Clustered GMM on the paper's simulated firms (N = 900), from no knowledge of the truth."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from timing import report

from okun import batch, firms

SAMPLES = 100
ROLES = {"unit": "firm", "time": "year", "output": "y", "variable": "v", "logs": True}
TRUTH = np.array([-6, -3, 0, 0.2, 0.5, 0.8, 0.64])
TRUE_GROUPS = [([-3], [0.5]), ([-6, 0], [0.2, 0.8]), ([-3, 0], [0.2, 0.5]), ([-6, -3, 0], [0.2, 0.5, 0.8])]


def covered(estimates, errors):
    hits = np.abs(estimates - TRUTH).to_numpy() < 1.96 * errors.to_numpy()
    return [hits[:3].mean(), hits[3:6].mean(), hits[6]]


def sample(design, periods, seed):
    data = firms.Model.simulate(periods, design=design, seed=seed)
    result = firms.Model(3).fit(data, seed=seed, **ROLES)
    known = firms.Model(known={"intercept": "true_a", "variable": "true_b"}).fit(data, **ROLES).tables["parameters"]
    truth, found = data.groupby("firm")[["true_a", "true_b"]].first().rank(method="dense"), result.tables["parameters"]
    wrong, values = (result.memberships.to_numpy() != truth.to_numpy()).mean(axis=0), found["estimate"].to_numpy()
    meets = (wrong <= [0.08, 0.16]).all() and np.abs(values - TRUTH)[3:6].max() <= 0.03 and 0.52 <= values[6] <= 0.7
    coverage = covered(found["estimate"], found["se"]) + covered(found["pooled"], found["se_conditional"])
    return [meets, *wrong, *coverage, *covered(known["estimate"], known["se"])]


def chosen(a, b, seed):
    data = firms.Model.simulate(intercepts=a, elasticities=b, seed=seed)
    return firms.Model().fit(data, bootstrap=0, **ROLES).memberships.max().tolist() == [len(a), len(b)]


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for design, periods in ((1, 20), (2, 20), (3, 20), (1, 6)):
            meets, a, b, *coverage = 100 * np.mean(
                batch.each(partial(sample, design, periods), range(SAMPLES), pool), 0
            )
            report(
                f"Design {design}, T = {periods}: samples within every bound, percent",
                meets,
                "bar: 95" * (periods == 20),
            )
            report("  misclassified by intercept", a)
            report("  misclassified by elasticity", b)
            kinds = [
                ("estimated memberships", "bar: 88" * (periods == 20)),
                ("conditional errors", ""),
                ("known memberships", "bar: 90 to 99"),
            ]
            for (kind, bar), figures in zip(kinds, np.reshape(coverage, (3, 3)), strict=True):
                for name, figure in zip(("intercepts", "elasticities", "rho"), figures, strict=True):
                    report(f"  95% intervals cover the {name}, with {kind}", figure, bar)
        for a, b in TRUE_GROUPS:
            right = np.mean(batch.each(partial(chosen, a, b), range(SAMPLES // 5), pool))
            report(f"--groups auto is right for intercepts {a} and elasticities {b}", 100 * right, "bar: 90")
