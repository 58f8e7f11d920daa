"""Text as numbers: decimal commas, thousands separators, percent signs and the marks for missing."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from okun.numerics.arrays import Bools, Floats

MISSING = frozenset(
    {
        "",
        ".",
        "..",
        "...",
        "\u2026",
        ":",
        "-",
        "--",
        "---",
        "\u2013",
        "\u2014",
        "\u2212",
        "na",
        "n/a",
        "n.a.",
        "n.a",
        "n.d.",
        "nd",
    }
    | {"#n/a", "#na", "#n/a n/a", "#nv", "(na)", "<na>", "nan", "null", "none", "missing", "n.v.", "[x]", "[z]", "[c]"}
)
PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?")
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'"})
_DRESS = re.compile(r"(?P<sign>[-+]?) ?[$€£¥]? ?(?P<body>[-+]?[0-9.,][-+0-9.,' eE]*?) ?[%$€£¥]?")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<mark>[{thousands}' ])(?:[0-9]{{2,3}}(?P=mark))*[0-9]{{3}}"
    return re.compile(
        rf"[-+]?(?:(?:{grouped}|[0-9]+)(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]{{1,4}})?"
    )


_POINT, _COMMA = _pattern(".", ","), _pattern(",", ".")


class Readings(NamedTuple):
    """Each text's value with a decimal point and with a decimal comma; NaN where it has none."""

    point: Floats
    comma: Floats
    missing: Bools

    @property
    def evidence(self) -> tuple[int, int]:
        """How many texts can only have a decimal point, and how many only a comma."""
        point, comma = np.isfinite(self.point), np.isfinite(self.comma)
        return int((point & ~comma).sum()), int((comma & ~point).sum())

    @property
    def ambiguous(self) -> Bools:
        return np.asarray(np.isfinite(self.point) & np.isfinite(self.comma) & (self.point != self.comma))


def read_number(text: str) -> tuple[float, float]:
    if len(text) > 400:
        return np.nan, np.nan
    if not PLAIN.fullmatch(text):
        if any(unicodedata.category(letter) == "No" for letter in text):  # a footnote's mark is no digit
            return np.nan, np.nan
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
        text = f"-{text[1:-1]}" if text[:1] + text[-1:] == "()" else f"-{text[:-1]}" if text[-1:] == "-" else text
        match = _DRESS.fullmatch(text)
        text = match["sign"] + match["body"] if match else ""
    bare = text.replace("'", "").replace(" ", "")
    point = float(bare.replace(",", "")) if _POINT.fullmatch(text) else np.nan
    return point, float(bare.replace(".", "").replace(",", ".")) if _COMMA.fullmatch(text) else np.nan


def is_number(text: str) -> bool:
    return bool(PLAIN.fullmatch(text)) or any(value == value for value in read_number(text))


def is_missing(text: str) -> bool:
    return text.casefold() in MISSING


def readings(texts: Sequence[str]) -> Readings:
    point, comma = np.array([read_number(text) for text in texts], dtype=np.float64).reshape(-1, 2).T
    return Readings(point, comma, np.array([is_missing(text) for text in texts], dtype=np.bool_))
