"""The models that users state, and `compare`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from okun import batch
from okun.data import dates as calendar
from okun.errors import ModelError, listing, suggest
from okun.uc import checks
from okun.uc import parameters as names
from okun.uc.comparison import Comparison
from okun.uc.fit import Evidence, Fit, Job, Options, fit
from okun.uc.prior import Prior, cycle_mean, scaled_to
from okun.uc.problem import Problem
from okun.uc.result import Result
from okun.uc.sample import MOST, Sample, prepare

KINDS = ("dt", "uc0", "ucur")
ANY = "any"
_NAME = re.compile(r"(?P<kind>[^:(]*)(?:\((?P<order>[0-9]{1,3})\))?(?::(?P<breaks>.*))?", re.DOTALL)


@dataclass(frozen=True)
class Model:
    """A random-walk trend plus an autoregressive cycle of order 1 to 4.

    The trend of `dt` has no shocks; those of `uc0` are independent of the cycle's, and those of `ucur` correlated.
    `breaks` are the first dates that grow at a new rate, or `"any"` for one break at an unknown date.
    """

    kind: str = "ucur"
    breaks: Sequence[Any] = ()
    _: KW_ONLY
    order: int = 2
    prior: Prior | str = "default"
    name: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise ModelError(f"There is no model {self.kind}. {suggest(self.kind, KINDS)}")
        if self.order not in (1, 2, 3, 4):
            raise ModelError(f"The cycle's order is {self.order}. Choose 1, 2, 3 or 4.")
        given = self.breaks.split(",") if isinstance(self.breaks, str) else np.atleast_1d(np.array(self.breaks, object))
        breaks = tuple(str(date).strip() for date in given)
        if len(breaks) > checks.MOST_BREAKS or (ANY in breaks and len(breaks) > 1):
            raise ModelError(f"Give at most {checks.MOST_BREAKS} break dates, or the word {ANY} alone.")
        object.__setattr__(self, "order", int(self.order))
        object.__setattr__(self, "breaks", breaks)
        object.__setattr__(self, "prior", _as_prior(self.prior))

    @classmethod
    def parse(cls, text: str, *, order: int = 2, prior: Prior | str = "default") -> "Model":
        """From a name such as `uc0`, `ucur:1973Q1,2007Q1`, `dt:any`, or `ucur(3)` for a cycle of order 3."""
        match = _NAME.fullmatch(text.strip())
        if match is None:
            raise ModelError(f"{text} is not a model's name. Write it like ucur, ucur:2007Q1 or dt:1973Q1,2007Q1.")
        breaks = () if match["breaks"] is None else match["breaks"].replace(ANY.upper(), ANY)
        return cls(match["kind"].strip().lower(), breaks, order=int(match["order"] or order), prior=prior, name=text)

    def __str__(self) -> str:
        return self.name or self._spelling

    @property
    def _spelling(self) -> str:
        return self.kind + f"({self.order})" * (self.order != 2) + f":{','.join(self.breaks)}" * bool(self.breaks)

    def fit(self, data: Any, **options: Any) -> Result:
        """Fit this model alone. The options are those of `compare`."""
        return compare(data, [self], **options)

    def loglike(
        self,
        data: Any,
        parameters: Mapping[str, Any],
        *,
        gdp: str | None = None,
        second: str | None = None,
        start: object = None,
        end: object = None,
        exclude: str | None = None,
    ) -> Any:
        """The log likelihood, with the trend integrated out, at parameters named as in the table `parameters`.

        tau0 and any drift that is left out are integrated out under the prior. The rest may be arrays of draws.
        """
        problem = self._problem(prepare(data, gdp, second, start, end, exclude), dated=True)
        likelihood, count = problem.likelihood, problem.space.count
        phi, sigma, delta = names.unnamed(parameters, self.kind, count, self.order, len(self.breaks) + 1)
        stated = np.column_stack(likelihood.prior[:2])[: len(delta)]
        stated = np.where(np.isnan(delta)[:, None], stated, np.outer(delta, [1, 0])).reshape(count, -1, 2)
        values = replace(likelihood, level_prior=stated[:, 0], drift_prior=stated[:, 1:])(phi, sigma)
        return values if any(np.ndim(value) for value in parameters.values()) else float(values[0])

    def simulate(
        self, periods: int, parameters: Mapping[str, float], *, start: str = "1960Q1", seed: int = 0
    ) -> pd.DataFrame:
        """`gdp` in levels, with its `trend` and `gap` in 100 x log; and `second`, if the parameters describe one."""
        from scipy.signal import lfilter

        if not 1 < periods <= MOST:
            raise ModelError(f"periods is {periods}. Simulate from 2 to {MOST:,} dates.")
        dates = pd.period_range(calendar.to_periods([start], "start")[0], periods=periods, name="date")
        count = 2 if self.kind == "ucur" and "with_phi1" in parameters else 1
        phi, sigma, delta = names.unnamed(parameters, self.kind, count, self.order, len(self.breaks) + 1)
        if ANY in self.breaks or np.isnan(delta).any():
            raise ModelError("A simulation needs dated breaks, tau0 and each drift (mu1, mu2, ...). Give them.")
        regime = np.searchsorted(checks.break_rows(self.breaks, dates), np.arange(periods), side="right")
        shocks = np.random.default_rng(seed).multivariate_normal(np.zeros(2 * count), sigma[0], periods).T
        delta = delta.reshape(count, -1)
        trends = delta[:, :1] + np.cumsum(delta[:, 1 + regime] + shocks[count:], axis=1)
        cycles = np.array([lfilter([1], np.r_[1, -phi[0, i]], shocks[i]) for i in range(count)])
        columns = {"gdp": np.exp((trends[0] + cycles[0]) / 100), "trend": trends[0], "gap": cycles[0]}
        return pd.DataFrame(columns | ({"second": trends[1] + cycles[1]} if count == 2 else {}), index=dates)

    def _problem(self, sample: Sample, dated: bool = False) -> Problem:
        """Only the correlated model takes the second series. The others describe GDP alone, on the same dates."""
        values, prior = sample.values if self.kind == "ucur" else sample.values[:, :1], _as_prior(self.prior)
        if ANY in self.breaks and (dated or values.shape[1] > 1):
            raise ModelError(
                f"{self} has an unknown break date, which only the default fit of one series allows. Date it."
            )
        rows = None if ANY in self.breaks else checks.break_rows(self.breaks, sample.dates)
        return Problem.build(values, self.kind, rows, cycle_mean(prior, self.order), scaled_to(prior, values))


def _as_prior(prior: Prior | str) -> Prior:
    return prior if isinstance(prior, Prior) else Prior.preset(prior)


def _jobs(models: Sequence[Model], sample: Sample, dated: bool) -> tuple[list[Job], dict[str, str]]:
    """One for each model, and for each break at any date the same model without. Also the latter's name for each."""
    jobs: dict[tuple[Any, ...], Job] = {}
    unbroken = {}
    for model in models:
        problem = model._problem(sample, dated)
        key = (model.kind, model.order, problem.any_break, problem.likelihood.breaks)
        if key in jobs or str(model) in [job.name for job in jobs.values()]:
            raise ModelError(f"{model} is listed twice, which would double its prior odds. List each model once.")
        jobs[key] = Job(str(model), problem)
    for model in models:
        if ANY in model.breaks:
            plain = replace(model, breaks=(), name="")
            job = Job(str(plain), plain._problem(sample), listed=False)
            unbroken[str(model)] = jobs.setdefault((model.kind, model.order, False, ()), job).name
    return list(jobs.values()), unbroken


