"""What a user of a fitted filter should be told."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from okun.data.checks import check
from okun.data.dates import describe
from okun.errors import count, listing
from okun.filters.equations import GAP
from okun.filters.fit import Fit
from okun.numerics.statistics import autocorrelation

if TYPE_CHECKING:
    from okun.filters.result import Run


def autocorrelated(fit: Fit) -> dict[str, float]:
    """The equations on gaps whose residuals are far from white noise, with their autocorrelations."""
    found = {}
    for e, row in enumerate(fit.stated.design.rows):
        weights = fit.stated.system.weights[e]
        shocks = fit.residuals[:, e] * np.sqrt(np.where(np.isinf(weights), np.nan, weights))
        known = shocks[np.isfinite(shocks)]
        # A loose pull towards zero leaves the gap itself as its residual, and claims nothing about it.
        if GAP in row.form.parts and len(known) > 7 and np.mean(known**2) > 0.05 * fit.likelihood.scale > 1e-20:
            rho = autocorrelation(shocks)
            if rho > max(0.2, 2.5 / np.sqrt(len(known))):
                found[row.name] = rho
    return found


def _coverage(fit: Fit) -> Iterator[str]:
    for i, name in enumerate(fit.names):
        missing, unknown = np.isnan(fit.values[:, i]), fit.undetermined[:, i, GAP]
        if missing.any() and not fit.latent[i]:
            empty = f"Nothing determines its gap in {describe(unknown, fit.dates)}, so it is left empty. "
            yield (
                f"{name} is missing on {count(int(missing.sum()), 'date')} ({describe(missing, fit.dates)}), "
                f"where its trend and gap come from the model alone. {empty * bool(unknown.any())}"
                "Add the data, or narrow the sample with --start and --end."
            )
    for e, row in enumerate(fit.stated.design.rows):
        if row.at is not None and np.isnan(fit.residuals[:, e]).all():
            yield (
                f"The equation {row.name} had no effect: {row.at} lies outside the sample, or its leads and "
                "lags do. Check its dates; to judge the future, add empty rows to the data."
            )


def estimation(fit: Fit) -> Iterator[str]:
    if fit.mode is None:
        return
    names = np.array(list(fit.mode.values))
    if not fit.mode.converged:
        yield (
            "The search for the free parameters stopped short of a maximum. Give them priors, bounds or other starts. "
            "A gap that follows its own lags also needs a small gap_weight, or its likelihood has no maximum."
        )
    if fit.mode.on_bound.any():
        yield f"The estimate of {listing(names[fit.mode.on_bound])} is on a bound. Widen it, or give a prior."
    if (flat := np.isnan(fit.mode.errors) & ~fit.mode.on_bound).any():
        yield (
            f"The data do not identify {listing(names[flat])}. Give a prior or a fixed value. Only the ratios of "
            "weights matter, so fix one of them, or set scale = 1."
        )


def notes(run: "Run") -> list[str]:
    roles = run.settings.get("columns") or {role: name for m in run.models for role, name in m.columns.items()}
    found = [*check(run.table, {r: n for r, n in roles.items() if run.table.has(n)}, run.sample), *run.table.notes]
    if run.settings.get("as_published"):
        whole = [row.name for row in run.fits[0].stated.design.rows[2 * len(run.names) :] if not row.is_restriction]
        found.append(
            "These are the paper's closed form (6), which does not minimise its objective and depends on the "
            "units of the data, as do the errors and the likelihood that go with it. "
            + (f"It does not cover {listing(whole)}, which entered whole. " if whole else "")
            + "Leave out --as-published for the minimiser."
        )
    series = [one for model in run.models for one in model.series.values()]
    assumed = run.models[0].frequency or any(one.smoothing is None and one.cutoff is None for one in series)
    if run.table.periods_a_year is None and assumed:
        found.append(
            f"The data are not dated by year, quarter or month, so they were taken as "
            f"{run.models[0].frequency or 'quarterly'}. If they are not, give a smoothing or a cutoff."
        )
    for fit in run.fits:
        found.extend([*estimation(fit), *_coverage(fit)])
        if fit.likelihood.degrees_of_freedom <= 0:
            found.append("The model fits any such data exactly, so it has no standard errors. Use more data.")
    if persistent := {name: rho for fit in run.fits for name, rho in autocorrelated(fit).items()}:
        found.append(
            f"Residuals are autocorrelated: {listing(f'{n} ({r:.2f})' for n, r in persistent.items())}. The "
            "standard errors assume that they are not, so the bands are likely too narrow. Give the gap its "
            "own dynamics, as in y_gap = 0.9 * y_gap(-1), with a small gap_weight."
        )
    return found
