"""One industry's equations as arrays, and the map between working parameters and the paper's."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from okun.data.dates import describe
from okun.errors import DataError
from okun.numerics.arrays import Floats
from okun.tfp import objective
from okun.tfp.accounts import Accounts, build
from okun.tfp.database import Industry

ADJUSTMENTS = ("static", "diagonal", "full")
LOST = 2  # the first year has no growth, and the second supplies the lags
_PERSISTENCE = 0.99
NOTHING, CONCENTRATE = np.empty(0), np.empty((0, 0))


class Coefficients(NamedTuple):
    """The paper's parameters. `covariance` is R, of the share equations' errors and then TFP growth's."""

    a: Floats
    c: Floats
    b: Floats
    phi: Floats
    psi: Floats
    delta: float
    rho: float
    q1: float
    q2: float
    covariance: Floats
    h: float  # the variance of TFP growth's error, given the shares'

    def named(self, adjustment: str, joint: bool) -> dict[str, float]:
        m = len(self.a)
        values = {f"{name}{i + 1}": vector[i] for name, vector in (("a", self.a), ("c", self.c)) for i in range(m)}
        values |= {pair("b", i, j, m): self.b[i, j] for i in range(m) for j in range(i, m)}
        values |= {"delta": self.delta} if joint else {}
        for name, matrix in (("phi", self.phi), ("psi", self.psi)):
            if adjustment == "diagonal":
                values[f"{name}1"] = matrix[0, 0]
            elif adjustment == "full":
                values |= {pair(name, i, j, m): matrix[i, j] for i in range(m) for j in range(m)}
        values |= {"rho": self.rho, "q1": self.q1, "q2": self.q2} if joint else {}
        values |= {pair("R", i, j, m): self.covariance[i, j] for i in range(m + joint) for j in range(i, m + joint)}
        values |= {"h": self.h} if joint else {}
        return {name: float(value) for name, value in values.items()}

    @classmethod
    def from_named(cls, values: Mapping[str, float], m: int, adjustment: str, joint: bool) -> "Coefficients":
        """Raises KeyError for a parameter that is missing."""

        def symmetric(name: str, size: int) -> Floats:
            return np.array([[values[pair(name, min(i, j), max(i, j), m)] for j in range(size)] for i in range(size)])

        def pull(name: str) -> Floats:
            if adjustment == "full":
                return np.array([[values[pair(name, i, j, m)] for j in range(m)] for i in range(m)])
            return np.eye(m) * (values[f"{name}1"] if adjustment == "diagonal" else 1)

        a, c = (np.array([values[f"{name}{i + 1}"] for i in range(m)]) for name in "ac")
        delta, rho, q1, q2 = (values[name] if joint else 0.0 for name in ("delta", "rho", "q1", "q2"))
        covariance = np.pad(symmetric("R", m + joint), (0, 1 - joint))
        h = covariance[m, m] - covariance[m, :m] @ np.linalg.pinv(np.nan_to_num(covariance[:m, :m])) @ covariance[:m, m]
        return cls(a, c, symmetric("b", m), pull("phi"), pull("psi"), delta, rho, q1, q2, covariance, max(h, 0))


def pair(name: str, i: int, j: int, m: int) -> str:
    return f"{name}{i + 1}{'_' * (m > 8)}{j + 1}"


@dataclass(frozen=True)
class Sampling:
    adjustment: str
    stable: bool
    as_published: bool
    start: object
    end: object
    base: int | None


