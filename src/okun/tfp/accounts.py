"""One industry's production accounts: cost shares, relative prices and the Törnqvist index of TFP growth."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from okun.data.dates import describe
from okun.data.table import Table
from okun.data.transforms import transform
from okun.errors import DataError, ModelError
from okun.numerics.arrays import Floats, Ints

_ADDS_UP = 0.002
_BASE = 1987  # the paper's, and that of the NBER-CES deflators


@dataclass(frozen=True, kw_only=True)
class Input:
    """An input's `cost` or its `share` of total cost, and its `quantity` or its `price`: columns or expressions."""

    cost: str | None = None
    share: str | None = None
    quantity: str | None = None
    price: str | None = None

    def __post_init__(self) -> None:
        if (self.cost is None) == (self.share is None) or (self.quantity is None) == (self.price is None):
            raise ModelError("Give each input a cost or a share, and a quantity or a price, as in cost=LAB,quantity=H.")


@dataclass(frozen=True)
class Recipe:
    """Where the accounts' numbers are. The last input is the numeraire."""

    inputs: Mapping[str, Input]
    output: str | None
    total_cost: str | None

    def __post_init__(self) -> None:
        inputs = self.inputs.values()
        if len(inputs) < 2 or len({one.share is None for one in inputs}) > 1:
            raise ModelError("Give two inputs or more, all with costs or all with shares.")
        prices_suffice = self.output is None and all(one.price for one in inputs)
        if self.by_shares and self.total_cost is None and not prices_suffice:
            raise ModelError("Shares turn prices into quantities only with the total cost. Name it with --total-cost.")

    @property
    def by_shares(self) -> bool:
        return next(iter(self.inputs.values())).share is not None


@dataclass(frozen=True)
class Accounts:
    """A row a year, from the first year's levels on. Growth is NaN in the first."""

    years: pd.PeriodIndex
    names: tuple[str, ...]
    shares: Floats  # (T, n)
    log_prices: Floats  # (T, n - 1), relative to the last input's, and zero in the base year
    base: int
    tfp_growth: Floats | None
    notes: tuple[str, ...]

    @property
    def trend(self) -> Floats:
        return np.asarray(self.years.asi8 + 1970.0 - self.base)


def base_year(years: Ints) -> int:
    return _BASE if _BASE in years else int(years[len(years) // 2])


def _positive(values: Floats, what: str, years: pd.Index) -> None:
    if (values <= 0).any():
        row = int((values <= 0).argmax())
        raise DataError(
            f"{what} is {values[row]:g} in {describe(values <= 0, years)}, and must be positive. "
            "Correct it, or choose other years with --start and --end."
        )


def _columns(table: Table, recipe: Recipe, rows: slice) -> tuple[dict[tuple[str, str], Floats], pd.PeriodIndex]:
    """Every series that the recipe names, on the years from the first complete one to the last."""
    sources = {(kind, name): text for name, one in recipe.inputs.items() for kind, text in vars(one).items() if text}
    totals = {("quantity", "output"): recipe.output, ("cost", "all inputs"): recipe.total_cost}
    sources |= {key: text for key, text in totals.items() if text}
    columns = {key: transform(text, table, rows) for key, text in sources.items()}
    complete = np.flatnonzero(np.isfinite(list(columns.values())).all(axis=0))
    if not len(complete):
        raise DataError("No year has all the data. Check the columns.")
    kept = slice(complete[0], complete[-1] + 1)
    years, columns = table.dates[rows][kept], {key: values[kept] for key, values in columns.items()}
    for (kind, name), values in columns.items():
        if np.isnan(values).any():
            raise DataError(
                f"{sources[kind, name]} is missing in {describe(np.isnan(values), years)}, and the model needs every "
                "year. Add the data, or choose other years with --start and --end."
            )
        label = "Capital income" if (kind, name) == ("cost", "capital") else f"The {kind} of {name}"
        _positive(values, f"{label} ({sources[kind, name]})", years)
    return columns, years


def build(table: Table, recipe: Recipe, rows: slice, base: int | None) -> Accounts:
    columns, years = _columns(table, recipe, rows)
    names, notes = tuple(recipe.inputs), []
    if len(years) < len(table.dates[rows]):
        notes.append(f"The data are complete only from {years[0]} to {years[-1]}, so only those years are used.")
    costs = np.column_stack([columns["share" if recipe.by_shares else "cost", name] for name in names])
    total = columns.get(("cost", "all inputs"), np.ones(len(years)) if recipe.by_shares else costs.sum(axis=1))
    sums = costs.sum(axis=1) / (1 if recipe.by_shares else total)
    if (wrong := np.abs(sums - 1) > _ADDS_UP).any():
        raise DataError(
            f"The shares add up to {sums[wrong][0]:.4g} in {describe(wrong, years)}, and not to 1. "
            "Include every input, and give shares as fractions."
        )
    if np.abs(sums - 1).max() > 1e-6:
        notes.append("The shares miss 1 by a rounding error, and were rescaled. Give more digits to avoid that.")
    shares = costs / costs.sum(axis=1, keepdims=True)
    log_costs = np.log(shares * total[:, None])
    log_prices = np.column_stack(
        [
            np.log(columns["price", n]) if ("price", n) in columns else cost - np.log(columns["quantity", n])
            for n, cost in zip(names, log_costs.T, strict=True)
        ]
    )
    growth = None
    if recipe.output is not None:
        inputs = ((shares[1:] + shares[:-1]) / 2 * np.diff(log_costs - log_prices, axis=0)).sum(axis=1)
        growth = np.r_[np.nan, np.diff(np.log(columns["quantity", "output"])) - inputs]
    numbers = np.asarray(years.year)
    if base is not None and base not in numbers:
        raise DataError(f"The base year {base} lies outside the data, {years[0]} to {years[-1]}. Choose another.")
    base = base or base_year(numbers)
    relative = log_prices[:, :-1] - log_prices[:, -1:]
    return Accounts(years, names, shares, relative - relative[numbers == base], base, growth, tuple(notes))
