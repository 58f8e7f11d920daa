"""`okun.gap`: from a table of macro data to potential output and the output gap."""

from typing import Any

import numpy as np

from okun.data.table import as_table
from okun.numerics.statistics import Z90
from okun.potential import headline, methods
from okun.potential.inputs import prepare
from okun.potential.result import Estimates, Result


def gap(
    data: Any,
    *,
    gdp: str,
    unemployment: str | None = None,
    prices: str | None = None,
    rate: str | None = None,
    start: object = None,
    end: object = None,
    exclude: str | None = None,
    seed: int = 0,
) -> Result:
    """Estimate potential output, the output gap and the natural rates from quarterly or annual data.

    The roles name columns of raw levels: real `gdp`, `unemployment` in percent, an index of `prices`, and an
    interest `rate` in percent a year. GDP alone will do. Dates in `exclude`, such as `2020Q2:2020Q4`, do not
    inform potential; their gap is still GDP's distance from it.
    """
    table = as_table(data)
    roles = {"gdp": gdp, "unemployment": unemployment, "prices": prices, "rate": rate}
    columns = {role: str(column) for role, column in roles.items() if column is not None}
    inputs = prepare(table, columns, table.rows(start, end), exclude)
    fit = headline.fit(inputs)
    output, trend = inputs.series["output"], fit.trend["y"].to_numpy()
    observed = np.isfinite(output)
    output_gap = np.where(observed, output - trend, fit.gap["y"])
    margin = Z90 * np.where(observed, fit.trend_se["y"], fit.gap_se["y"])
    estimates = {
        "potential": np.exp(trend / 100),
        "gap": output_gap,
        "gap_low": output_gap - margin,
        "gap_high": output_gap + margin,
        "potential_growth": inputs.periods_a_year * np.diff(trend, prepend=np.nan),
    }
    if "unemployment" in inputs.series:
        estimates["natural_unemployment"] = fit.trend["u"].to_numpy()
    vitek = methods.vitek_trends(inputs)
    estimates |= methods.nominal_trends(inputs, vitek)
    gaps = {"okun": output_gap, **methods.other_gaps(inputs, vitek)}
    return Result(Estimates(inputs, fit, estimates, gaps, exclude, seed))
