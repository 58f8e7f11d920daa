"""Grant and Chan, "A Bayesian Model Comparison for Trend-Cycle Decompositions of Output", JMCB 49 (2017)."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from okun import batch, uc
from okun.data.examples import US_RECESSIONS
from okun.data.table import as_table
from okun.output.charts import Band, Chart, Line, Panel
from okun.output.contents import LazyTable
from okun.output.recessions import spans
from okun.replication.comparison import Cell, Replication, Result, judge

COLUMNS = {"gdp": "GDPC1", "prices": "CPIAUCSL", "unemployment": "UNRATE"}

_YEARS = ("71", "72", "73", "74", "75", "05", "06", "07", "08", "09")
_TABLE_1 = {
    "DT": (-368.96, -368.52, -367.95, -367.5, -368.2, -367.43, -367.55, -367.37, -367.62, -369.86),
    "UCUR": (-366.25, -366.03, -365.69, -365.39, -365.99, -364.45, -364.29, -364.04, -364.29, -365.6),
}
_TABLE_2 = {
    "DT": -370.63,
    "UC0": -370.54,
    "UCUR": -365.02,
    "DT-07": -367.37,
    "UCUR-07": -364.04,
    "UCUR-(73,07)": -365.3,
}
UNIVARIATE = tuple(dict.fromkeys([*_TABLE_2, *(f"{kind}-{year}" for kind in _TABLE_1 for year in _YEARS)]))

# Each mean, with the figure that the paper prints beneath it.
_NAMES = ("phi1", "phi2", "var_c", "var_tau", "rho", "p_trend_dominates")
_Printed = Mapping[str, tuple[tuple[float, float | None], ...]]
_TABLE_3: _Printed = {
    "DT-73": ((1.34, 0.057), (-0.37, 0.057), (0.79, 0.069)),
    "UCUR": ((0.95, 0.343), (-0.36, 0.184), (1.12, 0.553), (1.85, 0.494), (-0.87, 0.071), (0.92, None)),
    "UCUR-07": ((1.1, 0.361), (-0.44, 0.18), (0.9, 0.486), (1.42, 0.593), (-0.76, 0.246), (0.83, None)),
    "UCUR-(73,07)": ((1.17, 0.338), (-0.46, 0.169), (0.84, 0.478), (1.17, 0.695), (-0.61, 0.417), (0.71, None)),
}
_TABLE_4: _Printed = {
    "DT-73": ((0.97, 0.039), (0.7, 0.039)),
    "UCUR": ((0.78, 0.082),),
    "UCUR-07": ((0.84, 0.077), (0.37, 0.199)),
    "UCUR-(73,07)": ((0.93, 0.106), (0.77, 0.093), (0.32, 0.197)),
}
_TABLE_5: _Printed = {
    "inflation-07": ((0.86, 0.045), (0.29, 0.144)),
    "unemployment-07": ((0.85, 0.087), (0.33, 0.221)),
    "inflation-73,07": ((0.96, 0.06), (0.77, 0.053), (0.3, 0.132)),
    "unemployment-73,07": ((0.97, 0.126), (0.77, 0.111), (0.32, 0.212)),
}
_TABLE_6: _Printed = {
    "inflation-07": ((0.51, 0.284), (0.49, 0.285), (-0.18, 0.351)),
    "unemployment-07": ((0.75, 0.377), (1.84, 0.413), (-0.86, 0.043)),
    "inflation-73,07": ((0.47, 0.215), (0.35, 0.173), (-0.04, 0.32)),
    "unemployment-73,07": ((0.74, 0.373), (1.75, 0.446), (-0.84, 0.155)),
}
_DRIFTS = ("mu1", "mu2", "mu3")
_MEANS = (("3", _TABLE_3, _NAMES, 0.05), ("4", _TABLE_4, _DRIFTS, 0.01))
_JOINT_MEANS = (("5", _TABLE_5, _DRIFTS, 0.02), ("6", _TABLE_6, _NAMES[2:], 0.15))
_TABLE_7 = {
    "UCUR-07 (1948)": -359.61,
    "UCUR-(73,07) (1948)": -365.21,
    "inflation-07": -385.16,
    "unemployment-07": -327.39,
    "inflation-73,07": -384.48,
    "unemployment-73,07": -342.0,
}

# What long runs give on the paper's data. A wrong cell is an erratum only if this run agrees with them.
_CORRECTED = {
    "UCUR-05": -364.28,
    "UCUR-(73,07)": -365.04,
    "UCUR-07 (1948)": -359.38,
    "UCUR-(73,07) (1948)": -360.17,
    "inflation-07": -359.10,
    "unemployment-07": -295.83,
    "inflation-73,07": -358.50,
    "unemployment-73,07": -291.62,
}


def model_name(label: str) -> str:
    """From the paper's label, such as `UCUR-(73,07)`, to ours."""
    kind, _, years = label.removesuffix(" (1948)").partition("-")
    dates = [f"{'19' if year > '50' else '20'}{year}Q1" for year in years.strip("()").split(",") if year]
    return (kind.lower() if kind.isupper() else "ucur") + f":{','.join(dates)}" * bool(dates)


