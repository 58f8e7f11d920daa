"""The whole estimator: choose the groups, classify, pool, and measure the error."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from okun.clustering import diagnostics, pooled, resampling
from okun.clustering.layout import Layout
from okun.clustering.linear import RHO_LIMIT, LinearProblem
from okun.clustering.problem import Minimum
from okun.clustering.rows import Rows
from okun.clustering.search import Partition, Search
from okun.clustering.selection import Candidate, Groups, select
from okun.errors import ModelError
from okun.numerics.arrays import Bools, Floats, Ints

STABLE = 0.7  # the adjusted Rand index between searches, above which they found the same groups
_SAMPLE = 10_000  # units, on which a larger panel is searched and bootstrapped
_RHO_JUMP = 0.15


@dataclass(frozen=True)
class Options:
    errors: str = "clustered"
    lags: int = 2
    bootstrap: int = 60
    near: float | None = None
    as_published: bool = False
    seed: int = 0

    def __post_init__(self) -> None:
        if self.errors not in ("clustered", "hac") or not 0 <= self.lags <= 100:
            raise ModelError("The errors are clustered, or hac with 0 to 100 lags. Choose one of those.")
        if self.bootstrap and not 10 <= self.bootstrap <= 100_000:
            raise ModelError("Give from 10 to 100,000 bootstrap samples, or 0 to treat the memberships as known.")
        if self.near is not None and not abs(self.near) <= 1:
            raise ModelError(f"rho cannot be near {self.near}. Give a number from -1 to 1.")


@dataclass(frozen=True)
class Estimate:
    layout: Layout
    rows: Rows
    first: Partition  # the minimiser of (2.6)
    second: Minimum  # the pooled step
    theta: Floats  # the same, less its bias if that could be measured
    covariance: Floats
    conditional: Floats  # the covariance, were the memberships known
    minima: list[Minimum]
    has_rho: bool
    estimated: list[int]  # the dimensions whose memberships were not given
    resampled: bool
    corrected: bool
    stability: Floats  # between searches, in each of those dimensions
    scores: dict[Groups, tuple[float, float]]  # each candidate's criterion and score
    autocorrelations: Floats
    short_units: int
    singular_units: int

    @property
    def cells(self) -> Ints:
        return self.first.cells


def _sampled(search: Search, seed: int) -> tuple[Search, Bools | slice]:
    problem = search.problem
    if len(problem.rows) <= _SAMPLE:
        return search, slice(None)
    chosen = np.random.default_rng(seed).permutation(len(problem.rows)) < _SAMPLE
    known = {d: groups[chosen] for d, groups in search.known.items()}
    return replace(search, problem=problem.on(problem.rows.of_units(chosen), chosen), known=known), chosen


def _pool(search: Search, first: Partition, near: float | None) -> tuple[Minimum, list[Minimum]]:
    minima = search.problem.pooled(search.layout, first.theta, first.cells, search.ones, True)
    return pooled.nearest(minima, first.theta[-1] if near is None else near), minima


def _attempt(sample: Search, options: Options, groups: Groups) -> Candidate:
    search, random = replace(sample, layout=sample.layout.with_groups(groups)), np.random.default_rng(options.seed)
    if not options.as_published:
        ends = search.explore(random)
        return Candidate(ends, float(np.log(max(ends[0].value, 1e-300) * np.prod(groups))))
    ends = search.explore_as_published(random)
    second = _pool(search, ends[0], options.near)[0]
    return Candidate(ends, pooled.bic(search.problem, search.layout, second.theta, ends[0].cells))


def _stability(search: Search, ends: list[Partition]) -> Floats:
    best, *others = (search.layout.members[end.cells] for end in ends)
    return np.array([np.median([diagnostics.adjusted_rand(best[:, d], o[:, d]) for o in others]) for d in search.open])


def estimate(search: Search, choose: str | None, options: Options, executor: Executor | None = None) -> Estimate:
    """`choose` is `auto` or `equal`, or None to keep the layout's numbers of groups."""
    problem, (sample, chosen) = search.problem, _sampled(search, options.seed)
    free, attempt = (
        [d for d in range(len(search.layout.groups)) if d not in search.known],
        partial(_attempt, sample, options),
    )
    groups, fewest = search.layout.groups, tuple(1 if d in free else n for d, n in enumerate(search.layout.groups))
    if choose:
        tried = select(attempt, fewest, free, len(problem.rows), choose == "equal")
        groups = min(tried, key=lambda candidate: tried[candidate].score)
    else:
        tried = {candidate: attempt(candidate) for candidate in dict.fromkeys([fewest, groups])}
    layout, ends = search.layout.with_groups(groups), tried[groups].ends
    search, sample, first = replace(search, layout=layout), replace(sample, layout=layout), ends[0]
    if len(first.cells) < len(problem.rows):
        first = search.descend(first.theta)
    cells, (second, minima) = first.cells, _pool(search, first, options.near)
    conditional = pooled.covariance(
        problem, layout, second.theta, cells, options.lags if options.errors == "hac" else None
    )
    has_rho = isinstance(problem, LinearProblem) and problem.moments.lagged_response is not None
    theta, covariance, stability, corrected = second.theta, conditional, _stability(search, ends), False
    if resampled := bool(search.open and options.bootstrap and not options.as_published):
        part = first._replace(cells=cells[chosen])
        covariance = resampling.bootstrap(sample, part, theta, options.bootstrap, options.seed, executor)
        bias = resampling.half_panel_bias(search, first, theta)
        covariance = covariance * len(part.cells) / len(cells) + np.outer(bias, bias)
        covariance[np.isnan(conditional)] = np.nan
        jumped = has_rho and (abs(bias[-1]) > _RHO_JUMP or abs(theta[-1] - bias[-1]) >= RHO_LIMIT)
        corrected = bool(stability.min() >= STABLE and not jumped)
        theta = theta - bias * corrected
    found = Estimate(
        layout,
        problem.rows,
        first,
        second,
        theta,
        covariance,
        conditional,
        minima,
        has_rho,
        search.open,
        resampled,
        corrected,
        stability,
        {candidate: (one.ends[0].value, one.score) for candidate, one in tried.items()},
        diagnostics.autocorrelations(problem, second.theta[layout.index], cells),
        int((problem.rows.sizes <= len(problem.basis)).sum()),
        diagnostics.singular_units(problem),
    )
    return _relabelled(found)


def _relabelled(found: Estimate) -> Estimate:
    """Groups are numbered by their final values, smallest first."""
    order, cells = found.layout.order(found.theta, found.cells, found.estimated)
    minima = [Minimum(minimum.theta[order], minimum.value) for minimum in (found.second, *found.minima)]
    return replace(
        found,
        first=Partition(found.first.theta[order], cells, found.first.value),
        second=minima[0],
        minima=minima[1:],
        theta=found.theta[order],
        covariance=found.covariance[np.ix_(order, order)],
        conditional=found.conditional[np.ix_(order, order)],
    )
