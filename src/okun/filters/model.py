"""The filter's model: a frozen specification, without data."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from okun.data.dates import FREQUENCIES, to_periods
from okun.data.table import Table, as_table
from okun.data.transforms import transform
from okun.errors import DataError, ModelError, count, listing, suggest
from okun.filters import modelfile, specification
from okun.filters.design import Design, compile_design
from okun.filters.equations import GAP, TREND
from okun.filters.estimation import Mode, Posterior, find_mode
from okun.filters.fit import Fit, Problem
from okun.filters.parameters import dependents, located, resolve
from okun.filters.result import Result, Run
from okun.filters.specification import Equation, Free, FrozenDict, Series, Value, part, section
from okun.filters.system import System
from okun.filters.varying import Varying
from okun.numerics.arrays import Floats
from okun.numerics.statistics import correlation

_LIMITS = {"series": 50, "equations": 200, "parameters": 1000}


@dataclass(frozen=True)
class Simulation:
    """A draw from a model, with a column a series."""

    observed: pd.DataFrame
    trend: pd.DataFrame
    gap: pd.DataFrame


@dataclass(frozen=True)
class Model:
    """Series, and linear equations among their trends and gaps. The arguments are the model file's keys.

    A parameter or weight given as a `Free` is estimated.

    `shared_window` applies all equations of one kind on the same dates, as the paper does. `scale` fixes the
    variance of a residual of weight 1, which is otherwise estimated. `frequency` refuses other data.
    `columns` gives columns short names for `data` to use. `published_parameters` replace `parameters` in a
    fit `as_published`.
    """

    series: Mapping[str, Series]
    equations: Mapping[str, Equation] = field(default_factory=dict)
    parameters: Mapping[str, Value | Free] = field(default_factory=dict)
    _: KW_ONLY
    title: str | None = None
    shared_window: bool = False
    scale: float | None = None
    frequency: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    published_parameters: Mapping[str, Value] = field(default_factory=dict)

    def __post_init__(self) -> None:
        checks: dict[str, Any] = {
            "series": lambda given, where: part(Series, given, where),
            "equations": lambda given, where: part(Equation, given, where),
            "parameters": specification.parameter,
            "columns": specification.text,
            "published_parameters": specification.value,
        }
        for key, check in checks.items():
            given = section(getattr(self, key), key)
            if len(given) > (limit := _LIMITS.get(key, 1000)):
                raise ModelError(f"The model has {len(given):,} {key} and the limit is {limit:,}. Use fewer.")
            checked = {str(name): check(item, f"{key}.{name}") for name, item in given.items()}
            object.__setattr__(self, key, FrozenDict(checked))
        self._name_free_weights()
        if not self.series:
            raise ModelError('The model has no series. Add one, such as [series.y] with data = "100 * log(GDP)".')
        if not isinstance(self.shared_window, bool):
            raise ModelError("shared_window must be true or false, without quotes.")
        if self.scale is not None and not (isinstance(self.scale, int | float) and 1e-50 < self.scale < 1e50):
            raise ModelError("scale must be a positive number. Leave it out to have it estimated.")
        if self.frequency not in (None, *FREQUENCIES.values()):
            raise ModelError(f"frequency is {self.frequency}. {suggest(self.frequency, FREQUENCIES.values())}")
        if self.title is not None:
            specification.text(self.title, "title")
        self._design(4, False)  # a faulty equation is reported now, and not at the first fit

    def _name_free_weights(self) -> None:
        """Each becomes a free parameter, such as `okun_weight`."""
        parameters = dict(self.parameters)
        for key in ("series", "equations"):
            parts = dict(getattr(self, key))
            for owner, one in list(parts.items()):
                for setting, given in vars(one).items():
                    if isinstance(given, Free):
                        if (name := f"{owner}_{setting}") in parameters or "`" in name:
                            raise ModelError(
                                f"A free {setting} of {owner} is called {name}, which cannot be. Rename one."
                            )
                        parameters[name], parts[owner] = given, replace(parts[owner], **{setting: f"`{name}`"})
            object.__setattr__(self, key, FrozenDict(parts))
        object.__setattr__(self, "parameters", FrozenDict(parameters))

    @classmethod
    def from_toml(cls, path: str | Path) -> "Model":
        """Read a model file."""
        return cls._from_text(modelfile.file_text(path), str(path))

    @classmethod
    def preset(cls, name: str) -> "Model":
        """A model that comes with okun: `vitek`, the New Keynesian model of Vitek (2018)."""
        return cls._from_text(modelfile.preset_text(name), name)

    @classmethod
    def _from_text(cls, text: str, source: str) -> "Model":
        stated = modelfile.settings(text, source)
        with located(source):
            specification.check_keys(stated, [one.name for one in fields(cls)])
        return cls(**{"series": {}, **stated})

    def with_values(self, values: Mapping[str, Value | Free]) -> "Model":
        """A copy with other numbers: `{"alpha": 0.7, "y.smoothing": 100, "okun.weight": 8}`.

        With one series, `smoothing` needs no prefix.
        """
        parameters, series, equations = dict(self.parameters), dict(self.series), dict(self.equations)
        published = dict(self.published_parameters)
        for key, value in values.items():
            owner, _, setting = key.rpartition(".")
            owner = owner or (next(iter(series)) if len(series) == 1 else "")
            if key in parameters:
                parameters[key] = value
                published.pop(key, None)
            elif owner in equations and setting == "weight":
                equations[owner] = replace(equations[owner], weight=value)
            elif owner in series and setting in ("smoothing", "cutoff", "gap_weight"):
                changes: dict[str, Any] = {} if setting == "gap_weight" else {"smoothing": None, "cutoff": None}
                changes[setting] = value
                series[owner] = replace(series[owner], **changes)
            else:
                keys = [f"{name}.{s}" for name in series for s in ("smoothing", "cutoff", "gap_weight")]
                keys = [*parameters, *keys, *(f"{name}.weight" for name in equations)]
                raise ModelError(f"The model has no value named {key}. {suggest(key, keys)}")
        return replace(self, parameters=parameters, series=series, equations=equations, published_parameters=published)

    def fit(
        self,
        data: Any,
        *,
        columns: Mapping[str, str] | None = None,
        start: object = None,
        end: object = None,
        as_published: bool = False,
        sensitivity: Mapping[str, Sequence[Value]] | None = None,
        seed: int = 0,
    ) -> Result:
        """Find the trends that minimise the objective.

        `data` is a DataFrame or Series, or an array that holds the series themselves, in order. `columns`
        overrides the model's own. A lag in a series' `data` may reach back before `start`. `as_published`
        uses the paper's closed form instead of the minimiser. `sensitivity` refits with each of the given
        values, named as in `with_values`, for the table of that name. The fit draws no random numbers.
        """
        table = as_table(data)
        sample = table.rows(start, end)
        values, aliases = self._observe(table, sample, columns or {})
        fit = self._solve(table, sample, values, as_published)
        varied = []
        for key, trials in (sensitivity or {}).items():
            for trial in [trials] if np.ndim(trials) == 0 else trials:
                with located(f"the sensitivity to {key} = {trial}"):
                    model = self.with_values({key: trial})  # type: ignore[dict-item]
                    other = model._solve(table, sample, model._observe(table, sample, aliases)[0], as_published)
                varied += _compare(fit, other, key, str(trial))
        settings = {"columns": aliases, "as_published": as_published, "sensitivity": sensitivity}
        return Result(Run((self,), (fit,), table, sample, settings, seed, tuple(varied)))

    def simulate(self, periods: int, *, start: str = "2000Q1", seed: int = 0) -> Simulation:
        """Draw trends and gaps from the model, from the date `start`. Free initial values are zero."""
        if not isinstance(periods, int | np.integer) or periods < 1:
            raise ModelError(f"periods is {periods}. Give a positive whole number.")
        dates = pd.period_range(to_periods([start], "start")[0], periods=periods, name="date")
        table = as_table(pd.Series(np.nan, index=dates))
        system = self._design(table.periods_a_year, False).system(table, table.rows())
        state = system.draw(periods, len(self.series), np.random.default_rng(seed), self.scale or 1.0)
        parts = (state.sum(axis=2), state[:, :, TREND], state[:, :, GAP])
        return Simulation(*(pd.DataFrame(values, index=dates, columns=list(self.series)) for values in parts))

    @cached_property
    def _designs(self) -> dict[tuple[int | None, bool], Design]:
        return {}

    def _design(self, periods_a_year: int | None, as_published: bool) -> Design:
        key = periods_a_year, as_published
        if key not in self._designs:
            self._designs[key] = self._compile(self.published_parameters if as_published else {}, periods_a_year)
        return self._designs[key]

    @cached_property
    def _starts(self) -> dict[str, Value]:
        return {name: given.start if isinstance(given, Free) else given for name, given in self.parameters.items()}

    @cached_property
    def _free(self) -> dict[str, Free]:
        """Those that some equation or weight uses."""
        stated = [x for one in (*self.series.values(), *self.equations.values()) for x in vars(one).values()]
        stated = [x for given in stated for x in (given.values() if isinstance(given, Mapping) else [given])]
        sides = [side for text in stated if isinstance(text, str) for side in text.split("=")]
        free = {name: given for name, given in self.parameters.items() if isinstance(given, Free)}
        return {name: given for name, given in free.items() if any(map(dependents(self._starts, [name])[1], sides))}

    def _compile(self, values: Mapping[str, Value], periods_a_year: int | None) -> Design:
        parameters = resolve({**self._starts, **values})
        return compile_design(self.series, self.equations, parameters, self.shared_window, periods_a_year)

    def _system_at(self, table: Table, sample: slice, values: Mapping[str, float]) -> System:
        return self._compile(values, table.periods_a_year).system(table, sample)

    def _mode(self, design: Design, table: Table, sample: slice, values: Floats) -> Mode:
        if any(map(dependents(self._starts, list(self._free))[1], (one.data for one in self.series.values()))):
            raise ModelError("A series' data cannot depend on a parameter that is estimated. Move it into an equation.")
        varying = Varying.of(design, self.series, self.equations, self._starts, list(self._free))
        return find_mode(Posterior(self._free, values, self.scale, partial(self._system_at, table, sample), varying))

    @cached_property
    def _latent(self) -> tuple[bool, ...]:
        return tuple(one.latent for one in self.series.values())

    def _observe(self, table: Table, sample: slice, columns: Mapping[str, str]) -> tuple[Floats, dict[str, str]]:
        """The series (T, N) as they enter the model, and the columns that short names stood for."""
        if table.is_array:
            observed = [name for name, one in self.series.items() if not one.latent]
            if len(table.names) != len(observed):
                raise DataError(
                    f"The array has {count(len(table.names), 'column')}. Give it one for each of "
                    f"{listing(observed)}, in that order."
                )
            latent = [i - before for before, i in enumerate(np.flatnonzero(self._latent))]
            return np.insert(table.matrix()[sample], latent, np.nan, axis=1) if latent else table.matrix()[sample], {}
        aliases = {k: v if table.has(v) or not table.has(k) else k for k, v in self.columns.items()} | dict(columns)
        parameters = self._design(table.periods_a_year, False).parameters
        values = np.empty((sample.stop - sample.start, len(self.series)))
        for i, (name, series) in enumerate(self.series.items()):
            with located(f"series.{name}"):
                values[:, i] = (
                    np.nan if series.latent else transform(series.data or name, table, sample, parameters, aliases)
                )
        return values, aliases

    def _solve(self, table: Table, sample: slice, values: Floats, as_published: bool) -> Fit:
        found = FREQUENCIES.get(table.periods_a_year or 0)
        if self.frequency and found and found != self.frequency:
            raise DataError(
                f"The model is calibrated for {self.frequency} data, and these are {found}. Give it "
                f"{self.frequency} data, or recalibrate a copy and change its frequency."
            )
        design = self._design(table.periods_a_year, as_published)
        if len(values) <= design.span:
            raise DataError(
                f"The sample has {count(len(values), 'date')}, too few: the model's differences, leads and "
                f"lags need at least {design.span + 1}. Use a longer sample."
            )
        if self._free and as_published:
            raise ModelError(
                "The paper's closed form has no likelihood to estimate parameters by. Leave out --as-published."
            )
        mode = self._mode(design, table, sample, values) if self._free else None
        design = self._compile(mode.values, table.periods_a_year) if mode else design
        solved = stated = Problem(design, design.system(table, sample))
        if as_published:
            solved = Problem(design.as_published, design.as_published.system(table, sample))
        dates = table.dates if len(values) == len(table) else table.dates[sample]
        fit = Fit(
            tuple(self.series),
            dates,
            values,
            stated,
            solved,
            solved.system.solve(values),
            self.scale,
            self._latent,
            mode,
        )
        fit.check()
        return fit

    def _settings(self) -> dict[str, Any]:
        """The model as its file would state it."""
        stated = {one.name: getattr(self, one.name) for one in fields(self)}
        for key in ("series", "equations"):
            stated[key] = {name: specification.settings_of(item) for name, item in stated[key].items()}
        stated["parameters"] = {
            n: specification.settings_of(p) if isinstance(p, Free) else p for n, p in self.parameters.items()
        }
        return {key: dict(v) if isinstance(v, Mapping) else v for key, v in stated.items() if v}


def _compare(central: Fit, other: Fit, key: str, value: str) -> list[tuple[str, str, str, float, float]]:
    rows = []
    for i, name in enumerate(central.names):
        a, b = central.state[:, i, GAP], other.state[:, i, GAP]
        largest = np.nanmax(np.abs(a - b), initial=-math.inf)
        rows.append((key, value, name, correlation(a, b), largest if largest >= 0 else math.nan))
    return rows
