"""Compustat's annual fundamentals to a panel in real terms, as in Appendix C of Cheng, Schorfheide and Shao (2023)."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from okun.data.panel import Panel, as_frame, find_column
from okun.data.table import as_table
from okun.errors import DataError, ModelError, listing

_EXCLUDED = ("22", "52", "53", "55", "92")  # utilities, finance, real estate, management, public administration
_CANADIAN = (7, 8, 9, 10)  # codes of exchg
_DEFLATORS = ("def_gdp", "def_inv")


class Prepared(NamedTuple):
    data: pd.DataFrame  # firm, year, sector, output, variable, capital
    removed: pd.DataFrame  # each filter, with the rows and the whole firms that it removed


def _first_of(frame: pd.DataFrame, *names: str) -> str:
    return str(find_column(frame, next((name for name in names if name in frame), names[0])))


def _deflator(name: str, panel: Panel, deflators: Any) -> np.ndarray:
    if deflators is None and name not in panel.frame:
        raise DataError(
            f"The data have no column {name}. Give a table of years with {listing(_DEFLATORS)}: --deflators."
        )
    if deflators is None:
        values = panel.column(name)
    else:
        table = as_table(deflators)
        if table.periods_a_year != 1:
            raise DataError("The deflators must have one row a year. Average them to years.")
        values = pd.Series(table.column(name), table.dates.year).reindex(panel.times).to_numpy()
    if not (values > 0).all():
        raise DataError(
            f"{name} is missing or not positive in {listing(np.unique(panel.times[~(values > 0)]))}. Add it."
        )
    return np.asarray(values / (100 if np.median(values) > 10 else 1))  # an index of 100 in its base year, or of 1


def _capital(rows: pd.DataFrame, deflate_first: bool) -> pd.Series:
    """Perpetual inventory: the first year's gross stock, plus each later year's real net investment."""
    first = rows["ppegt"] / rows["def_inv"] if deflate_first else rows["ppegt"]
    flows = (rows.groupby("firm")["ppent"].diff() / rows["def_inv"]).fillna(first)
    return flows.groupby(rows["firm"]).cumsum()


def from_compustat(
    data: Any, deflators: Any = None, *, variable: str = "cogs", deflate_first_capital: bool = True
) -> Prepared:
    """Filter and deflate columns named as in Compustat: gvkey or conm, fyear or year, naics, sale, cogs, ppent, ppegt.

    The deflators `def_gdp` and `def_inv` are columns of the data or of `deflators`. The `variable` input is `cogs`, as
    in the paper's text, or `xopr`, as in its appendix. The paper does not deflate a firm's first capital stock.
    """
    if variable not in ("cogs", "xopr"):
        raise ModelError(f"The variable input is {variable}. Choose cogs or xopr.")
    frame = as_frame(data).rename(columns=lambda name: str(name).strip().lower())
    year = _first_of(frame, "fyear", "year")
    removed: list[tuple[str, int | None, int | None]] = [("without a year", int(frame[year].isna().sum()), None)]
    frame = frame.dropna(subset=year)
    panel = Panel.of(frame, _first_of(frame, "gvkey", "conm"), year)
    if panel.frequency is not None:
        raise DataError("Compustat's years are whole numbers, such as 1999. Give them so.")
    frame, amounts = frame.iloc[panel.order], dict.fromkeys(["sale", "cogs", variable, "ppent", "ppegt"])
    rows = pd.DataFrame({"firm": panel.names[panel.units], "year": panel.times} | {n: panel.column(n) for n in amounts})
    rows["sector"] = frame[find_column(frame, "naics")].astype(str).str.extract(r"^\s*([0-9]{2})")[0].to_numpy()
    rows = rows.assign(**{name: _deflator(name, panel, deflators) for name in _DEFLATORS})

    def drop(reason: str, wrong: Any) -> None:
        nonlocal rows
        before, rows = rows, rows[~pd.Series(wrong).loc[rows.index]]
        removed.append((reason, len(before) - len(rows), before["firm"].nunique() - rows["firm"].nunique()))

    drop(f"in the sectors {listing(_EXCLUDED)}", rows["sector"].isin(_EXCLUDED))
    for reason, column in (("incorporated outside the US", "fic"), ("listed in Canada", "exchg")):
        if column not in frame:
            removed.append((f"{reason}: not checked, for want of the column {column}", None, None))
        else:
            drop(
                reason,
                (frame["fic"] != "USA").to_numpy() if column == "fic" else np.isin(panel.column(column), _CANADIAN),
            )
    drop("sales or costs missing or not positive", ~(rows[["sale", "cogs", variable]] > 0).all(axis=1))
    drop("ppent or ppegt missing or not positive", ~(rows[["ppent", "ppegt"]] > 0).all(axis=1))
    rows = rows.assign(capital=_capital(rows, deflate_first_capital))
    drop("capital not positive", rows["capital"] <= 0)
    drop("firms with a skipped year", (rows.groupby("firm")["year"].diff() > 1).groupby(rows["firm"]).transform("any"))
    drop("firms with one year", rows.groupby("firm")["year"].transform("size") == 1)
    drop("firms without a NAICS code", rows["sector"].isna().groupby(rows["firm"]).transform("any"))
    if "at" in frame and (acquired := next((name for name in ("aqc", "acq") if name in frame), None)):
        large = pd.Series(panel.column(acquired) > 0.05 * panel.column("at")).loc[rows.index]
        drop("firms with an acquisition over 5% of assets", large.groupby(rows["firm"]).transform("any"))
    else:
        removed.append(("large acquisitions: not checked, for want of the columns aqc and at", None, None))
    if rows.empty:
        raise DataError(
            f"The filters leave no row: {listing(f'{n:,} {why}' for why, n, _ in removed if n)}. Check the columns."
        )
    real = {
        "output": rows["sale"] / rows["def_gdp"],
        "variable": rows[variable] / rows["def_gdp"],
        "capital": rows["capital"],
    }
    counts = pd.DataFrame(removed, columns=["filter", "rows", "firms"]).astype({"rows": "Int64", "firms": "Int64"})
    return Prepared(rows[["firm", "year", "sector"]].assign(**real).reset_index(drop=True), counts)
