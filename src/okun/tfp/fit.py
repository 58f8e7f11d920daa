"""Fit the models to one industry, and set the outcome down as the columns of tables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from scipy.special import chdtrc

from okun.numerics.arrays import Floats
from okun.numerics.statistics import Z90
from okun.tfp import em, paths, ratios, search
from okun.tfp.database import Industry
from okun.tfp.elasticities import curvature, elasticities
from okun.tfp.inference import Errors, standard_errors
from okun.tfp.search import Optimum
from okun.tfp.system import LOST, Coefficients, Sampling, System

Columns: TypeAlias = dict[str, Any]
Outcome: TypeAlias = dict[str, Columns]  # by table

_LAGS = 4


@dataclass(frozen=True)
class Plan:
    models: Mapping[str, Mapping[str, float]]  # what each kind holds fixed
    sampling: Sampling
    em: bool
    seed: int


def _append(outcome: Outcome, table: str, **columns: Any) -> None:
    """A scalar is repeated down the new rows."""
    arrays = np.broadcast_arrays(*(np.atleast_1d(values) for values in columns.values()))
    for name, values in zip(columns, arrays, strict=True):
        outcome.setdefault(table, {}).setdefault(name, []).extend(values.ravel().tolist())


def _whiteness(series: list[Floats]) -> float:
    """The smallest of the equations' Ljung-Box p-values, times their number."""
    values = []
    for errors in series:
        n, centred = len(errors), errors - errors.mean()
        terms = [(centred[k:] @ centred[:-k] / (centred @ centred)) ** 2 / (n - k) for k in range(1, _LAGS + 1)]
        values.append(chdtrc(_LAGS, n * (n + 2) * sum(terms)))
    return float(min(1.0, min(values) * len(values)))


def _weak(optimum: Optimum, values: Mapping[str, float], errors: Errors) -> Iterator[str]:
    yield from (name for name in errors.unidentified if not name.startswith("R"))
    yield from (n for n in ("phi1", "psi1") if n in values and errors.named[n] > abs(values[n]))
    if optimum.scales[-4] and optimum.scales[-3] and (abs(values["rho"]) < Z90 * errors.named["rho"]):
        yield from ("q1", "h")


def _growth(outcome: Outcome, optimum: Optimum, given: Coefficients, plug_in: bool) -> Floats:
    """The components and the states. Returns the innovations."""
    system, (states, errors, innovations) = optimum.system, paths.smoothed(optimum)
    keys = {"model": optimum.kind, "date": np.asarray(system.accounts.years.year)[LOST:]}
    mean, low, high = (100 * values for values in (paths.plug_in if plug_in else paths.averaged)(optimum))
    measured, cyclical = 100 * system.data[-1], 100 * given.delta * system.data[-2]
    biased = 100 * system.kappa * system.accounts.log_prices[LOST:] @ given.c
    parts = {"measured": measured, "structural": mean, "cyclical": cyclical}
    parts |= {"structural_low": low, "structural_high": high}
    _append(outcome, "components", **keys, **parts, biased=biased, remainder=measured - mean - cyclical - biased)
    _append(outcome, "states", **keys, mu=states[0], beta=states[1], mu_se=errors[0], beta_se=errors[1])
    return innovations


def _costs(outcome: Outcome, optimum: Optimum, given: Coefficients, errors: Errors) -> int:
    """The elasticities and the curvature. Returns the number of years that break concavity."""
    accounts, names = optimum.system.accounts, np.array(optimum.system.accounts.names)
    found = elasticities(given.b, errors.b, accounts.shares[LOST:].mean(axis=0))
    _append(outcome, "elasticities", model=optimum.kind, input=names[:, None], price_of=names, **found)
    fitted = (given.a + np.outer(accounts.trend, given.c) + accounts.log_prices @ given.b)[LOST:]
    shares = np.column_stack([fitted, 1 - fitted.sum(axis=1)])
    largest = curvature(given.b, shares)
    concave = (largest <= 0) & (shares > 0).all(axis=1)
    keys = {"model": optimum.kind, "date": np.asarray(accounts.years.year)[LOST:]}
    _append(outcome, "concavity", **keys, concave=concave, eigenvalue=largest, smallest_share=shares.min(axis=1))
    return int((~concave).sum())


def _describe(outcome: Outcome, optimum: Optimum, best: Optimum, q2: tuple[float, float], plug_in: bool) -> None:
    """`optimum` is the estimate, and `best` the maximum; they differ under EM."""
    system = optimum.system
    given, errors = system.coefficients(optimum.x, optimum.rho_limit), standard_errors(optimum)
    values, residuals = given.named(system.adjustment, system.joint), list(system.residuals(optimum.x)[:-1])
    estimates = {"parameter": list(values), "estimate": list(values.values()), "se": list(errors.named.values())}
    _append(outcome, "parameters", model=optimum.kind, **estimates)
    if system.joint:
        residuals.append(_growth(outcome, optimum, given, plug_in))
    _append(
        outcome,
        "fits",
        model=optimum.kind,
        loglike=optimum.loglike,
        start=system.accounts.years[LOST].year,
        end=system.accounts.years[-1].year,
        base=system.accounts.base,
        q2_low=q2[0],
        q2_high=q2[1],
        on_boundary=" ".join(optimum.at_zero + ["rho"] * optimum.rho_on_bound),
        weak=" ".join(dict.fromkeys(_weak(optimum, values, errors))),
        rival_gap=best.heights[0] - best.heights[1] if len(best.heights) > 1 else np.nan,
        below_maximum=max(best.loglike - optimum.loglike, 0.0),
        autocorrelation_p=_whiteness(residuals),
        years_not_concave=_costs(outcome, optimum, given, errors),
        stable=system.is_stable(optimum.x),
    )


def _inputs(outcome: Outcome, system: System) -> None:
    accounts = system.accounts
    series = {f"s{i + 1}": values for i, values in enumerate(accounts.shares.T)}
    series |= {f"lnp{i + 1}": values for i, values in enumerate(accounts.log_prices.T)}
    series |= {"tc": accounts.tfp_growth, "dy": system.cycle} if accounts.tfp_growth is not None else {}
    _append(outcome, "inputs", date=np.asarray(accounts.years.year), **series, t=accounts.trend)
    for note in accounts.notes:
        _append(outcome, "remarks", note=note)


def fit(plan: Plan, industry: Industry) -> Outcome:
    system, outcome = System.build(industry, plan.sampling), Outcome()
    system.check()
    bases, without_q2 = search.first_fits(system), {}
    free: dict[str, Optimum] = {}
    for kind, hold in plan.models.items():
        best, q2 = search.maximise(system, kind, bases, hold), (np.nan, np.nan)
        if best.scales[-2]:
            best, without_q2[kind], q2 = search.profiled(best)
        free |= {} if hold else {kind: best}
        estimate = best
        if plan.em:
            estimate, heights = em.iterate(best, bases[0], hold)
            _append(outcome, "iterations", model=kind, iteration=np.arange(len(heights)), loglike=heights)
        _describe(outcome, estimate, best, q2, plan.sampling.as_published or bool(hold))
    for test in ratios.tests(free, without_q2, plan.seed):
        _append(outcome, "tests", **test._asdict())
    _inputs(outcome, system)
    return {table: {name: np.array(cells) for name, cells in columns.items()} for table, columns in outcome.items()}
