"""The models that users state, and `compare`."""

import math
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import KW_ONLY, asdict, dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from okun import batch
from okun.errors import DataError, ModelError, listing, suggest
from okun.tfp import database, simulation
from okun.tfp.accounts import Input
from okun.tfp.database import Roles
from okun.tfp.fit import Plan, fit
from okun.tfp.result import Result
from okun.tfp.search import RHO_LIMITS
from okun.tfp.system import ADJUSTMENTS, Coefficients, Sampling, System

KINDS = ("deterministic", "restricted", "unrestricted")
_FIXED = {"deterministic": {"rho": 1.0, "q1": 0.0, "q2": 0.0, "delta": 0.0}, "restricted": {"rho": 1.0}}


@dataclass(frozen=True)
class Model:
    """Translog cost shares in error-correction form, jointly with TFP growth.

    Structural growth is a straight line in `deterministic`, a local linear trend in Slade's `restricted`, and the
    slowly moving mean of an AR(1) in `unrestricted`. `shares` leaves TFP growth out. `adjustment` is `static`,
    `diagonal` or `full`, and `hold` fixes any of rho, q1 and q2. `stable` passes over optima at which the shares do not
    return to the cost function's, if there are others.
    """

    kind: str = "unrestricted"
    _: KW_ONLY
    adjustment: str = "diagonal"
    hold: Mapping[str, float] = field(default_factory=dict, hash=False)
    stable: bool = False

    def __post_init__(self) -> None:
        for name, value, choices in (("model", self.kind, RHO_LIMITS), ("adjustment", self.adjustment, ADJUSTMENTS)):
            if value not in choices:
                raise ModelError(f"There is no {name} {value}. {suggest(value, choices)}")
        object.__setattr__(self, "hold", {name: self._held(name, value) for name, value in self.hold.items()})

    def _held(self, name: str, value: Any) -> float:
        free = {"unrestricted": ("rho", "q1", "q2"), "restricted": ("q1", "q2")}.get(self.kind, ())
        if name not in free:
            raise ModelError(f"{name} cannot be held in the {self.kind} model. {suggest(name, free)}")
        low, high = (-0.99, 0.99) if name == "rho" else (0, 1)
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        if not low <= number <= high:
            raise ModelError(f"{name} cannot be held at {value}. Give a number from {low} to {high}.")
        return number

    def fit(self, data: Any, **options: Any) -> Result:
        """Fit this model alone. The options are those of `compare`."""
        return compare(data, [self], **options)

    def _coefficients(self, parameters: Mapping[str, float], m: int) -> Coefficients:
        values, joint = {**parameters, **self.hold, **_FIXED.get(self.kind, {})}, self.kind != "shares"
        try:
            given = Coefficients.from_named(values, m, self.adjustment, joint)
        except KeyError as error:
            raise ModelError(f"{error.args[0]} is missing. Name each parameter as the table parameters does.") from None
        finite = all(np.isfinite(part).all() for part in given)
        if not finite or min(given.q1, given.q2) < 0 or abs(given.rho) > 1:
            raise ModelError("Give finite parameters, with rho from -1 to 1 and no negative variance.")
        spectrum = np.linalg.eigvalsh(given.covariance)
        if spectrum[0] < -1e-9 * spectrum[-1] or np.linalg.eigvalsh(given.covariance[:m, :m])[0] <= 0:
            raise ModelError("R is not a covariance matrix. Check its entries.")
        return given

    def loglike(
        self,
        data: Any,
        parameters: Mapping[str, float],
        *,
        industry: object = None,
        start: object = None,
        end: object = None,
        base: int | None = None,
        as_published: bool = False,
        **columns: Any,
    ) -> float:
        """One industry's exact diffuse log likelihood, at parameters named as in the table `parameters`.

        `columns` describe the data, as in `compare`.
        """
        industries = database.load(data, Roles(**columns), self.kind == "shares").select(industry)
        if len(industries) > 1:
            raise DataError(f"The data hold several industries ({listing(industries, 3)}). Choose one with industry=.")
        (one,) = industries.values()
        _require_output(one.recipe.output, [self])
        system = System.build(one, Sampling(self.adjustment, self.stable, as_published, start, end, base))
        given = self._coefficients(parameters, system.m)
        covariance = np.ascontiguousarray(given.covariance[: system.m, : system.m])
        return system.loglike(system.working(given), float(system.joint), covariance)

    def simulate(
        self,
        periods: int,
        parameters: Mapping[str, float] | None = None,
        *,
        start: int = 1960,
        growth: float = 1.0,
        seed: int = 0,
    ) -> pd.DataFrame:
        """An industry's accounts as `fit` takes them, with the true `structural` growth, which starts near `growth`.

        Log relative prices are random walks, and the cycle is white noise. By default there are three inputs.
        """
        if not 3 <= periods <= 1000:
            raise ModelError(f"periods is {periods}. Simulate from 3 to 1,000 years.")
        values = simulation.EXAMPLE if parameters is None else parameters
        m = max(1, sum(f"a{i + 1}" in values for i in range(len(values))))
        return simulation.simulate(self._coefficients(values, m), periods, start, growth / 100, seed)


