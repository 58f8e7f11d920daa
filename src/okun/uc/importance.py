"""Cross-entropy importance sampling, run to a stated numerical error. Every loop is bounded.

A population is first tempered from a broad density to the posterior, which finds its modes and tails. A Student-t
mixture is fitted to it, and refitted to its own weighted draws. Fresh draws then give the marginal likelihood.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from okun.errors import ModelError
from okun.numerics.arrays import Floats, Ints
from okun.uc.mixture import Mixture, log_sum, normalised

Target: TypeAlias = Callable[[Floats], Floats]  # the log of prior times likelihood

_TOLERABLE = 0.03  # the error after the least number of draws
_FREEDOM = 12.0
_MAX_STAGES = 60
_MAX_ATTEMPTS = 6


@dataclass(frozen=True)
class Effort:
    particles: int
    components: int
    moves: int  # Metropolis steps a stage
    rounds: int  # of refitting
    batch: int  # draws in a round
    least: int  # draws behind the estimate

    @classmethod
    def suited_to(cls, dimension: int) -> "Effort":
        if dimension <= 3:
            return cls(500, 4, 1, 1, 2500, 16_000)
        if dimension <= 7:
            return cls(1000, 12, 1, 3, 4000, 16_000)
        return cls(4000, 24, 4, 6, 20_000, 60_000)


@dataclass(frozen=True)
class Weighted:
    points: Floats
    log_weights: Floats

    @property
    def weights(self) -> Floats:
        return normalised(self.log_weights)

    @property
    def log_ml(self) -> float:
        return float(log_sum(self.log_weights) - np.log(len(self.points)))

    @property
    def nse(self) -> float:
        return float(np.std(self.weights) * np.sqrt(len(self.points)))

    @property
    def heaviest_share(self) -> float:
        """Of the estimate's variance, the share due to one draw. If it is large, so is the error of the error."""
        squares = self.weights**2
        return float(squares.max() / squares.sum())

    def joined(self, other: "Weighted") -> "Weighted":
        return Weighted(np.vstack([self.points, other.points]), np.r_[self.log_weights, other.log_weights])


def resample(weights: Floats, size: int, random: np.random.Generator) -> Ints:
    """Systematic resampling."""
    cumulative = np.cumsum(weights)
    return np.asarray(np.searchsorted(cumulative, (random.random() + np.arange(size)) / size * cumulative[-1]))


def _next_power(rise: Floats, room: float) -> float:
    """The largest step in the tempering power that keeps half of the population's effective size."""
    rise = rise[np.isfinite(rise)]
    steps = room * 0.7 ** np.arange(48)
    weights = np.exp(np.outer(steps, rise[:500] - rise[:500].max()))
    enough = weights.sum(axis=1) ** 2 >= 0.4 * weights.shape[1] * (weights**2).sum(axis=1)
    return float(steps[enough.argmax() if enough.any() else -1])


class _Population:
    """Particles on the path broad^(1 - power) x target^power."""

    def __init__(self, target: Target, dimension: int, size: int, random: np.random.Generator) -> None:
        self.target, self.random, self.broad = target, random, Mixture.broad(dimension)
        self.points = self.broad.sample(size, random)
        self.base, self.height = self.broad.log_density(self.points), target(self.points)
        self.power, self.stride = 0.0, 1 / np.sqrt(dimension)
        if not np.isfinite(self.height).any():
            raise ModelError(
                "The likelihood is zero wherever the prior was tried. Check the prior and the data's units."
            )

    def heat(self, finish: bool) -> None:
        step = 1 - self.power if finish else _next_power(self.height - self.base, 1 - self.power)
        self.power = 1.0 if step == 1 - self.power else self.power + step
        kept = resample(normalised(step * (self.height - self.base)), len(self.points), self.random)
        kept = self.random.permutation(kept)
        self.points, self.base, self.height = self.points[kept], self.base[kept], self.height[kept]

    def _metropolis(self, proposed: Floats, correction: Floats | float) -> float:
        base, height = self.broad.log_density(proposed), self.target(proposed)
        gain = (1 - self.power) * (base - self.base) + self.power * (height - self.height) + correction
        taken = gain > -self.random.exponential(size=len(gain))
        self.points[taken], self.base[taken], self.height[taken] = proposed[taken], base[taken], height[taken]
        return float(taken.mean())

    def jump(self, mixture: Mixture) -> None:
        proposed = mixture.sample(len(self.points), self.random)
        self._metropolis(proposed, mixture.log_density(self.points) - mixture.log_density(proposed))

    def walk(self) -> None:
        """Differential evolution: a step along the line between two other particles."""
        a, b = self.random.integers(len(self.points), size=(2, len(self.points)))
        stride = self.stride * np.exp(self.random.normal(size=(len(a), 1)) / 2)
        self.stride *= np.exp(self._metropolis(self.points + stride * (self.points[a] - self.points[b]), 0.0) - 0.3)


def _explore(target: Target, dimension: int, effort: Effort, random: np.random.Generator) -> Mixture:
    population = _Population(target, dimension, effort.particles, random)
    equal = np.ones(effort.particles)
    mixture = Mixture.scattered(population.points, max(2, effort.components // 3), _FREEDOM, random)
    for stage in range(_MAX_STAGES):
        population.heat(finish=stage == _MAX_STAGES - 1)
        mixture = mixture.refit(population.points, equal, 3)
        for _ in range(effort.moves):
            population.jump(mixture)
            population.walk()
        if population.power == 1:
            break
    return Mixture.scattered(population.points, effort.components, _FREEDOM, random).refit(population.points, equal, 8)


def _draw(target: Target, mixture: Mixture, size: int, random: np.random.Generator) -> Weighted:
    """From the mixture, with defensive shares of a wider copy and of the broad density."""
    dimension = mixture.means.shape[1]
    factor, wide, broad = (3.0, 0.35, 0.1) if dimension <= 7 else (2.0, 0.25, 0.02)
    proposal = mixture.blend(mixture.widened(factor, 4.0), wide).blend(Mixture.broad(dimension), broad)
    points = proposal.sample(size, random)
    return Weighted(points, target(points) - proposal.log_density(points))


def _refit(mixture: Mixture, sample: Weighted, size: int, random: np.random.Generator) -> Mixture:
    weights = sample.weights
    weights = np.minimum(weights, 1 / np.sqrt(len(weights)))  # truncated as by Ionides (2008), for the fit alone
    chosen, counts = np.unique(resample(weights, size, random), return_counts=True)
    return mixture.refit(sample.points[chosen], counts.astype(np.float64), 6)


def integrate(target: Target, dimension: int, error: float, most: int, random: np.random.Generator) -> Weighted:
    """Weighted draws whose `log_ml` has a numerical error of `error`, unless `most` draws do not suffice."""
    effort = Effort.suited_to(dimension)
    mixture = _explore(target, dimension, effort, random)
    for _ in range(effort.rounds):
        mixture = _refit(mixture, _draw(target, mixture, effort.batch, random), effort.batch, random)
    for attempt in range(_MAX_ATTEMPTS):
        sample = _draw(target, mixture, effort.least, random)
        # Weights this uneven mark a region that the mixture missed. Learn it, and start afresh.
        if attempt == _MAX_ATTEMPTS - 1 or sample.nse < _TOLERABLE:
            break
        mixture = _refit(mixture, sample, effort.least, random)
    while sample.nse > error and len(sample.points) < most:
        wanted = min(len(sample.points) * (1.1 * (sample.nse / error) ** 2 - 1), len(sample.points))
        sample = sample.joined(_draw(target, mixture, int(max(wanted, effort.batch)), random))
    return sample
