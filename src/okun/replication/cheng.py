"""The Monte Carlo study in section 4 of Cheng, Schorfheide and Shao, PIER Working Paper 23-016 (2023)."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from okun import batch, clustering
from okun.clustering import pooled
from okun.clustering.estimate import Options, estimate
from okun.clustering.layout import Layout
from okun.clustering.rows import usable
from okun.clustering.search import Search
from okun.data.panel import Panel
from okun.errors import ModelError
from okun.firms.functions import FUNCTIONS
from okun.firms.simulation import DESIGNS, ELASTICITIES, INTERCEPTS, RHO, simulate
from okun.numerics.arrays import Floats, Ints
from okun.numerics.statistics import Z95
from okun.output import result
from okun.output.charts import Chart, Line
from okun.output.charts import Panel as Plot
from okun.output.contents import LazyTable, Story

PERIODS = tuple(range(4, 21, 2))
_TRUTH = np.array([(a, b, RHO) for a, b in product(INTERCEPTS, ELASTICITIES)])  # by cell
_TWO_STEP = ("okun", "published")


def _scores(
    layout: Layout, theta: Floats, covariance: Floats | None, cells: Ints, true_cells: Ints
) -> dict[str, float]:
    """Unprefixed scores are the elasticity's. One-dimensional groups are first matched to the true cells."""
    values, match = theta[layout.index], np.arange(len(_TRUTH))
    if len(layout.groups) == 1:
        match = linear_sum_assignment(
            (((_TRUTH[:, None] - values) / _TRUTH.std(axis=0).clip(1e-3))[..., :2] ** 2).sum(axis=2)
        )[1]
    errors, sizes = values[match] - _TRUTH, np.bincount(true_cells) / len(cells)
    spread = (
        np.full_like(errors, np.nan)
        if covariance is None
        else np.sqrt(np.diag(covariance).clip(0))[layout.index][match]
    )
    covered = np.where(covariance is None, np.nan, np.abs(errors) <= Z95 * spread)
    scores = {"rho_mse": errors[0, 2] ** 2, "rho_coverage": covered[0, 2]}
    for k, prefix in ((1, ""), (0, "intercept_")):
        scores |= {
            f"{prefix}mse": sizes @ errors[:, k] ** 2,
            f"{prefix}misclassified": np.mean(_TRUTH[np.argsort(match)[cells], k] != _TRUTH[true_cells, k]),
            f"{prefix}coverage": covered[:, k].mean(),
            f"{prefix}unit_mse": np.mean((values[cells, k] - _TRUTH[true_cells, k]) ** 2),
        }
    return scores


def _as_published(search: Search, true_cells: Ints) -> Iterator[tuple[str, Floats, Floats | None, Ints]]:
    """Algorithm 1 starts from the true memberships, as in the paper."""
    problem, layout = search.problem, search.layout
    first = search.lloyd(layout.spread(search.start), true_cells)
    second = pooled.nearest(problem.pooled(layout, first.theta, first.cells, search.ones, True), first.theta[-1]).theta
    for step, theta, covariance in (
        (", one step", first.theta, None),
        ("", second, pooled.covariance(problem, layout, second, first.cells, 1)),
    ):
        order, cells = layout.order(theta, first.cells, search.open)
        yield step, theta[order], None if covariance is None else covariance[np.ix_(order, order)], cells


def _sample(seed: int, task: tuple[int, int, int]) -> list[dict[str, Any]]:
    design, periods, _ = task
    data = simulate(periods, design=design, seed=int(np.random.SeedSequence([seed, *task]).generate_state(1)[0]))
    panel, (moments, dimensions, instruments) = Panel.of(data, "firm", "year"), FUNCTIONS["one-input"]
    model = clustering.Model(moments, dimensions, 3, instruments=instruments, classify_at={"rho": 0})
    rows = usable(panel, {name: panel.column(name) for name in "yv"}, model._terms)[0]
    true_cells, found = 3 * panel.attribute("true_a")[0] + panel.attribute("true_b")[0], []
    for label, stated in (
        ("", model),
        (", one dimension", replace(model, dimensions=[("intercept", "variable")], groups=9)),
    ):
        ours = estimate(stated._search(panel, rows, False), None, Options(bootstrap=0 if label else 20, seed=seed))
        fits = {"okun": (ours.theta, None if label else ours.covariance, ours.cells)}
        if not label:  # the paper's one step, with rho held at the pooled step's
            held = replace(stated, classify_at={"rho": ours.theta[-1]})._search(panel, rows, False)
            fits["okun, one step"] = (
                held.problem.fit(ours.layout, ours.theta, ours.cells, held.ones),
                None,
                ours.cells,
            )
        for step, theta, covariance, cells in _as_published(stated._search(panel, rows, True), true_cells):
            fits[f"published{step}"] = (theta, covariance, cells)
        found += [
            {"design": design, "T": periods, "method": m + label} | _scores(ours.layout, *fit, true_cells)
            for m, fit in fits.items()
        ]
    return found


