"""The parts of a model as the user states them, and the checks on their form."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, fields, replace
from numbers import Integral, Real
from typing import Any, NoReturn, TypeAlias, TypeVar

from okun.errors import ModelError, suggest

MAX_ORDER = 6

Value: TypeAlias = float | str  # a number, or an expression in parameters
Weight: TypeAlias = Value | Mapping[str, Value]  # also an expression in columns, or values by span of dates

K = TypeVar("K")
V = TypeVar("V")


class FrozenDict(dict[K, V]):
    """A dict that cannot be changed, but unlike a mapping proxy can be sent to another process."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("A model is frozen. Make a changed copy with with_values.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


def value(given: Any, key: str) -> Value:
    if isinstance(given, str):
        return given
    number: Any = given
    if not isinstance(given, Real) or isinstance(given, bool) or 1e300 < abs(number) < math.inf or number != number:
        raise ModelError(f"{key} is {str(given)[:40]}. Give a number, or an expression in quotes.")
    return float(number)


def text(given: Any, key: str) -> str:
    if not isinstance(given, str) or not given.strip():
        raise ModelError(f"{key} must be text. Put it in quotes.")
    return given


def section(given: Any, key: str) -> Mapping[Any, Any]:
    if not isinstance(given, Mapping):
        raise ModelError(f"{key} must be a table of names and values. In a model file, write [{key}].")
    return given


@dataclass(frozen=True)
class Free:
    """A parameter or weight to estimate, from `start` and between `min` and `max`.

    `sd` gives it a normal prior, whose `mean` is `start` unless it is given.
    """

    start: float
    _: KW_ONLY
    min: float = -math.inf
    max: float = math.inf
    mean: float | None = None
    sd: float | None = None

    def __post_init__(self) -> None:
        for name, given in vars(self).items():
            if given is not None and isinstance(value(given, name), str):
                raise ModelError(f"{name} must be a number, without quotes.")
        if (
            not self.min <= self.start <= self.max
            or self.min == self.max
            or not math.isfinite(self.start + (self.mean or 0))
        ):
            raise ModelError(
                f"The start {self.start:g} must be finite and lie between min and a larger max. Change one."
            )
        if (self.sd is not None and not self.sd > 0) or (self.mean is not None and self.sd is None):
            raise ModelError("A prior needs a positive sd. Give one.")


def is_free(given: Any) -> bool:
    return isinstance(given, Free) or (isinstance(given, Mapping) and bool(set(given) & {f.name for f in fields(Free)}))


def parameter(given: Any, key: str) -> "Value | Free":
    return part(Free, given, key) if isinstance(given, Free | Mapping) else value(given, key)


def _weight(given: Any, key: str) -> Any:
    if is_free(given):
        free = part(Free, given, key)
        if not free.start > 0:
            raise ModelError(f"{key} must start above zero. Give it a positive start.")
        return replace(free, min=max(free.min, 0.0))
    if isinstance(given, Mapping):
        return FrozenDict({str(span): value(item, f"{key} on {span}") for span, item in given.items()})
    return value(given, key)


@dataclass(frozen=True)
class Series:
    """A series to split into trend and gap.

    `data` is a column or an expression in columns; by default, the column of the series' own name.
    `smoothing` multiplies the squared difference of the trend of the given `order`, like HP's 1600. Give it,
    or a `cutoff` in periods, or neither for a default that follows the frequency. `gap_weight` multiplies
    the squared gap. `label` and `unit` are for charts.

    A `latent` series has no data: it is a trend for equations to use.
    """

    data: str | None = None
    order: int = 2
    smoothing: Weight | Free | None = None
    cutoff: Value | None = None
    gap_weight: Weight | Free = 1.0
    label: str | None = None
    unit: str | None = None
    latent: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.order, Integral) or self.order is True or not 1 <= self.order <= MAX_ORDER:
            raise ModelError(
                f"order is {str(self.order)[:40]}. Give a whole number from 1 to {MAX_ORDER}, without quotes."
            )
        if self.smoothing is not None and self.cutoff is not None:
            raise ModelError("smoothing and cutoff both set the smoothness. Give only one.")
        if not isinstance(self.latent, bool) or (self.latent and self.data is not None):
            raise ModelError("latent is true or false, without quotes, and a latent series has no data.")
        checks: dict[str, Any] = {"data": text, "smoothing": _weight, "cutoff": value, "label": text, "unit": text}
        for key, check in checks.items():
            if getattr(self, key) is not None:
                object.__setattr__(self, key, check(getattr(self, key), key))
        object.__setattr__(self, "gap_weight", _weight(self.gap_weight, "gap_weight"))


@dataclass(frozen=True)
class Equation:
    """A linear equation in trends and gaps, such as `u_gap = -0.5 * y_gap(-1)`.

    `weight` multiplies its squared residual, and inf makes it exact. `at` confines it to some dates, such
    as `2018Q1:2018Q2`, or to the `first` on which it can hold; otherwise it holds wherever its leads and lags fit.
    """

    equation: str
    weight: Weight | Free = 1.0
    at: str | None = None

    def __post_init__(self) -> None:
        text(self.equation, "equation")
        object.__setattr__(self, "weight", _weight(self.weight, "weight"))
        if self.at is not None:
            spans = self.at if isinstance(self.at, list | tuple) else [self.at]
            object.__setattr__(self, "at", ", ".join(map(str, spans)))


Part = TypeVar("Part", Series, Equation, Free)


def check_keys(given: Mapping[Any, Any], known: list[str]) -> None:
    for key in given:
        if key not in known:
            raise ModelError(f"{key} is not a setting here. {suggest(key, known)}")


def part(kind: type[Part], given: Any, where: str) -> Part:
    """A series, an equation or a free value, from itself or from a table of its settings."""
    if isinstance(given, kind):
        return given
    settings = section(given, where)
    try:
        check_keys(settings, [field.name for field in fields(kind)])
        if kind is Equation and "equation" not in settings:
            raise ModelError('The equation itself is missing. Add a line such as equation = "y_gap = 0".')
        if kind is Free and "start" not in settings:
            raise ModelError("A value to estimate needs a start, as in { start = 0.5, min = 0, max = 1 }.")
        return kind(**settings)
    except ModelError as error:
        raise ModelError(f"In {where}: {error}") from None


def settings_of(given: Series | Equation | Free) -> dict[str, Any]:
    return {
        k: dict(v) if isinstance(v, Mapping) else v for k, v in vars(given).items() if v is not None and v is not False
    }