def _require_output(output: str | None, models: list[Model]) -> None:
    if output is None and any(model.kind != "shares" for model in models):
        raise ModelError("TFP growth needs real output. Name it with --output, or fit --model shares alone.")


def _stated(models: Iterable[Model | str] | str, **settings: Any) -> list[Model]:
    given = [models] if isinstance(models, str | Model) else list(models)
    stated = [m if isinstance(m, Model) else Model(m.strip().lower(), **settings) for m in given]
    kinds = {model.kind for model in stated}
    if not stated or len(kinds) < len(stated) or len({(model.adjustment, model.stable) for model in stated}) > 1:
        raise ModelError("Give at least one model, each kind once, and the same adjustment and stable to all.")
    if "shares" in kinds and len(kinds) > 1:
        raise ModelError("The likelihood of shares leaves TFP growth out, so it compares with no other. Fit it alone.")
    return sorted(stated, key=lambda model: list(RHO_LIMITS).index(model.kind))


def compare(
    data: Any,
    models: Iterable[Model | str] | str | None = None,
    *,
    industry: object = None,
    inputs: Mapping[str, Input | Mapping[str, str]] | None = None,
    output: str | None = None,
    total_cost: str | None = None,
    cycle: str | None = None,
    unit: str | None = None,
    time: str | None = None,
    five_inputs: bool = False,
    numeraire: str | None = None,
    start: object = None,
    end: object = None,
    base: int | None = None,
    adjustment: str = "diagonal",
    hold: Mapping[str, Any] | None = None,
    stable: bool = False,
    em: bool = False,
    as_published: bool = False,
    seed: int = 0,
    executor: Executor | None = None,
    progress: batch.Progress | None = None,
) -> Result:
    """Split TFP growth into its structural, cyclical and input-biased parts, in each industry of a panel.

    `industry` is a code or a list of them; by default all are fitted. The NBER-CES database needs no more. For other
    data, name the `inputs`, real `output`, and the columns of industries (`unit`) and years (`time`). `cycle` is a
    column with the cyclical indicator: by default, the growth of all the industries' output.

    `models` are `Model`s or their kinds, to which `adjustment`, `hold` and `stable` apply: by default the nested three.
    `em` estimates by the paper's EM algorithm. `as_published` keeps the paper's sign on the input bias, does not
    demean the cycle, and gives paths at the estimates. `seed` is for the tests' simulated p-values.
    """
    state = partial(_stated, adjustment=adjustment, hold=hold or {}, stable=stable)
    stated = None if models is None else state(models)
    roles = Roles(inputs, output, total_cost, cycle, unit, time, five_inputs, numeraire)
    source = database.load(data, roles, stated is not None and stated[0].kind == "shares")
    default = ("shares",) if source.recipe.output is None else KINDS[2 if hold else 0 :]
    stated = stated or state(default)
    _require_output(source.recipe.output, stated)
    if em and stated[0].kind == "shares":
        raise ModelError("The share equations alone have no latent variable for EM. Leave out --em.")
    sampling = Sampling(stated[0].adjustment, stated[0].stable, as_published, start, end, base)
    plan = Plan({model.kind: model.hold for model in stated}, sampling, em, seed)
    industries = source.select(industry)
    fits = batch.run(partial(fit, plan), industries, executor, progress)
    if not fits.results:
        name, reason = next(iter(fits.failures.items()))
        lead = "No industry could be fitted. " * (len(industries) > 1)
        raise DataError(reason if name == database.ALONE else f"{lead}Industry {name}: {reason}")
    settings = {
        "models": list(plan.models),
        "hold": {model.kind: model.hold for model in stated if model.hold},
        "inputs": {name: asdict(one) for name, one in source.recipe.inputs.items()},
        "output": source.recipe.output,
        "total_cost": source.recipe.total_cost,
        "cycle": source.cycle_source,
        **asdict(sampling),
        "em": em,
    }
    return Result(fits, settings, source.notes, seed)