def _chart(study: pd.DataFrame, title: str, columns: Mapping[str, str], methods: Sequence[str], unit: str) -> Chart:
    panels = []
    for (design, rows), (column, name) in product(study.groupby("design"), columns.items()):
        wide = rows.pivot(index="T", columns="method", values=column)
        wide = np.log10(wide) if "mse" in column else 100 * wide
        lines = [
            Line(method, wide[method].to_numpy(), "other" if place else "main") for place, method in enumerate(methods)
        ]
        panels.append(Plot(wide.index, lines, f"Design {design}: {name}", unit, "T"))
    return Chart(title, panels)


class Result(result.Result):
    """The paper has figures and no tables, so there are no cells to compare."""

    _study: pd.DataFrame
    _settings: Mapping[str, Any]

    def __init__(self, study: pd.DataFrame, settings: Mapping[str, Any]) -> None:
        vars(self).update(_study=study, _settings=settings)

    def _list_tables(self) -> Mapping[str, LazyTable]:
        caption = "Means over the samples. Unprefixed columns are the elasticity's; mse is at the level of groups."
        return {"study": LazyTable(caption, self._study.copy)}

    def _list_notes(self) -> Sequence[str]:
        few = f"With {self._settings['samples']} samples the figures are noisy. The paper takes --samples 300."
        return ["The paper's figures cannot be reproduced by its algorithm as written."] + [few] * (
            self._settings["samples"] < 100
        )

    def _list_settings(self) -> dict[str, Any]:
        return {"method": "replicate", "paper": "cheng", **self._settings}

    def _provenance(self) -> dict[str, Any]:
        return {"seed": self._settings["seed"], "data_sha256": hashlib.sha256(b"").hexdigest()}

    def _tell(self) -> Story:
        study, longest = self._study, int(self._study["T"].max())
        overview = (
            study[study["T"] == longest]
            .groupby("method", sort=False)[["mse", "unit_mse", "misclassified", "coverage"]]
            .mean()
        )
        (ours, theirs), both = (
            overview.loc[list(_TWO_STEP), "misclassified"],
            {"": "elasticity", "intercept_": "intercept"},
        )

        def chart(title: str, score: str, suffix: str | None, unit: str) -> partial[Chart]:
            methods = _TWO_STEP if suffix is None else [m + end for m in _TWO_STEP for end in ("", suffix)]
            return partial(_chart, study, title, {prefix + score: name for prefix, name in both.items()}, methods, unit)

        return Story(
            "Replication of Cheng, Schorfheide and Shao (2023)",
            f"At T = {longest}, the paper's algorithm misclassifies {theirs:.0%} of the elasticities, though it "
            f"starts from the truth. okun's default misclassifies {ours:.0%}, from no knowledge of it.",
            overview.assign(mse=np.sqrt(overview["mse"]), unit_mse=np.sqrt(overview["unit_mse"]))
            .rename(columns={"mse": "group RMSE", "unit_mse": "unit RMSE"})
            .reset_index(),
            f"900 firms, {self._settings['samples']} samples for each design and T. Shown: the elasticity at T = "
            f"{longest}.",
            {
                "misclassified": chart("Misclassified firms", "misclassified", None, "Percent"),
                "group_mse": chart("Error of the groups' values", "mse", ", one dimension", "log10 MSE"),
                "unit_mse": chart("Error of the firms' values", "unit_mse", ", one dimension", "log10 MSE"),
                "steps": chart("One step against two", "mse", ", one step", "log10 MSE"),
                "coverage": chart("Coverage of 95% intervals", "coverage", None, "Percent"),
            },
            decimals=3,
        )


def replicate(
    samples: int,
    designs: Sequence[int] = (),
    periods: Sequence[int] = (),
    seed: int = 0,
    executor: Executor | None = None,
    progress: batch.Progress | None = None,
) -> Result:
    designs, periods = sorted(set(designs or DESIGNS)), sorted(set(periods or PERIODS))
    if samples < 1 or not set(designs) <= set(DESIGNS) or not 2 <= periods[0] <= periods[-1] <= 200:
        raise ModelError("Give at least one sample, designs from 1 to 3, and periods from 2 to 200.")
    tasks = {"-".join(map(str, task)): task for task in product(designs, periods, range(samples))}
    done = batch.run(partial(_sample, seed), tasks, executor, progress)
    if done.failures:
        raise ModelError(f"A simulated sample could not be fitted. {next(iter(done.failures.values()))}")
    scores = pd.DataFrame([row for rows in done.results.values() for row in rows])
    study = scores.groupby(["design", "T", "method"], sort=False).mean()
    study = study[[*study.columns[2:], *study.columns[:2]]].reset_index()
    return Result(study, {"samples": samples, "designs": designs, "periods": periods, "seed": seed})
