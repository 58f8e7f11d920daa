"""The production function that users state."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import KW_ONLY, asdict, dataclass, field
from functools import partial
from typing import Any

import numpy as np

from okun import batch, clustering
from okun.clustering.estimate import Options
from okun.data.panel import as_frame, find_column, labels
from okun.data.table import NOTES
from okun.errors import ModelError, suggest
from okun.firms import sector, simulation
from okun.firms.functions import FUNCTIONS
from okun.firms.result import Result
from okun.firms.sector import Plan, Sampling


@dataclass(frozen=True)
class Model:
    """A production function whose intercept and slopes each take a few values, with AR(1) productivity.

    `groups` runs intercept, variable input, capital; or is `auto`, or `equal` to choose one number for all. `function`
    is `one-input`, `cobb-douglas` or `translog`: by default the first without capital and the last with it.

    Firms are classified with rho held at `classify_at`. `origin` is where the log inputs are measured from, and so
    where firms share intercepts: `mean`, or values for `variable` and `capital`, zero by default. `known` and `weights`
    are as in `okun.clustering.Model`.
    """

    groups: Sequence[int] | int | str = "auto"
    _: KW_ONLY
    function: str | None = None
    origin: Mapping[str, Any] | str | None = field(default=None, hash=False)
    classify_at: float = 0.0
    known: Mapping[str, str] = field(default_factory=dict, hash=False)
    weights: Any = field(default="unit", compare=False)

    simulate = staticmethod(simulation.simulate)

    def __post_init__(self) -> None:
        if self.function is not None and self.function not in FUNCTIONS:
            raise ModelError(f"There is no production function {self.function}. {suggest(self.function, FUNCTIONS)}")
        if not abs(self.classify_at) < 1:
            raise ModelError(f"Firms cannot be classified at rho = {self.classify_at}. Give a number from -1 to 1.")
        self._origin()

    def _origin(self) -> dict[str, float] | None:
        if self.origin == "mean":
            return None
        try:
            origin = {"variable": 0.0, "capital": 0.0} | {name: float(x) for name, x in dict(self.origin or {}).items()}  # type: ignore[arg-type]
        except (TypeError, ValueError):
            origin = {}
        if len(origin) != 2 or not np.isfinite(list(origin.values())).all():
            raise ModelError("The origin is mean, or logs of the inputs, as in variable=5 and capital=3. Give one.")
        return origin

    def _plan(self, sampling: Sampling, options: Options, in_sectors: bool) -> Plan:
        has_capital = "capital" in sampling.roles
        name = self.function or ("translog" if has_capital else "one-input")
        if has_capital == (name == "one-input"):
            raise ModelError(f"The {name} function {'has no' if has_capital else 'needs'} capital. Change --capital.")
        moments, dimensions, instruments = FUNCTIONS[name]
        model = clustering.Model(
            moments,
            dimensions,
            self.groups,
            instruments=instruments,
            known=self.known,
            weights=self.weights,
            classify_at={"rho": self.classify_at},
        )
        return Plan(name, model, self._origin(), sampling, options, in_sectors)

    def fit(
        self,
        data: Any,
        *,
        unit: str,
        time: str,
        output: str,
        variable: str,
        capital: str | None = None,
        share: str | None = None,
        logs: bool = False,
        by: str | None = None,
        start: object = None,
        end: object = None,
        errors: str = "clustered",
        lags: int = 2,
        bootstrap: int = 60,
        near: float | None = None,
        as_published: bool = False,
        seed: int = 0,
        executor: Executor | None = None,
        progress: batch.Progress | None = None,
    ) -> Result:
        """Fit a table with a row for each firm (`unit`) and `time`; with `by`, each sector on its own.

        `output`, `variable` and `capital` are real levels, and `share` is variable cost over revenue: by default,
        `variable` over `output`. With `logs`, all four are logs already. The rest is as in `okun.clustering.Model.fit`.
        """
        frame = as_frame(data)
        roles = _given(output=output, variable=variable, capital=capital, share=share)
        options = Options(errors, lags, bootstrap, near, as_published, seed)
        plan = self._plan(Sampling(unit, time, roles, logs, start, end), options, by is not None)
        wanted = list(dict.fromkeys(find_column(frame, n) for n in (unit, time, *roles.values(), *self.known.values())))
        if by is None:
            fits = batch.Batch({"": sector.fit(plan, frame, executor)}, {})
        else:
            sectors = frame[wanted].groupby(labels(frame, find_column(frame, by)), observed=True)
            fits = batch.run(partial(sector.fit, plan), {str(name): rows for name, rows in sectors}, executor, progress)
        settings = asdict(self) | {"function": plan.function, "groups": plan.model.groups, "by": by}
        return Result(
            fits.unless_empty(str(by)), settings | asdict(plan.sampling) | asdict(options), frame.attrs.get(NOTES, ())
        )

    def objective(
        self,
        data: Any,
        parameters: Mapping[str, Any],
        *,
        unit: str,
        time: str,
        output: str,
        variable: str,
        capital: str | None = None,
        logs: bool = False,
    ) -> float:
        """The paper's criterion (2.6), at a number for each common parameter and a list for each grouped one."""
        roles = _given(output=output, variable=variable, capital=capital)
        plan = self._plan(Sampling(unit, time, roles, logs, None, None), Options(), False)
        return plan.model._objective(*sector.prepare(plan, data)[:2], parameters)


def _given(**roles: str | None) -> dict[str, str]:
    return {role: column for role, column in roles.items() if column is not None}
