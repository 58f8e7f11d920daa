"""Fit one sector, and set the outcome down as tables."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from okun import clustering
from okun.clustering.estimate import Estimate, Options, estimate
from okun.clustering.rows import usable
from okun.clustering.selection import UNITS_A_GROUP
from okun.data.panel import Panel
from okun.data.table import fingerprint
from okun.errors import DataError, count
from okun.firms import functions, markups
from okun.numerics.arrays import Floats


@dataclass(frozen=True)
class Sampling:
    unit: str
    time: str
    roles: Mapping[str, str]  # output, variable, and perhaps capital and share
    logs: bool
    start: object
    end: object


@dataclass(frozen=True)
class Plan:
    function: str
    model: clustering.Model
    origin: Mapping[str, float] | None  # None for the sector's means
    sampling: Sampling
    options: Options
    in_sectors: bool


def _logs(panel: Panel, sampling: Sampling) -> dict[str, Floats]:
    found = {role: panel.column(name) for role, name in sampling.roles.items()}
    for role, values in found.items():
        name = sampling.roles[role]
        if sampling.logs and (np.abs(values) > 100).any():
            row = (np.abs(values) > 100).argmax()
            raise DataError(f"{panel.place(row)}: {name} is {values[row]:g}, too large for a log. Leave out --logs.")
        if not sampling.logs and (wrong := values <= 0).any():
            raise DataError(
                f"{panel.place(wrong.argmax())}: {name} is {values[wrong.argmax()]:g}, so its logarithm is undefined "
                f"({count(int(wrong.sum()), 'row')} in all). Correct it, leave the cell empty to treat it as missing, "
                "or add --logs if the columns are logs already."
            )
    return found if sampling.logs else {role: np.log(values, out=values) for role, values in found.items()}


def prepare(plan: Plan, data: Any) -> tuple[Panel, dict[str, Floats], Floats]:
    """The panel, the production function's columns, and the log share."""
    sampling = plan.sampling
    panel = Panel.of(data, sampling.unit, sampling.time, sampling.start, sampling.end)
    logs = _logs(panel, sampling)
    origin = plan.origin or {role: float(pd.Series(values).mean()) for role, values in logs.items()}
    share = logs["share"] if "share" in logs else logs["variable"] - logs["output"]
    return panel, functions.columns(plan.function, logs, panel.times, origin), share


def _notes(plan: Plan, found: Estimate, elasticities: pd.Series, log_share: Floats) -> Iterator[tuple[str, bool]]:
    if negative := float((elasticities < 0).mean()):
        note = (
            f"{negative:.1%} of the elasticities are negative, which no technology allows. They are kept in the "
            "markups and their aggregate. Check that the input is flexible and that output is gross, or use fewer "
            "groups."
        )
        yield note, negative > 0.05 and bool(found.estimated)
    if not 0.02 < (share := float(np.exp(np.nanmedian(log_share[:: 1 + len(log_share) // 100_000])))) < 1.5:
        note = (
            f"The median share of the variable input in revenue is {share:.2g}, so the markups are doubtful. Give "
            "output and the input in the same money, or name the share, as a fraction, with --share."
        )
        yield note, False
    if any(d for d in found.estimated) and plan.origin is not None:
        note = (
            "The inputs' units matter: where slopes differ, firms can share an intercept at one level of the inputs "
            f"only, here at a log variable input of {plan.origin['variable']:g}. See what changes with --origin mean."
        )
        yield note, False


def _outlier(heaviest: pd.DataFrame) -> Iterator[tuple[str, bool]]:
    (row,) = heaviest.to_dict("records")
    if row["weight"] >= 0.99:  # the date has next to no other firm
        return
    without = (row["aggregate"] - row["weight"] * row["markup"]) / (1 - row["weight"])
    if abs(row["aggregate"] - without) > 0.1 * abs(without):
        note = (
            f"Firm {row['unit']} has a markup of {row['markup']:.3g} in {row['time']}, and alone moves that date's "
            f"aggregate from {without:.2f} to {row['aggregate']:.2f}. Check its row; an empty cell leaves it out."
        )
        yield note, False


def _already_logs(sampling: Sampling, log_output: Floats) -> Iterator[tuple[str, bool]]:
    """Firms' levels differ by orders of magnitude, and their logs do not."""
    if not sampling.logs and np.nanmax(log_output) < np.log(40) and np.nanstd(log_output) < 0.4:
        name = sampling.roles["output"]
        yield f"{name} is small and differs little between firms, so it may be a log already. If so, add --logs.", False


def _left_out(panel: Panel, log_output: Floats, tables: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, bool]]:
    if absent := len(panel) - len(tables["markups"]):
        largest, aggregate = np.nanmax(log_output), tables["aggregate"].set_index("time")
        sales = pd.Series(np.exp(log_output - largest)).groupby(panel.times).sum()
        lost = 1 - np.exp(aggregate["log_sales"] - largest).div(sales.set_axis(panel.dates(sales.index)), fill_value=0)
        note = (
            f"There is no markup for {count(absent, 'row')}, with a missing value or of a firm too short to classify. "
            f"The aggregate leaves out up to {max(lost.max(), 0):.0%} of sales, in {lost.idxmax()}. With --groups 1, "
            "short records count too."
        )
        yield note, False


def fit(plan: Plan, data: Any, executor: Executor | None = None) -> dict[str, pd.DataFrame]:
    (panel, columns, log_share), model = prepare(plan, data), plan.model
    remarks, searching = [], isinstance(model.groups, str)
    if (plan.in_sectors or searching) and not model.known:
        firms = len(usable(panel, columns, model._terms)[0])
        most = 2 if searching else int(np.max(model.groups))
        if firms < UNITS_A_GROUP * most and most > 1:
            model = replace(model, groups=1)
            remarks.append(
                (
                    f"With {count(firms, 'usable firm')}, the sector is too small to group, and is fitted as "
                    "homogeneous.",
                    False,
                )
            )
    grouped, tables, search = model._estimate(panel, columns, plan.options, executor)
    alike = grouped
    if len(grouped.layout.members) > 1:
        single = search.layout.with_groups([1] * len(search.layout.groups))
        alike = estimate(replace(search, layout=single, known={}), None, plan.options)
    del search
    tables |= markups.tables(grouped, alike, panel, columns, log_share)
    errors = np.sqrt(np.diag(alike.conditional).clip(0))
    tables["homogeneous"] = pd.DataFrame({"parameter": alike.layout.names, "estimate": alike.theta, "se": errors})
    tables["autocorrelations"]["homogeneous"] = alike.autocorrelations
    remarks += [*_already_logs(plan.sampling, columns["y"]), *_outlier(tables.pop("heaviest"))]
    remarks += _notes(plan, grouped, tables["markups"]["elasticity"], log_share)
    remarks += _left_out(panel, columns["y"], tables)
    notes = pd.DataFrame([*tables["notes"].itertuples(index=False), *remarks], columns=["note", "doubt"])
    tables["notes"] = notes.astype({"doubt": bool}).sort_values(
        "doubt", ascending=False, kind="stable", ignore_index=True
    )
    hashes = [fingerprint(values, pd.Index(panel.times)) for values in (*columns.values(), log_share)]
    return tables | {"hashes": pd.DataFrame({"sha256": hashes})}