def compare(
    data: Any,
    models: Iterable[Model | str] | str | None = None,
    *,
    gdp: str | None = None,
    second: str | None = None,
    prior: Prior | str | None = None,
    order: int = 2,
    start: object = None,
    end: object = None,
    exclude: str | None = None,
    error: float = 0.02,
    horizon: int | None = None,
    as_published: bool = False,
    keep_paths: bool = False,
    seed: int = 0,
    executor: Executor | None = None,
    progress: batch.Progress | None = None,
) -> Result:
    """Fit trend-cycle models, weigh them by their marginal likelihoods, and average their gaps.

    `gdp` names a column of levels; without it, `data` is one series that is 100 x log already. `second` is a column
    or an expression, which makes each `ucur` bivariate. `models` are `Model`s or their names: by default the three
    kinds, with and without a break at any date. `order` applies to names, and `prior` to every model.

    `error` is the numerical error of each log marginal likelihood, and `horizon` the forecasts' length (by default,
    three years). `as_published` draws by the paper's Gibbs sampler. `progress` is told of each finished model.
    """
    sample = prepare(data, gdp, second, start, end, exclude)
    if models is None:
        models = [*KINDS, *(f"{kind}:{ANY}" for kind in KINDS if second is None and not as_published)]
    given = [models] if isinstance(models, str | Model) else list(models)
    priors = {_as_prior(prior)} if prior else {_as_prior(m.prior) for m in given if isinstance(m, Model)} or {Prior()}
    if not given or len(priors) > 1:
        raise ModelError("Give at least one model, and the same prior to all: Bayes factors depend on its bounds.")
    (shared,) = priors
    stated = [replace(m if isinstance(m, Model) else Model.parse(str(m), order=order), prior=shared) for m in given]
    if second is not None and all(model.kind != "ucur" for model in stated):
        raise ModelError(f"Only ucur can use {second}, and the models are {listing(stated)}. Add --model ucur.")
    options = Options(error, as_published, 3 * sample.a_year if horizon is None else horizon, keep_paths, seed)
    settings = scaled_to(shared, sample.values)
    checks.options(options)
    checks.prior_suits(settings, sample)
    jobs, unbroken = _jobs(stated, sample, as_published)
    done = batch.each(partial(fit, options, sample.observed[:, 0]), jobs, executor, progress)
    fits = {one.job.name: one for one in done if isinstance(one, Fit)}
    evidence = {
        job.name: one if isinstance(one, Evidence) else one.evidence for job, one in zip(jobs, done, strict=True)
    }
    return Result(Comparison(sample, fits, {n: evidence[p] for n, p in unbroken.items()}, settings, options, exclude))
