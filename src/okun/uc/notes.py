"""What a user of a trend-cycle comparison should be told."""

from collections.abc import Iterator

import numpy as np

from okun.data.dates import describe
from okun.data.episodes import episodes
from okun.errors import count, listing
from okun.uc.comparison import Comparison

_SURPRISE = 3.5  # prior standard deviations
_MATTERS = 0.01  # a model's probability


def _unreliable(comparison: Comparison) -> Iterator[str]:
    doubts = {name: fit.doubts for name, fit in comparison.fits.items()}
    doubts |= {f"{name} without its break": evidence.doubts for name, evidence in comparison.unbroken.items()}
    remedy = "Compare a run with another --seed, or try a simpler model."
    if comparison.options.as_published:
        remedy = "The paper's sampler mixes slowly: leave out --as-published."
    for name, reasons in doubts.items():
        if reasons:
            yield f"The run of {name} is unreliable: {listing(reasons)}. Do not quote it. {remedy}"


def _bounds(comparison: Comparison) -> Iterator[str]:
    """The posterior presses on a bound if it is denser just below it than the uniform prior."""
    for variance in ("var_c", "var_tau"):
        bound = comparison.prior[f"{variance}_bound"]
        pressing = [
            name
            for name, fit in comparison.fits.items()
            if fit.job.problem.space.bounds
            and variance in fit.posterior.draws
            and (fit.posterior.draws[variance] > 0.95 * bound).mean() > 0.05
        ]
        if pressing:
            yield (
                f"In {listing(pressing)}, {variance} presses on its prior's bound of {bound:.3g}, which holds it "
                f"down. See what changes with --set {variance}_bound={2 * bound:.3g}; that moves Bayes factors too."
            )


def _conflicts(comparison: Comparison) -> Iterator[str]:
    found = {}
    for name, probability in reversed(comparison.probabilities.items()):
        for parameter, estimate in comparison.fits[name].posterior.estimates.items():
            setting = parameter.rstrip("0123456789").replace("mu", "drift").replace("tau", "tau0")
            if f"{setting}_mean" in comparison.prior and probability > _MATTERS:
                mean, variance = comparison.prior[f"{setting}_mean"], comparison.prior[f"{setting}_variance"]
                if abs(estimate.mean - mean) > _SURPRISE * np.sqrt(variance):
                    found[setting] = (
                        f"The data contradict the prior: in {name}, {parameter} is {estimate.mean:.4g}, against a "
                        f"prior mean of {mean:.4g} with a standard deviation of {np.sqrt(variance):.3g}. Use the "
                        f"default prior, or change {setting}_mean or {setting}_variance with --set."
                    )
    yield from found.values()


def _data(comparison: Comparison) -> Iterator[str]:
    sample = comparison.sample
    if (unusual := episodes(sample.values[:, 0], sample.a_year)).any():
        spans = describe(unusual, sample.dates, most=len(unusual))
        yield (
            f"GDP's movements in {spans} are extreme, far outside what normal shocks allow, and they distort the "
            f"split between trend and cycle. If they were passing events, add --exclude {spans.replace(' ', '')}."
        )
    if sample.excluded.any():
        yield (
            f"The data of {describe(sample.excluded, sample.dates)} were treated as missing; the gap there is GDP's "
            "distance from the trend. Leave out --exclude to use them."
        )
    for name, missing in zip(sample.names, np.isnan(sample.observed).T, strict=True):
        if missing.any():
            yield (
                f"{name} is missing on {count(int(missing.sum()), 'date')} ({describe(missing, sample.dates)}), "
                "which the models integrate out. Add the data if you have them."
            )
    if sample.table.periods_a_year and len(sample.dates) < 15 * sample.a_year:
        yield "The sample is under fifteen years, so the prior decides much of the answer. Use a longer one if you can."


def notes(comparison: Comparison) -> list[str]:
    found = [*_unreliable(comparison), *_conflicts(comparison), *_data(comparison), *_bounds(comparison)]
    return [*found, *comparison.sample.notes]
