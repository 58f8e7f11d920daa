"""One descent against a general optimiser on raw rows, and the whole fit of a million firms."""

import resource
import subprocess
import sys

import numpy as np
from scipy.optimize import minimize
from timing import once, report, seconds

from okun import firms
from okun.clustering.estimate import Options
from okun.clustering.rows import usable
from okun.firms import sector

ROLES = {"unit": "firm", "time": "year", "output": "y", "variable": "v", "logs": True}


def on_raw_rows(y, v, theta):
    """The same descent: every unit to its best cell, then BFGS on the criterion at rho = 0."""
    z = np.stack([np.ones_like(v[:, 2:]), v[:, 1:-1], v[:, :-2]], axis=2)
    weights, y, v, cells = np.linalg.inv(z.mT @ z / z.shape[1]), y[:, 2:], v[:, 2:], None

    def losses(values, cells):
        residuals = y - values[cells // 3, None] - values[3 + cells % 3, None] * v
        means = np.einsum("itl,it->il", z, residuals) / z.shape[1]
        return np.einsum("il,ilm,im->i", means, weights, means)

    while True:
        before, cells = cells, np.argmin([losses(theta, np.full(len(y), cell)) for cell in range(9)], axis=0)
        if np.array_equal(before, cells):
            return losses(theta, cells).mean()
        theta = minimize(lambda values, own: losses(values, own).mean(), theta, args=(cells,)).x


def descent():
    data, start = firms.Model.simulate(), np.array([-14.0, -9, -2, 0.1, 0.6, 1.1, 0])
    plan = firms.Model(3)._plan(
        sector.Sampling("firm", "year", {"output": "y", "variable": "v"}, True, None, None), Options(), False
    )
    panel, columns, _ = sector.prepare(plan, data)
    search = plan.model._search(panel, usable(panel, columns, plan.model._terms)[0], False)
    y, v = (data[name].to_numpy().reshape(900, -1) for name in "yv")
    assert abs(search.descend(start).value - on_raw_rows(y, v, start[:6])) < 1e-4
    ours, peer = seconds(lambda: search.descend(start), lambda: on_raw_rows(y, v, start[:6]), rounds=3)
    report("One descent at N = 900, T = 20, milliseconds", 1e3 * ours)
    report("  times as fast as a general optimiser on raw rows", peer / ours, "bar: 100")


def alone(size):
    """In a process of its own, so that the peak memory is this fit's, data included."""
    firms.Model(3).fit(firms.Model.simulate(firms=100), **ROLES)
    data = firms.Model.simulate(8, firms=size)[["firm", "year", "y", "v"]].copy()
    time, _ = once(lambda: firms.Model(3).fit(data, **ROLES).summary())
    print(time, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6))


if __name__ == "__main__" and sys.argv[1:]:
    alone(int(sys.argv[1]))
elif __name__ == "__main__":
    descent()
    runs = [subprocess.check_output([sys.executable, __file__, str(size)]).split() for size in (100_000, 1_000_000)]
    (small, _), (large, memory) = np.array(runs, dtype=float)
    report("A million firms over ten years, with markups and intervals, seconds", large)
    report("  times the time of 100,000", large / small, "bar: 15")
    report("  peak memory, GB", memory, "bar: 3")
