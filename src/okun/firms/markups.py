"""Markups by De Loecker and Warzynski (2012): the variable input's elasticity over its share of revenue."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from okun.clustering.estimate import Estimate
from okun.data.panel import Panel
from okun.firms.functions import loadings
from okun.numerics.arrays import Floats, Ints
from okun.numerics.statistics import Z95

_QUANTILES = (10, 25, 50, 75, 90)


def _elasticities(found: Estimate, cells: Ints, terms: Mapping[str, Floats | float]) -> Floats:
    values, names = found.theta[found.layout.index], found.layout.names
    return np.asarray(sum(values[:, names.index(name)][cells] * term for name, term in terms.items()))


def _variances(
    found: Estimate, cells: Ints, terms: Mapping[str, Floats | float], periods: Ints, weights: Floats
) -> Floats:
    """The aggregate is linear in the parameters, given the memberships."""
    size, length = len(found.theta), int(periods.max()) + 1
    gradient = np.zeros(length * size)
    for name, term in terms.items():
        places = periods * size + found.layout.index[:, found.layout.names.index(name)][cells]
        gradient += np.bincount(places, weights * term, length * size)
    used = gradient.reshape(length, size).any(axis=0)
    gradient = gradient.reshape(length, size)[:, used]
    return np.asarray(((gradient @ found.covariance[np.ix_(used, used)]) * gradient).sum(axis=1))


def quantiles(markups: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for time, at in sorted(markups.groupby("time").indices.items()):
        for measure in markups.columns[markups.columns.get_loc("elasticity") :]:
            rows.append((time, measure, *np.percentile(markups[measure].to_numpy()[at], _QUANTILES)))
    return pd.DataFrame(rows, columns=["time", "measure", *(f"p{level}" for level in _QUANTILES)])


def _banded(time: pd.Index, markup: Floats, se: Floats, homogeneous: Floats, log_sales: Floats) -> pd.DataFrame:
    columns = {"time": time, "markup": markup, "low": markup - Z95 * se, "high": markup + Z95 * se}
    return pd.DataFrame(columns | {"se": se, "homogeneous": homogeneous, "log_sales": log_sales})


def tables(
    grouped: Estimate, alike: Estimate, panel: Panel, columns: Mapping[str, Floats], log_share: Floats
) -> dict[str, pd.DataFrame]:
    """`markups` and `aggregate`, on every row of a classified unit that has the data, first years included.

    `heaviest` is the row that pulls the aggregate furthest.
    """
    cell_of = np.full(len(panel.names), -1 if len(grouped.layout.members) > 1 else 0)
    cell_of[grouped.rows.units] = grouped.cells
    kept = np.isfinite(log_share + columns["y"] + columns.get("vk", 0.0)) & (cell_of[panel.units] >= 0)
    rows = slice(None) if kept.all() else kept
    cells, over_share = cell_of[panel.units[rows]], np.exp(-log_share[rows])
    terms = loadings({name: values[rows] for name, values in columns.items()})
    found = {"elasticity": _elasticities(grouped, cells, terms)}
    found["markup"] = found["elasticity"] * over_share
    found["homogeneous_elasticity"] = _elasticities(alike, np.zeros_like(cells), terms)
    found["homogeneous_markup"] = found["homogeneous_elasticity"] * over_share
    periods, times = pd.factorize(panel.times[rows], sort=True)
    largest = columns["y"][rows].max()
    weights = np.exp(columns["y"][rows] - largest)
    sales = np.bincount(periods, weights)
    weights /= sales[periods]
    markup, homogeneous = (
        np.bincount(periods, weights * found[n]).astype(float) for n in ("markup", "homogeneous_markup")
    )
    heaviest = int(np.argmax(weights * np.abs(found["markup"] - markup[periods])))
    weight = weights[heaviest]
    weights *= over_share
    errors = np.sqrt(_variances(grouped, cells, terms, periods, weights).clip(0))
    keys = {"unit": panel.names[panel.units[rows]], "time": panel.dates(panel.times[rows])}
    by_firm = pd.DataFrame(keys | found, copy=False)
    return {
        "markups": by_firm,
        "heaviest": by_firm.iloc[[heaviest]].assign(weight=weight, aggregate=markup[periods[heaviest]]),
        "aggregate": _banded(panel.dates(times), markup, errors, homogeneous, np.log(sales) + largest),
    }


def overall(aggregates: pd.DataFrame) -> pd.DataFrame:
    """Across sectors, whose errors are independent."""
    sales = np.exp(aggregates["log_sales"] - aggregates["log_sales"].max())
    weights = sales / sales.groupby(aggregates["time"]).transform("sum")
    parts = aggregates[["markup", "se", "homogeneous"]].mul(weights, axis=0).assign(sales=sales)
    sums = parts.assign(se=parts["se"] ** 2, unknown=parts["se"].isna()).groupby(aggregates["time"]).sum()
    errors, log_sales = (
        np.sqrt(sums["se"]).mask(sums["unknown"] > 0),
        np.log(sums["sales"]) + aggregates["log_sales"].max(),
    )
    return _banded(sums.index, sums["markup"], errors, sums["homogeneous"], log_sales).reset_index(drop=True)
