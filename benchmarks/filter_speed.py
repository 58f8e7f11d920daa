"""The filter against tsecon, statsmodels and a dense inverse, and its growth with the sample."""

import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
import tsecon
from statsmodels.tsa.filters.hp_filter import hpfilter
from timing import report, seconds

from okun.filters import Model, hp


def dense_closed_form(values: np.ndarray, model: Model) -> np.ndarray:
    """Equation (6) of Vitek (2018) as printed: Kronecker products, then an inverse."""
    length, count = values.shape
    left, right = np.eye(length * count), np.eye(length * count)
    for i, series in enumerate(model.series.values()):
        difference = np.diff(np.eye(length), series.order, axis=0)
        block = slice(i * length, (i + 1) * length)
        left[block, block] += series.smoothing * difference.T @ difference
    loadings: dict[tuple[int, int, tuple[int, int]], np.ndarray] = {}
    for row in model._design(4, True).as_published.rows[2 * count :]:
        phi = np.zeros(count)
        for term, coefficient in row.form.coefficients.items():
            phi[term.series] = coefficient
        key = term.part, term.lead, row.reach
        loadings[key] = loadings.get(key, 0) + row.weight * np.outer(phi, phi)
    for (is_gap, shift, (lag, lead)), loading in loadings.items():
        window = np.zeros(length)
        window[lag + shift : length - lead + shift] = 1
        penalty = np.kron(loading, np.diag(window))
        left += penalty
        if is_gap:
            right += penalty
    return (np.linalg.inv(left) @ (right @ values.T.ravel())).reshape(count, length).T


def everything(model: Model, values: np.ndarray) -> object:
    result = model.fit(values)
    return result.trend, result.trend_se, result.loglike, result.one_sided_gap


def peak_bytes(model: Model, values: np.ndarray) -> int:
    tracemalloc.start()
    everything(model, values)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    random = np.random.default_rng(0)
    walk = random.normal(size=300).cumsum()
    ours, rust, theirs = seconds(
        lambda: hp(walk, 1600).trend, lambda: tsecon.hp_filter(walk, 1600), lambda: hpfilter(walk, 1600)
    )
    report("HP on 300 points, microseconds", 1e6 * ours)
    report("  times as fast as tsecon", rust / ours, "at least 1")
    report("  times as fast as statsmodels", theirs / ours, "at least 30")

    model, values = Model.preset("vitek"), random.normal(size=(256, 4)).cumsum(axis=0)
    np.testing.assert_allclose(dense_closed_form(values, model), model.fit(values, as_published=True).trend, atol=1e-6)
    frame = pd.DataFrame(
        np.exp(values / 100),
        columns=list(model.columns.values()),
        index=pd.period_range("1954Q3", periods=256, freq="Q"),
    )
    ours, published, framed, dense = seconds(
        lambda: model.fit(values).trend,
        lambda: model.fit(values, as_published=True).trend,
        lambda: model.fit(frame).trend,
        lambda: dense_closed_form(values, model),
    )
    report("The paper's model on an array of 256 dates, microseconds", 1e6 * ours)
    report("  times as fast as its dense inverse", dense / ours, "at least 200")
    report("  the same, as published", dense / published)
    report("  the same, from and to a DataFrame of raw levels", dense / framed)

    small, large = (random.normal(size=(length, 4)).cumsum(axis=0) for length in (10**5, 10**6))
    short, long = seconds(partial(everything, model, small), partial(everything, model, large), rounds=3)
    report("The same with errors, likelihood and one-sided gaps, T = 1e6, seconds", long)
    report("  time against T = 1e5", long / short, "at most 12")
    report("  peak memory against T = 1e5", peak_bytes(model, large) / peak_bytes(model, small), "at most 12")


if __name__ == "__main__":
    main()
