"""The trend-cycle model as one big normal vector."""

import numpy as np
from scipy.stats import multivariate_normal


def moments(length, breaks, phi, sigma, level_prior, drift_prior):
    """The mean of the stacked series, their covariance, and the loadings of trend and cycle on (shocks, delta)."""
    count = len(phi)
    summing = np.tril(np.ones((length, length)))
    regime = np.searchsorted(breaks, np.arange(length), side="right")
    paths = np.column_stack([np.ones(length), summing @ np.eye(len(breaks) + 1)[regime]])
    size = paths.shape[1]
    trend, cycle = np.zeros((2, count * length, 2 * count * length + count * size))
    prior = []
    for i in range(count):
        rows = slice(i * length, (i + 1) * length)
        lags = np.eye(length) - sum(p * np.eye(length, k=-j) for j, p in enumerate(phi[i], 1))
        cycle[rows, rows] = np.linalg.inv(lags)
        trend[rows, (count + i) * length : (count + i + 1) * length] = summing
        trend[rows, 2 * count * length + i * size :][:, :size] = paths
        prior += [level_prior[i], *[drift_prior[i]] * (size - 1)]
    means, variances = np.array(prior).T
    covariance = np.diag(np.r_[np.zeros(2 * count * length), variances])
    covariance[: 2 * count * length, : 2 * count * length] = np.kron(sigma, np.eye(length))
    return np.r_[np.zeros(2 * count * length), means], covariance, trend, cycle


def loglike(values, *model):
    mean, covariance, trend, cycle = moments(len(values), *model)
    y = values.T.ravel()
    loading = (trend + cycle)[np.isfinite(y)]
    return multivariate_normal(loading @ mean, loading @ covariance @ loading.T).logpdf(y[np.isfinite(y)])


def conditional(values, horizon, *model):
    """The means and standard deviations of GDP's trend, cycle and level, to `horizon` dates beyond the data."""
    length = len(values) + horizon
    mean, covariance, trend, cycle = moments(length, *model)
    y = np.vstack([values, np.full((horizon, values.shape[1]), np.nan)]).T.ravel()
    loading = (trend + cycle)[np.isfinite(y)]
    gain = np.linalg.solve(loading @ covariance @ loading.T, loading @ covariance).T
    mean, covariance = mean + gain @ (y[np.isfinite(y)] - loading @ mean), covariance - gain @ loading @ covariance
    parts = (part[:length] for part in (trend, cycle, trend + cycle))
    return [(part @ mean, np.sqrt(np.diag(part @ covariance @ part.T).clip(0))) for part in parts]
