"""A table of industries and years: the NBER-CES database as it comes, or columns that the user names."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from okun.data import dates as calendar
from okun.data.panel import as_frame, find_column, labels
from okun.data.table import NOTES, Table, as_table, date_column
from okun.data.transforms import transform
from okun.errors import DataError, ModelError, listing, suggest
from okun.numerics.arrays import Floats, Ints
from okun.tfp.accounts import Input, Recipe

ALONE = "all"  # the name of the only industry, in a table without a column of them
UNIT_COLUMNS = ("sic", "naics", "industry", "sector")

_NBER = ("year", "emp", "pay", "vship", "matcost", "vadd", "cap", "piship", "pimat")
_CAPITAL = Input(cost="vadd - pay", quantity="cap")
_THREE = {
    "capital": _CAPITAL,
    "labour": Input(cost="pay", quantity="emp"),
    "materials": Input(cost="matcost", price="pimat"),
}
_FIVE = {
    "capital": _CAPITAL,
    "production workers": Input(cost="prodw", quantity="prodh"),
    "other workers": Input(cost="pay - prodw", quantity="emp - prode"),
    "energy": Input(cost="energy", price="pien"),
    "materials": Input(cost="matcost - energy", quantity="matcost / pimat - energy / pien"),
}


@dataclass(frozen=True)
class Roles:
    """What the user said about the table."""

    inputs: Mapping[str, Input | Mapping[str, str]] | None = None
    output: str | None = None
    total_cost: str | None = None
    cycle: str | None = None
    unit: str | None = None
    time: str | None = None
    five_inputs: bool = False
    numeraire: str | None = None


@dataclass(frozen=True)
class Industry:
    frame: pd.DataFrame  # on each row's year
    cycle: pd.Series
    recipe: Recipe

    def table(self) -> Table:
        years = self.frame.index
        if years.has_duplicates:
            raise DataError(
                f"The year {years[years.duplicated()][0]} is repeated. Keep one row a year, or tell the rows apart "
                "with --unit, --where or --by."
            )
        return as_table(self.frame)


@dataclass(frozen=True)
class Database:
    frame: pd.DataFrame
    rows: Mapping[str, Ints]  # of each industry
    recipe: Recipe
    cycle: pd.Series  # on each row
    cycle_source: str
    notes: tuple[str, ...]

    def select(self, codes: Any) -> dict[str, Industry]:
        """One code, several, or with None all."""
        names = list(self.rows) if codes is None else [str(c).strip() for c in np.atleast_1d(np.array(codes, object))]
        for name in names or [""]:
            if name not in self.rows:
                raise DataError(f"The data have no industry {name}. {suggest(name, self.rows)}")
        rows = {name: self.rows[name] for name in names}
        return {name: Industry(self.frame.iloc[at], self.cycle.iloc[at], self.recipe) for name, at in rows.items()}


def _by_convention(frame: pd.DataFrame, roles: Roles) -> Roles:
    """Columns called cost_NAME, price_NAME or quantity_NAME, output and cycle need no naming."""
    inputs = {
        name: {"cost": str(column), kind: f"{kind}_{name}"}
        for column in frame.columns
        for kind in ("price", "quantity")
        if str(column).startswith("cost_") and f"{kind}_{(name := str(column).removeprefix('cost_'))}" in frame
    }
    if roles.inputs is not None or not inputs:
        return roles
    found: dict[str, Any] = {
        role: role for role in ("output", "cycle") if role in frame and getattr(roles, role) is None
    }
    return replace(roles, inputs=inputs, **found)


def _recipe(columns: Roles, nber: bool) -> Recipe:
    if columns.inputs is None and not nber:
        raise DataError(
            f"This is not the NBER-CES database, whose columns include sic or naics, {listing(_NBER, 9)}. Name each "
            "input's columns, as in --input labour:cost=LAB,quantity=HOURS, and real output with --output."
        )
    if columns.inputs is not None and columns.five_inputs:
        raise ModelError("--five-inputs chooses among the NBER-CES inputs. Leave it out when you name your own.")
    given = columns.inputs if columns.inputs is not None else _FIVE if columns.five_inputs else _THREE
    try:
        inputs = {str(name): one if isinstance(one, Input) else Input(**one) for name, one in given.items()}
    except TypeError:
        raise ModelError("An input has the settings cost or share, and quantity or price. Give no others.") from None
    if columns.numeraire is not None:
        if columns.numeraire not in inputs:
            raise ModelError(f"There is no input {columns.numeraire}. {suggest(columns.numeraire, inputs)}")
        inputs[columns.numeraire] = inputs.pop(columns.numeraire)
    return Recipe(inputs, columns.output or ("vship / piship" if nber else None), columns.total_cost)


def _aggregate_growth(frame: pd.DataFrame, industries: Any, level: Floats, weight: Floats | None) -> pd.Series:
    """Over the industries present in both years: the growth of their sum, or with weights a Törnqvist index."""
    long = pd.DataFrame({"level": level, "weight": level if weight is None else weight}, [frame.index, industries])
    long = long[~long.index.duplicated(keep=False) & (weight is None or (long > 0).all(axis=1))]
    years = pd.period_range(frame.index.min(), frame.index.max())
    levels, weights = (long[name].unstack().reindex(years).to_numpy() for name in ("level", "weight"))
    both = np.isfinite(levels[1:] + levels[:-1])
    now, before = np.where(both, weights[1:], 0), np.where(both, weights[:-1], 0)
    with np.errstate(all="ignore"):
        growth = np.log(now.sum(axis=1) / before.sum(axis=1))
        if weight is not None:
            shares = (now / now.sum(axis=1, keepdims=True) + before / before.sum(axis=1, keepdims=True)) / 2
            growth = (shares * np.where(both, np.log(levels[1:] / levels[:-1]), 0)).sum(axis=1)
    return pd.Series(np.r_[np.nan, growth], years).reindex(frame.index)


def _cycle(
    frame: pd.DataFrame, industries: Any, recipe: Recipe, given: str | None, nber: bool
) -> tuple[pd.Series, str]:
    places = [f"industry {name}, {year}" for name, year in zip(industries, frame.index.year, strict=True)]
    table, everything = as_table(frame.set_axis(places)), slice(None)

    def column(text: str) -> Floats:
        return transform(text, table, everything, strict=False)

    if recipe.output is None:
        return pd.Series(0.0, frame.index), ""
    if given is not None:
        return pd.Series(column(given), frame.index), f"the column {given}"
    if nber:
        return _aggregate_growth(
            frame, industries, column("vadd / piship"), None
        ), "the growth of total real value added"
    costs = [recipe.total_cost] if recipe.total_cost else [one.cost or "" for one in recipe.inputs.values()]
    growth = _aggregate_growth(frame, industries, column(recipe.output), np.sum([column(c) for c in costs], axis=0))
    return growth, "the growth of aggregate output"


def load(data: Any, columns: Roles, shares_alone: bool = False) -> Database:
    frame = as_frame(data)
    columns = _by_convention(frame, columns)
    folded = {str(name).strip().casefold(): name for name in frame.columns}
    code = next((name for name in ("sic", "naics") if name in folded), None)
    nber = code is not None and all(name in folded for name in _NBER)
    if nber and columns.inputs is None:
        frame = frame.rename(columns={name: lower for lower, name in folded.items()})
    recipe = _recipe(columns, nber and columns.inputs is None)
    recipe = replace(recipe, output=None) if shares_alone else recipe
    unit = columns.unit or next((name for name in UNIT_COLUMNS if name in folded), None)
    time = find_column(frame, columns.time) if columns.time else date_column(frame.columns)
    if time is None:
        raise DataError("The data have no column of years. Call it year, or name it with --time.")
    years = calendar.to_periods(frame[time], f"The column {time}")
    if calendar.periods_a_year(years) != 1:
        raise DataError(f"The column {time} holds dates such as {years[0]}, and the model needs one row a year.")
    industries = labels(frame, find_column(frame, unit)) if unit else pd.Categorical([ALONE] * len(frame))
    notes = list(frame.attrs.get(NOTES, ()))
    dated = [name for name in frame.columns if name == time or date_column([name]) is not None]
    frame = frame.drop(columns=dated).set_axis(years)
    cycle, source = _cycle(frame, np.asarray(industries), recipe, columns.cycle, nber and columns.inputs is None)
    rows = pd.Series(np.arange(len(frame))).groupby(industries, observed=True).indices
    if len(rows) == 1 and recipe.output and columns.cycle is None:
        notes.append(
            "The data hold one industry, so the cyclical indicator is its own output growth, which moves with TFP by "
            "construction. Give the whole database, or name an indicator with --cycle."
        )
    return Database(frame, {str(name): at for name, at in rows.items()}, recipe, cycle, source, tuple(notes))
