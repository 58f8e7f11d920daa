"""Estimated groups in words and charts, from their tables alone."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from okun.clustering.diagnostics import lorenz
from okun.errors import count, listing
from okun.output.charts import Bars, Chart, Line, Panel

Tables = Mapping[str, pd.DataFrame]


def _each(table: pd.DataFrame, by: str | None) -> list[tuple[str, pd.DataFrame]]:
    return [("", table)] if by is None else [(str(name), rows) for name, rows in table.groupby(by, sort=False)]


def values(tables: Tables) -> Chart:
    panels = [
        Panel(
            pd.Index([f"Group {g}" for g in rows["group"]]),
            [Bars(*rows[["estimate", "low", "high"]].to_numpy().T)],
            str(name),
        )
        for name, rows in tables["parameters"].dropna(subset="group").groupby("parameter", sort=False)
    ]
    return Chart("The groups' parameters", panels, "The lines are 95% intervals.")


def cell_sizes(tables: Tables, by: str | None = None) -> Chart:
    axis = np.linspace(0, 1, 217)
    lines = [
        Line(name or "Cells", 100 * np.interp(axis, *lorenz(rows["units"].to_numpy())), "other" if by else "main")
        for name, rows in _each(tables["cells"], by)
    ]
    marks = (*lines, Line("Equal sizes", 100 * axis, "data"))
    panel = Panel(pd.Index(100 * axis), marks, unit="Percent of units", axis_label="Percent of cells, smallest first")
    return Chart("How evenly units fill the cells", [panel], "A cell is one combination of groups.")


def autocorrelations(tables: Tables, by: str | None = None, rivals: Mapping[str, str] | None = None) -> Chart:
    """`rivals` are further columns, with their labels."""
    panels = []
    for name, rows in _each(tables["autocorrelations"], by):
        lines = [Line("Estimate", rows["autocorrelation"].to_numpy())]
        lines += [Line(label, rows[column].to_numpy(), "other") for column, label in (rivals or {}).items()]
        panels.append(Panel(pd.Index(rows["lag"]), lines, name, axis_label="Lag", zero=True))
    return Chart("Autocorrelation of the residuals", panels)


def verdict(doubts: pd.DataFrame) -> str:
    """The opening of a summary."""
    reasons = [note.split(". ")[0].split(" (")[0].split(",")[0] for note in doubts["note"]]
    return f"The groups are not credible: {listing(r[0].lower() + r[1:] for r in reasons)}. " if reasons else ""


def groups_found(tables: Tables, noun: str = "unit") -> str:
    cells, units = tables["cells"], count(len(tables["memberships"]), noun)
    counts = [f"{n} by {name}" for name, n in cells.drop(columns="units").max().items() if n > 1]
    return f"The {units} form groups: {listing(counts)}." if counts else f"The {units} are fitted as one group."


def overview(parameters: pd.DataFrame) -> pd.DataFrame:
    return parameters[["parameter", "group", "estimate", "se", "low", "high"]]