def _fit(data: pd.DataFrame, columns: Mapping[str, str], seed: int, label: str) -> uc.Result:
    options: dict[str, Any] = {"start": "1947Q1" if label in UNIVARIATE else "1948Q1", "error": 0.005}
    if label[0].islower():
        series = "400 * diff(log(prices))" if label.startswith("inflation") else "unemployment"
        options |= {"second": series, "error": 0.02}
    frame = pd.DataFrame({role: as_table(data).column(name) for role, name in columns.items()}, as_table(data).dates)
    return uc.compare(frame, model_name(label), gdp="gdp", prior="grant-chan", end="2014Q4", seed=seed, **options)


def _explained(cell: Cell, holds: bool, reason: str) -> Cell:
    return cell._replace(verdict="erratum", reason=reason) if holds else cell


def _evidence(table: str, label: str, published: float, fit: uc.Result) -> Cell:
    statistic = "conditional_log_ml" if label[0].islower() else "log_ml"
    tolerance = 0.05 if label.startswith(("DT", "UC0")) else 0.2
    cell = judge(table, f"{label} {statistic}", published, fit.tables["models"]["log_ml"].item(), tolerance)
    reason = "The paper's importance sampler misses the posterior's tail, so it is biased down."
    if table == "7":
        reason = "Table 7 cannot be reproduced as labelled. With two series, this is log p(y1, y2) - log p(y2)."
    agrees = abs(cell.computed - _CORRECTED.get(label, np.inf)) <= (0.2 if label[0].islower() else 0.08)
    return _explained(cell, agrees, reason)


def _mean(table: str, label: str, name: str, published: float, tolerance: float, fits: Mapping[str, uc.Result]) -> Cell:
    def mean(model: str) -> float:
        return float(fits[model].tables["parameters"].set_index("parameter").loc[name, "mean"])

    cell = judge(table, f"{label} {name}_mean", published, mean(label), tolerance)
    if (label, name) == ("UCUR-07", "mu2"):
        reason = f"The printed drift belongs to a break in 2006Q1, which gives {mean('UCUR-06'):.3f}."
        return _explained(cell, abs(mean("UCUR-06") - published) <= tolerance, reason)
    if label == "unemployment-07":
        draws = fits[label].draws()
        mode = draws["with_phi1"] < 1.05
        there = draws[name][mode].mean() if mode.any() else np.nan
        reason = f"The column describes one mode, which holds {mode.mean():.0%} of the posterior and gives {there:.3f}."
        return _explained(cell, abs(there - published) <= tolerance, reason)
    return cell


