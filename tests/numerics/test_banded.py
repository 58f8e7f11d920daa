import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import null_space

from okun.numerics import banded


@given(st.integers(0, 10**6), st.integers(1, 5))
def test_rank_solution_and_variances_match_dense_algebra(seed, width):
    random, size = np.random.default_rng(seed), 15
    upper, variance = np.zeros((size, width)), np.full(size, np.inf)
    rows, targets = [np.zeros(size)], [0.0]
    for start in np.sort(random.integers(0, size - width + 1, random.integers(5, 50))):
        row, target, noise = random.integers(-2, 3, width) * 0.1, random.normal(), random.uniform(0.1, 10)
        rows.append(np.r_[np.zeros(start), row, np.zeros(size - start - width)] / np.sqrt(noise))
        targets.append(target / np.sqrt(noise))
        banded.add_row(upper, variance, row, np.abs(row), start, 0, width - 1, target, noise)
    rows = np.array(rows)
    free = np.abs(null_space(rows)).max(axis=1, initial=0) > 1e-10
    assert np.isfinite(variance).sum() == np.linalg.matrix_rank(rows)
    assert list(banded.undetermined(upper, variance)) == list(free)
    inverse = np.linalg.pinv(rows, rcond=1e-12)
    assert_allclose(banded.solve(upper)[~free], (inverse @ targets)[~free], rtol=1e-8, atol=1e-8)
    assert_allclose(
        banded.inverse_diagonal(upper, variance, np.empty((0, 0)))[~free], (inverse**2).sum(axis=1)[~free], rtol=1e-7
    )
