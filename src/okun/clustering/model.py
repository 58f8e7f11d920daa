"""The model that users state: moment conditions, and which parameters vary by which groups."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import KW_ONLY, asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from okun.clustering import weights as weighting
from okun.clustering.estimate import Estimate, Options, estimate
from okun.clustering.general import Conditions, Function, GeneralProblem
from okun.clustering.layout import COMMON, Layout
from okun.clustering.linear import RHO, Linear, LinearProblem
from okun.clustering.problem import Problem
from okun.clustering.result import Result
from okun.clustering.rows import Rows, columns_of, usable
from okun.clustering.search import Search
from okun.clustering.tables import tables
from okun.data.panel import Panel
from okun.data.table import fingerprint
from okun.errors import DataError, ModelError, count, listing, suggest
from okun.numerics.arrays import Floats, Ints

_MOST_CELLS = 2000
_RESERVED = {"unit", "units", "rows"}  # columns of the tables


def read_groups(groups: Any, dimensions: int) -> tuple[int, ...] | str:
    """`auto`, `equal`, or a number for each dimension; one number stands for all."""
    if isinstance(groups, str) and groups.strip().lower() in ("auto", "equal"):
        return groups.strip().lower()
    given = [str(n).strip() for n in (groups.split(",") if isinstance(groups, str) else np.atleast_1d(groups))]
    if len(given) not in (1, dimensions) or not all(n.isascii() and n.isdigit() and int(n[:9]) for n in given):
        raise ModelError(
            f"The groups are {','.join(given)}. Give {count(dimensions, 'positive whole number')}, one for each "
            "dimension, or the word auto or equal."
        )
    return tuple(int(n[:9]) for n in given) * (dimensions // len(given))


@dataclass(frozen=True)
class Model:
    """Moment conditions whose parameters take one value in each of several unknown groups.

    `moments` is a `Linear`, or a function of two mappings of arrays, with an entry for each row: the `columns`, which
    may be lags such as `v(-1)`, and the parameters. It returns the moments, (rows, L); or, if there are `instruments`,
    the residuals that they multiply.

    Each of the `dimensions` is a parameter, or several that share their groups. The others are `common`. `groups` has a
    number for each dimension, or is `auto`, or `equal` to choose one number for all. `known` maps a dimension's first
    parameter to a column of memberships.

    `weights` are those of the units' own moments: `unit`, `pooled`, `identity`, `optimal`, or a matrix. `initial` has a
    function's starting values, zero by default. `classify_at` holds common parameters fixed while units are classified.
    """

    moments: Linear | Function
    dimensions: Sequence[str | Sequence[str]]
    groups: Sequence[int] | int | str = "auto"
    _: KW_ONLY
    common: Sequence[str] = ()
    columns: Sequence[str] = ()
    instruments: Sequence[str] = ()
    known: Mapping[str, str] = field(default_factory=dict, hash=False)
    weights: Any = field(default="unit", compare=False)
    initial: Mapping[str, float] = field(default_factory=dict, hash=False)
    classify_at: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for name in ("dimensions", "common", "columns", "instruments"):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(given))
        object.__setattr__(self, "dimensions", tuple((d,) if isinstance(d, str) else tuple(d) for d in self.dimensions))
        grouped = [name for dimension in self.dimensions for name in dimension]
        if (
            not self.dimensions
            or not all(self.dimensions)
            or len({*grouped, *self.common}) < len([*grouped, *self.common])
        ):
            raise ModelError("Give at least one dimension, and name each parameter once.")
        object.__setattr__(self, "groups", read_groups(self.groups, len(self.dimensions)))
        linear, names = isinstance(self.moments, Linear), self._names
        if linear and (not self.instruments or (RHO in grouped and RHO not in self.moments.regressors)):  # type: ignore[union-attr]
            raise ModelError("Linear moments need instruments, and a rho that is common. Otherwise, give a function.")
        if not linear and not (callable(self.moments) and self.columns):
            raise ModelError("Give the moments as a Linear, or as a function with the columns that it takes.")
        holdable = [n for n in names if n not in grouped and (not linear or n not in self.moments.regressors)]  # type: ignore[union-attr]
        leaders = [dimension[0] for dimension in self.dimensions]
        for given, allowed in (
            ([*grouped, *self.common, *self.initial], names),
            (self.known, leaders),
            (self.classify_at, holdable),
        ):
            for name in given:
                if name not in allowed:
                    raise ModelError(f"{name} is not a parameter that can stand there. {suggest(name, allowed)}")
        if clash := _RESERVED & set(leaders):
            raise ModelError(f"The tables have a column called {listing(clash)}. Call the parameter something else.")
        if not np.isfinite([*self.initial.values(), *self.classify_at.values()]).all():
            raise ModelError("Give finite numbers as the initial values, and as those to classify at.")
        weighting.check(self.weights)

    @cached_property
    def _names(self) -> tuple[str, ...]:
        if isinstance(self.moments, Linear):
            return self.moments._names
        return (*(name for dimension in self.dimensions for name in dimension), *self.common)

    @property
    def _terms(self) -> list[str]:
        return [*(self.moments._terms if isinstance(self.moments, Linear) else self.columns), *self.instruments]

    def _known(self, panel: Panel, rows: Rows) -> dict[int, Ints]:
        leaders = [dimension[0] for dimension in self.dimensions]
        given = {leaders.index(name): panel.attribute(column)[0][rows.units] for name, column in self.known.items()}
        return {d: np.unique(groups, return_inverse=True)[1] for d, groups in given.items()}

    def _search(self, panel: Panel, rows: Rows, as_published: bool) -> Search:
        names, known = self._names, self._known(panel, rows)
        held = {} if as_published else {names.index(name): float(value) for name, value in self.classify_at.items()}
        start = np.array([held.get(k, self.initial.get(name, 0.0)) for k, name in enumerate(names)], dtype=np.float64)
        groups = [1] * len(self.dimensions) if isinstance(self.groups, str) else np.atleast_1d(self.groups).tolist()
        groups = [int(known[d].max()) + 1 if d in known else n for d, n in enumerate(groups)]
        if max(groups) > len(rows) or np.prod(groups, dtype=float) > _MOST_CELLS:
            raise DataError(
                f"There are more groups ({listing(groups)}) than {count(len(rows), 'usable unit')} can fill, or more "
                f"than {_MOST_CELLS:,} combinations. Ask for fewer."
            )
        places = tuple(next((d for d, own in enumerate(self.dimensions) if name in own), COMMON) for name in names)
        layout = Layout(names, places, tuple(groups))
        if isinstance(self.moments, Linear):
            problem: Problem = LinearProblem.of(self.moments, self.instruments, rows, held, None)
        else:
            conditions = Conditions(self.moments, self.columns, self.instruments, names)
            problem = GeneralProblem.of(conditions, rows, held, start)
        if len(problem.basis) < len(names):
            raise ModelError(f"There are {len(problem.basis)} moments for {len(names)} parameters. Add instruments.")
        return weighting.weighted(Search(problem, layout, known, start), self.weights)

    def _estimate(
        self, panel: Panel, columns: Mapping[str, Floats], options: Options, executor: Executor | None
    ) -> tuple[Estimate, dict[str, pd.DataFrame], Search]:
        rows, dropped = usable(panel, columns, self._terms)
        search = self._search(panel, rows, options.as_published)
        found = estimate(search, self.groups if isinstance(self.groups, str) else None, options, executor)
        frames = tables(found, panel.names, dropped, options.as_published)
        for name, column in self.known.items():
            (ranks, values), listed = panel.attribute(column), frames["parameters"]
            labels = values[np.unique(ranks[rows.units])].astype(str)
            own = listed["parameter"].isin(next(dimension for dimension in self.dimensions if name in dimension))
            listed["label"] = listed.get("label", "")
            listed.loc[own, "label"] = labels[listed["group"][own].to_numpy(int) - 1]
        return found, frames, search

    def fit(
        self,
        data: Any,
        *,
        unit: str,
        time: str,
        start: object = None,
        end: object = None,
        errors: str = "clustered",
        lags: int = 2,
        bootstrap: int = 60,
        near: float | None = None,
        as_published: bool = False,
        seed: int = 0,
        executor: Executor | None = None,
    ) -> Result:
        """Fit a table with a row for each `unit` and `time`.

        The conditional `errors` are `clustered` by unit, or `hac` with `lags`. Where memberships are estimated, so many
        `bootstrap` samples allow for that. Of the pooled criterion's minima, the one with rho nearest `near` is taken:
        by default, nearest the classification's. `as_published` follows the paper's Algorithm 1 and BIC.
        """
        if near is not None and not (isinstance(self.moments, Linear) and self.moments.lagged_response):
            raise ModelError("near chooses among a Linear's minima in rho. With other moments, set initial instead.")
        panel, options = (
            Panel.of(data, unit, time, start, end),
            Options(errors, lags, bootstrap, near, as_published, seed),
        )
        columns = {name: panel.column(name) for name in columns_of(self._terms)}
        frames = self._estimate(panel, columns, options, executor)[1]
        settings = {name: getattr(self, name) for name in ("dimensions", "groups", "instruments", "known", "weights")}
        origin = {"seed": seed, "data_sha256": fingerprint(np.array([*columns.values()]), pd.Index(panel.times))}
        return Result(frames, settings | {"classify_at": self.classify_at} | asdict(options), origin)

    def objective(self, data: Any, parameters: Mapping[str, Any], *, unit: str, time: str) -> float:
        """The paper's criterion (2.6), with each unit in its best cell unless that is known.

        `parameters` has a number for each common parameter, and a list for each that varies by group.
        """
        panel = Panel.of(data, unit, time)
        return self._objective(panel, {name: panel.column(name) for name in columns_of(self._terms)}, parameters)

    def _objective(self, panel: Panel, columns: Mapping[str, Floats], parameters: Mapping[str, Any]) -> float:
        if set(parameters) != set(self._names):
            raise ModelError(f"Give the values of {listing(self._names, 20)}, and no others.")
        values = [np.atleast_1d(np.asarray(parameters[name], dtype=np.float64)) for name in self._names]
        model = replace(self, groups=[np.size(parameters[dimension[0]]) for dimension in self.dimensions])
        search = model._search(panel, usable(panel, columns, self._terms)[0], True)
        if [len(own) for own in values] != search.layout.counts.tolist():
            raise ModelError(f"Give {listing(search.layout.counts, 20)} values of {listing(self._names, 20)}.")
        return search.classify(np.concatenate(values)).value