def _spread(table: str, label: str, name: str, published: float, fit: uc.Result) -> Cell:
    """A numerical error would be some thirty times smaller than the standard deviation."""
    draws = fit.draws()
    sd = float(draws[name][draws["with_phi1"] < 1.05].std() if label == "unemployment-07" else draws[name].std())
    cell = Cell(table, f"{label} {name}_nse", published, sd, "mismatch", np.nan, "")
    return _explained(
        cell, 1 / 2 < sd / published < 2, "Captioned as a numerical error, it is a posterior standard deviation."
    )


def _cells(fits: Mapping[str, uc.Result]) -> Iterator[Cell]:
    for kind, row in _TABLE_1.items():
        for year, published in zip(_YEARS, row, strict=True):
            yield _evidence("1", f"{kind}-{year}", published, fits[f"{kind}-{year}"])
    yield from (_evidence("2", label, published, fits[label]) for label, published in _TABLE_2.items())
    for table, printed, names, tolerance in (*_MEANS, *_JOINT_MEANS):
        for label, column in printed.items():
            for name, (mean, beneath) in zip(names, column, strict=False):
                yield _mean(table, label, name, mean, tolerance, fits)
                if beneath is not None:
                    yield _spread(table, label, name, beneath, fits[label])
    yield from (_evidence("7", label, published, fits[label]) for label, published in _TABLE_7.items())


def _cycles(fits: Mapping[str, uc.Result]) -> Chart:
    panels = []
    for label in _TABLE_3:
        t = fits[label].tables["average"]
        marks = (
            Line("Cycle", t["gap"].to_numpy()),
            Band("90% band", t["gap_low"].to_numpy(), t["gap_high"].to_numpy()),
        )
        panels.append(Panel(pd.PeriodIndex(t["date"]), marks, label, "Percent", zero=True))
    return Chart("The cycle in four models", panels, recessions=spans(US_RECESSIONS))


def _ratio(fits: Mapping[str, uc.Result]) -> Chart:
    panels = []
    for label in ("UCUR", "UCUR-07", "UCUR-(73,07)"):
        curve = fits[label].tables["densities"].query("parameter == 'log_variance_ratio'")
        panel = Panel(pd.Index(curve["value"]), [Line("Density", curve["density"].to_numpy())], label, zero=True)
        panels.append(replace(panel, axis_label="log(var_tau / var_c)"))
    return Chart("Permanent against transitory shocks", panels, "Above zero, permanent shocks dominate.")


def _stacked(fits: Mapping[str, uc.Result], name: str, columns: list[str]) -> pd.DataFrame:
    return pd.concat([f.tables[name].assign(model=label)[columns] for label, f in fits.items()], ignore_index=True)


def replicate(
    data: pd.DataFrame,
    columns: Mapping[str, str],
    seed: int = 0,
    executor: Executor | None = None,
    progress: batch.Progress | None = None,
) -> Result:
    labels, columns = [*reversed(_TABLE_7), *UNIVARIATE], COLUMNS | dict(columns)
    fits = dict(zip(labels, batch.each(partial(_fit, data, columns, seed), labels, executor, progress), strict=True))
    doubtful = [label for label, fit in fits.items() if not fit.tables["models"]["reliable"].all()]
    statistics = ["model", "parameter", "mean", "sd", "ess", "rhat"]
    return Result(
        Replication(
            paper="Grant and Chan (2017)",
            cells=list(_cells(fits)),
            quoted=[],
            method="Under the paper's prior, by the collapsed sampler. The comparison gives each erratum's reason.",
            tables={
                "models": LazyTable(
                    "Log marginal likelihoods.", partial(_stacked, fits, "models", ["model", "log_ml", "nse"])
                ),
                "parameters": LazyTable("The posteriors.", partial(_stacked, fits, "parameters", statistics)),
            },
            charts={"cycles": partial(_cycles, fits), "variance_ratio": partial(_ratio, fits)},
            notes=[f"The run of {label} is unreliable. Try another --seed." for label in doubtful],
            settings={"paper": "grant-chan", **columns},
            provenance=fits["UCUR"]._provenance(),
        )
    )
