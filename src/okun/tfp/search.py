"""Maximum likelihood from several starts, and the profile interval for q2."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.optimize import brentq

from okun.errors import DataError
from okun.numerics.arrays import Floats
from okun.numerics.statistics import Z90
from okun.tfp import objective
from okun.tfp.system import System

RHO_LIMITS = {"shares": 0.0, "deterministic": 1.0, "restricted": 1.0, "unrestricted": 0.99}
PLACES = {"rho": -4, "q1": -3, "q2": -2, "h": -1}
_ANGLES = (0.1, 0.6, 1.3, 2.2, 3.0)
_RHOS = (-0.92, -0.65, -0.3, 0.15, 0.55, 0.9)
# The square roots of q1, q2 and h, against that of the noise in a first fit.
_MIXES = ((0.15, 0.02, 1.0), (1.0, 0.03, 0.15), (0.5, 0.25, 0.7), (0.2, 0.8, 0.2))
_DISTINCT = 1e-4  # log points


@dataclass(frozen=True)
class Optimum:
    system: System
    kind: str
    scales: Floats  # zero for the parameters that are held
    modes: Floats  # the distinct local maxima, best first
    heights: Floats

    @property
    def x(self) -> Floats:
        return np.asarray(self.modes[0])

    @property
    def loglike(self) -> float:
        return float(self.heights[0])

    @property
    def rho_limit(self) -> float:
        return RHO_LIMITS[self.kind]

    @property
    def theta(self) -> Floats:
        return np.asarray(np.r_[self.rho_limit * np.sin(self.x[-4]), self.x[-3:] ** 2])

    @property
    def at_zero(self) -> list[str]:
        return [name for name in ("q1", "q2", "h") if self.scales[PLACES[name]] and not self.x[PLACES[name]]]

    @property
    def rho_on_bound(self) -> bool:
        return bool(self.scales[-4] and abs(self.theta[0]) == self.rho_limit)


def _climb(system: System, kind: str, starts: Floats, scales: Floats) -> tuple[Floats, Floats]:
    points = np.array(starts, ndmin=2)
    heights = objective.climb(points, scales, system.data, system.code, RHO_LIMITS[kind])
    order = np.argsort(-heights)
    order = order[np.isfinite(heights[order])]
    if not len(order):
        raise DataError("An equation fits the data exactly, so the likelihood has no maximum. Check the columns.")
    if system.stable:
        order = np.array([p for p in order if system.is_stable(points[p])] or order)
    order = order[np.diff(heights[order], prepend=np.inf) < -_DISTINCT]
    return points[order], heights[order]


def holding(system: System, kind: str, hold: Mapping[str, float], starts: Floats) -> tuple[Floats, Floats]:
    """The starts and the scales, with what the specification or the user fixes."""
    fixed: dict[int, float] = {} if kind == "unrestricted" else {-4: np.pi / 2}
    if kind == "deterministic":
        fixed |= {-3: 0.0, -2: 0.0, -5 - system.m: 0.0}
    for name, value in hold.items():
        fixed[PLACES[name]] = np.arcsin(value / RHO_LIMITS[kind]) if name == "rho" else np.sqrt(value)
    starts, scales = np.array(starts, ndmin=2), system.scales.copy()
    starts[:, list(fixed)], scales[list(fixed)] = list(fixed.values()), 0
    return starts, scales


def _least_squares(system: System, angle: float, sign: int) -> Floats:
    """A start: each share equation on its own, then made symmetric."""
    m, data = system.m, system.data
    now, lagged, shares, changes = data[1 : 4 * m + 1].reshape(4, m, -1)
    prices = now + lagged if system.adjustment == "static" else np.cos(angle) * now + np.sin(angle) * lagged
    fits = np.array(
        [
            np.linalg.lstsq(np.vstack([data[0], -shares[i], prices]).T, changes[i] - changes[i].mean())[0]
            for i in range(m)
        ]
    )
    psi = 1.0 if system.adjustment == "static" else sign * float(np.clip(sign * fits[:, 1].mean(), 0.05, 1.5))
    g = (fits[:, 2:] + fits[:, 2:].T) / 2
    own = {"static": [], "diagonal": [psi, angle], "full": np.r_[psi * np.eye(m).ravel(), np.cos(angle) * g.ravel()]}
    g = g * np.sin(angle) / psi if system.adjustment == "full" else g
    shared = np.r_[changes.mean(axis=1), fits[:, 0] / psi, g[np.triu_indices(m)], own[system.adjustment]]
    return np.asarray(np.r_[shared, np.zeros(m + 4), data[-1].std()])


def first_fits(system: System) -> Floats:
    """The best maxima with a constant slope in TFP growth, from which every specification starts."""
    kind = "restricted" if system.joint else "shares"
    starts = np.array([_least_squares(system, angle, sign) for angle in _ANGLES for sign in (1, -1)])
    modes, heights = _climb(system, kind, *holding(system, kind, {"q1": 0, "q2": 0}, starts))
    return np.asarray(modes[heights > heights[0] - 8][:3])


def _varied(base: Floats, kind: str) -> Floats:
    if kind in ("shares", "deterministic"):
        return base[None]
    trials = list(product(_RHOS if kind == "unrestricted" else (1,), _MIXES))
    starts = np.tile(base, (len(trials), 1))
    starts[:, -4:] = [(np.arcsin(rho), *(abs(base[-1]) * np.array(mix))) for rho, mix in trials]
    return np.vstack([starts, base]) if kind == "restricted" else starts


def _settle(system: System, kind: str, x: Floats, height: float, scales: Floats) -> tuple[Floats, float]:
    """The climb only approaches a boundary. Put a parameter on it where that costs nothing."""
    for place in (-1, -2, -3, -4):
        if scales[place]:
            trial = x.copy()
            trial[place] = np.copysign(np.pi / 2, np.sin(x[-4])) if place == -4 else 0.0
            if system.loglike(trial, RHO_LIMITS[kind]) > height - 1e-7:
                x = trial
    return x, system.loglike(x, RHO_LIMITS[kind])


def maximise(system: System, kind: str, bases: Floats, hold: Mapping[str, float]) -> Optimum:
    starts, scales = holding(system, kind, hold, np.vstack([_varied(base, kind) for base in bases]))
    modes, heights = _climb(system, kind, starts, scales)
    if kind in ("restricted", "unrestricted"):  # the share equations may have moved, so vary the rest once more
        again = modes[0].copy()
        again[-1] = np.linalg.norm(again[-3:])
        more, _ = holding(system, kind, hold, _varied(again, kind))
        modes, heights = _climb(system, kind, np.vstack([modes, more]), scales)
    modes[0], heights[0] = _settle(system, kind, modes[0], heights[0], scales)
    return Optimum(system, kind, scales, modes, heights)


def _with_q2(optimum: Optimum, q2: float, near: Floats | None = None) -> Optimum:
    """The maximum with q2 held, from the best modes and the usual mixes of variances."""
    starts = optimum.modes[:3].copy()
    starts[:, -3:] = np.maximum(np.abs(starts[:, -3:]), 0.1 * np.linalg.norm(optimum.x[-3:]))
    starts = np.where(optimum.scales > 0, starts if near is None else np.vstack([starts, near]), optimum.x)
    starts[:, -2], scales = np.sqrt(q2), optimum.scales.copy()
    scales[-2] = 0
    return Optimum(optimum.system, optimum.kind, scales, *_climb(optimum.system, optimum.kind, starts, scales))


def _q2_interval(optimum: Optimum, at_zero: Optimum) -> tuple[float, float]:
    """The values that a likelihood-ratio test keeps at 90%."""
    floor, best, near = optimum.loglike - Z90**2 / 2, abs(float(optimum.x[-2])), [at_zero.x]

    def excess(root: float) -> float:
        held = _with_q2(optimum, root**2, np.array(near[-1:] + near[:1])) if root else at_zero
        near.append(held.x)
        return held.loglike - floor

    noise = float(np.linalg.norm(optimum.x[-3:]))
    low = 0.0 if at_zero.loglike >= floor else brentq(excess, 0, best, xtol=1e-4 * best)
    rivals = np.abs(optimum.modes[optimum.heights > floor, -2])
    inside = float(rivals.max())

    def beyond(root: float) -> float:
        return 1.0 if root == inside else excess(root)

    for doubling in range(20):
        outside = 1.5 * inside + noise / 10 * 2**doubling
        if excess(outside) < 0:
            return low**2, float(brentq(beyond, inside, outside, rtol=1e-3)) ** 2
        inside = outside
    return low**2, np.inf


def profiled(optimum: Optimum) -> tuple[Optimum, Optimum, tuple[float, float]]:
    """The maximum, which the search at q2 = 0 may have raised; the maximum there; and the interval for q2."""
    at_zero = _with_q2(optimum, 0.0)
    if at_zero.loglike > optimum.loglike + _DISTINCT:
        x, height = _settle(optimum.system, optimum.kind, at_zero.x, at_zero.loglike, optimum.scales)
        optimum = replace(optimum, modes=np.vstack([x, optimum.modes]), heights=np.r_[height, optimum.heights])
    return optimum, at_zero, _q2_interval(optimum, at_zero)
