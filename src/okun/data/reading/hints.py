"""What the user can say about a file, where it cannot say so itself."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass

from okun.data.dates import FREQUENCIES
from okun.errors import DataError, suggest

_CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": ("day-first", "month-first"),
    "frequency": tuple(FREQUENCIES.values()),
}


@dataclass(frozen=True)
class Hints:
    sheet: Sequence[str] = ()
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    frequency: str | None = None
    labels: Sequence[str] = ()  # columns of identifiers

    def __post_init__(self) -> None:
        for name in ("sheet", "labels"):
            given = getattr(self, name) or ()
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(map(str, given)))
        object.__setattr__(self, "decimal", {".": "point", ",": "comma"}.get(self.decimal or "", self.decimal))
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None and value not in choices:
                raise DataError(f"--{name.replace('_', '-')} cannot be {value}. {suggest(value, choices)}")
        try:
            codecs.lookup(self.encoding or "utf-8")
            b" ".decode(self.encoding or "utf-8", "ignore")
        except (LookupError, ValueError):
            raise DataError(f"There is no encoding {self.encoding}. Name one such as cp1252 or cp1251.") from None

    @property
    def periods_a_year(self) -> int | None:
        return next((number for number, name in FREQUENCIES.items() if name == self.frequency), None)