@dataclass(frozen=True)
class System:
    accounts: Accounts
    cycle: Floats  # the cyclical indicator, on the accounts' years
    kappa: float  # the sign of c' ln p in TFP growth
    adjustment: str
    stable: bool  # whether the search keeps to optima with stable adjustment

    @classmethod
    def build(cls, industry: Industry, sampling: Sampling) -> "System":
        table = industry.table()
        accounts = build(table, industry.recipe, table.rows(sampling.start, sampling.end), sampling.base)
        cycle = industry.cycle.reindex(accounts.years).to_numpy()
        if (missing := ~np.isfinite(cycle[LOST:])).any():
            raise DataError(
                f"The cyclical indicator is missing in {describe(missing, accounts.years[LOST:])}. Add it, or choose "
                "other years with --start and --end."
            )
        if sampling.as_published or len(cycle) <= LOST:
            return cls(accounts, cycle, 1.0, sampling.adjustment, sampling.stable)
        return cls(accounts, cycle - cycle[LOST:].mean(), -1.0, sampling.adjustment, sampling.stable)

    @cached_property
    def m(self) -> int:
        return len(self.accounts.names) - 1

    @cached_property
    def code(self) -> int:
        return ADJUSTMENTS.index(self.adjustment)

    @property
    def joint(self) -> bool:
        return self.accounts.tfp_growth is not None

    @cached_property
    def _variables(self) -> Floats:
        shares, prices = self.accounts.shares[1:, :-1], self.accounts.log_prices[1:]
        return np.column_stack([self.accounts.trend[1:-1], np.diff(prices, axis=0), prices[:-1], shares[:-1]])

    @cached_property
    def _centre(self) -> Floats:
        return np.asarray(self._variables.mean(axis=0))

    @cached_property
    def data(self) -> Floats:
        """Laid out as `okun.tfp.objective` describes."""
        accounts = self.accounts
        growth = np.zeros_like(self.cycle) if accounts.tfp_growth is None else accounts.tfp_growth
        changes = np.diff(accounts.shares[1:, :-1], axis=0)
        rest = np.column_stack([self.kappa * accounts.log_prices, self.cycle, growth])[LOST:]
        return np.ascontiguousarray(np.hstack([self._variables - self._centre, changes, rest]).T)

    def check(self) -> None:
        """With fewer years than this, some equation can fit exactly and the likelihood has no maximum."""
        years = self.accounts.years
        fewest = LOST + (5 if self.adjustment == "full" else 3) * self.m + 8
        if len(years) < fewest:
            raise DataError(
                f"There are {len(years)} years, {years[0]} to {years[-1]}: too few for the parameters. With "
                f"{self.m + 1} inputs and {self.adjustment} adjustment, give at least {fewest}, or use fewer inputs."
            )
        m, data = self.m, self.data
        groups = {"relative prices": data[1 : m + 1], "cost shares": data[3 * m + 1 : 4 * m + 1]}
        if self.joint:
            groups |= {"cyclical indicator": data[-2:-1], "TFP growth": data[-1:]}
        for name, rows in groups.items():
            spread = np.linalg.svd(rows - rows.mean(axis=1, keepdims=True), compute_uv=False)
            if not spread[-1] > 1e-9 * max(1, spread[0]):
                raise DataError(
                    f"From {years[0]} to {years[-1]} there is no independent variation in the {name}, so the "
                    "parameters are not identified. Check the columns, or merge inputs that move together."
                )

    def loglike(
        self, x: Floats, rho_limit: float, covariance: Floats = CONCENTRATE, gradient: Floats = NOTHING
    ) -> float:
        return objective.loglike(x, self.data, self.code, rho_limit, covariance, gradient)

    def residuals(self, x: Floats) -> Floats:
        return objective.residuals(x, self.data, self.code)

    def is_stable(self, x: Floats) -> bool:
        """Whether the shares return to the cost function's, by at least a hundredth of the distance a year."""
        at = 2 * self.m + self.m * (self.m + 1) // 2
        if self.adjustment != "full":
            return self.adjustment == "static" or bool(abs(1 - x[at]) < _PERSISTENCE)
        return bool(np.abs(1 - np.linalg.eigvals(x[at : at + self.m**2].reshape(self.m, -1))).max() < _PERSISTENCE)

    def _intercept_shift(self, c: Floats, impact: Floats, long_run: Floats, psi: Floats) -> Floats:
        return np.asarray(np.column_stack([psi @ c, impact, long_run, -psi]) @ self._centre)

    def coefficients(self, x: Floats, rho_limit: float) -> Coefficients:
        m, at = self.m, 2 * self.m + self.m * (self.m + 1) // 2
        c, b, gamma = x[m : 2 * m], np.zeros((m, m)), x[-4 - m : -4]
        b[self._upper] = b.T[self._upper] = x[2 * m : at]
        phi: Floats = np.eye(m)
        psi = np.eye(m)
        if self.adjustment == "diagonal":
            phi, psi, b = phi * x[at] / np.tan(x[at + 1]), psi * x[at], b * np.sin(x[at + 1]) / x[at]
        elif self.adjustment == "full":
            psi, impact = x[at : at + 2 * m * m].reshape(2, m, m)
            phi = np.asarray(np.linalg.solve(b, impact.T).T, dtype=np.float64)
        a: Any = np.linalg.solve(psi, x[:m] - self._intercept_shift(c, phi @ b, psi @ b, psi) - phi @ c)
        errors, loadings = self.residuals(x)[:m], np.vstack([np.eye(m), gamma])
        covariance = loadings @ (errors @ errors.T / errors.shape[1]) @ loadings.T
        covariance[m, m] += x[-1] ** 2
        q1, q2, h = x[-3:] ** 2
        return Coefficients(a, c, b, phi, psi, x[-5 - m], rho_limit * np.sin(x[-4]), q1, q2, covariance, h)

    @cached_property
    def _upper(self) -> tuple[np.ndarray, ...]:
        return np.triu_indices(self.m)

    def working(self, given: Coefficients) -> Floats:
        """The reverse of `coefficients`, with a `rho_limit` of 1."""
        m, (a, c, b, phi, psi, *_), covariance = self.m, given, given.covariance
        intercepts = psi @ a + phi @ c + self._intercept_shift(c, phi @ b, psi @ b, psi)
        own = np.r_[psi.ravel(), (phi @ b).ravel()] if self.adjustment == "full" else np.empty(0)
        if self.adjustment == "diagonal":
            own, b = np.array([psi[0, 0], np.arctan2(psi[0, 0], phi[0, 0])]), b * np.hypot(phi[0, 0], psi[0, 0])
        gamma = np.linalg.solve(covariance[:m, :m], covariance[:m, m])
        variances = [given.q1, given.q2, given.h]
        return np.asarray(
            np.r_[intercepts, c, b[self._upper], own, given.delta, gamma, np.arcsin(given.rho), np.sqrt(variances)]
        )

    def share_jacobian(self, x: Floats) -> Floats:
        """The residuals' derivatives (P, m + 1, T) by the parameters before delta."""
        steps = 1e-4 * np.diag(self.scales)[: -5 - self.m]
        return np.array([(self.residuals(x + step) - self.residuals(x - step)) / (2 * step.sum()) for step in steps])

    @cached_property
    def scales(self) -> Floats:
        """Rough standard errors of the working parameters."""
        m, spread = self.m, self.data.std(axis=1)
        errors, noise = (
            spread[3 * m + 1 : 4 * m + 1] / np.sqrt(self.data.shape[1]) / 2,
            spread[-1] / np.sqrt(self.data.shape[1]),
        )
        impact, pull = np.outer(errors, 1 / spread[1 : m + 1]), np.outer(errors, 1 / spread[2 * m + 1 : 3 * m + 1])
        own = {"static": [], "diagonal": [0.05, 0.05], "full": np.r_[pull.ravel(), impact.ravel()]}[self.adjustment]
        latent = np.r_[
            noise / max(spread[-2], 1e-300),
            noise / errors / np.sqrt(self.data.shape[1]),
            0.2,
            noise / 2,
            noise / 8,
            noise / 2,
        ]
        return np.asarray(
            np.r_[errors, 4 * errors / spread[0], np.minimum(impact, impact.T)[self._upper], own, latent * self.joint]
        )
