"""The filter's slow, obvious twin: random models, written out as dense least squares."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space

from okun.filters import Equation, Model, Series


@dataclass
class Case:
    model: Model
    values: np.ndarray
    rows: np.ndarray  # on all trends and gaps, ordered (date, series, part)
    targets: np.ndarray
    weights: np.ndarray


def random_case(seed, holes=0.2, exact=False):
    random = np.random.default_rng(seed)
    count, length = random.integers(1, 4), random.integers(14, 30)
    series, equations, listed = {}, {}, []
    for i in range(count):
        order, smoothing, gap_weight = int(random.integers(1, 4)), 10 ** random.uniform(-1, 4), random.uniform(0.1, 2)
        series[f"s{i}"] = Series(order=order, smoothing=smoothing, gap_weight=gap_weight)
        stencil = np.diff(np.eye(order + 1), order, axis=0)[0]
        listed.append(([(k - order, i, 0, c) for k, c in enumerate(stencil)], 0, smoothing, range(length)))
        listed.append(([(0, i, 1, 1.0)], 0, gap_weight, range(length)))
    for e in range(random.integers(0, 4) + exact):
        terms = [
            (int(random.integers(-3, 3)), int(random.integers(count)), int(random.integers(2)), random.normal())
            for _ in range(random.integers(1, 5))
        ]
        constant, weight, dates, at = (
            random.normal() * random.integers(2),
            10 ** random.uniform(-2, 2),
            range(length),
            None,
        )
        if exact and e == 0:
            weight, dates, at = np.inf, range(5, 8), "5:7"
        left = " + ".join(f"({c!r}) * s{i}_{('trend', 'gap')[part]}({lead:+d})" for lead, i, part, c in terms)
        equations[f"e{e}"] = Equation(f"{left} = {float(constant)!r}", weight, at)
        listed.append((terms, constant, weight, dates))
    rows, targets, weights = [], [], []
    for terms, constant, weight, dates in listed:
        for t in dates:
            if all(0 <= t + lead < length for lead, *_ in terms):
                row = np.zeros((length, count, 2))
                for lead, i, part, coefficient in terms:
                    row[t + lead, i, part] += coefficient
                rows.append(row.ravel())
                targets.append(constant)
                weights.append(weight)
    values = random.normal(size=(length, count)).cumsum(axis=0) + 10 * random.normal(size=count)
    blank = random.random(values.shape) < holes
    blank[3:7] = False
    values[blank] = np.nan
    return Case(Model(series, equations), values, np.array(rows), np.array(targets), np.array(weights))


def solve(case):
    """The state (T, N, 2), its variances at scale one, and the objective."""
    observed = np.flatnonzero(np.isfinite(case.values).ravel())
    adding_up = np.kron(np.eye(case.values.size), [1, 1])[observed]
    exact = np.isinf(case.weights)
    constraints = np.vstack([adding_up, case.rows[exact]])
    start = np.linalg.lstsq(constraints, np.r_[case.values.ravel()[observed], case.targets[exact]], rcond=None)[0]
    free = null_space(constraints)
    root = np.sqrt(case.weights[~exact])
    rows, targets = root[:, None] * case.rows[~exact], root * case.targets[~exact]
    inverse = free @ np.linalg.pinv(rows @ free)
    state = start + inverse @ (targets - rows @ start)
    shape = (*case.values.shape, 2)
    return state.reshape(shape), (inverse**2).sum(axis=1).reshape(shape), np.sum((rows @ state - targets) ** 2)
