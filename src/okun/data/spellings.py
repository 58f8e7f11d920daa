"""One cell's text as a date, in the many ways that economists write them."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

PIVOT = 40  # a two-digit year lies from 1940 to 2039

# How each month's name starts, in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    "jan|ene|gen", "feb|fev", "mar|mrz|maa|mrt|mae", "apr|avr|abr", "may|mai|mag|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic",
)  # fmt: skip
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_PIECES = {
    "Y": r"(?P<year>[12][0-9]{3})",
    "y": r"'?(?P<year>[12][0-9]{3}|[0-9]{2})",
    "Q": r"(?P<part>[1-4]|iv|i{1,3})",
    "M": r"(?P<part>0?[1-9]|1[0-2])",
    "N": rf"(?P<name>(?:{'|'.join(_MONTHS)})[a-z]{{0,7}})\.?",
    "D": r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?",
    "K": r"(?:q|qtr|quarter|quartal|t|trim|k|kv|kw)\.? ?",
    "_": r"[-:_/., ]{0,3}",
    "T": r"(?:[t ][0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]+)?)? ?(?:[ap]m)?(?:z|utc|[-+][0-9]{2}:?[0-9]{2})?)?",
}
Kind = Literal["year", "quarter", "month", "day", "either", "part", "fraction"]
_FORMS: tuple[tuple[Kind, str], ...] = (
    ("year", r"(?:fy|yr|y|_)?<Y>(?:\.0+|-?a1?)?(?: \[yr[0-9]{4}\])?"),
    ("quarter", r"<y><_><K>0?<Q>"),
    ("quarter", r"<K><Q>(?:[-:_/., ]{1,3}|(?=[0-9']))<y>"),
    ("quarter", r"<Q>(?:st|nd|rd|th|\.)? ?<K><_><y>"),
    ("quarter", r"<Y><_>(?P<part>iv|i{1,3})"),
    ("quarter", r"(?P<part>iv|i{1,3})<_><Y>"),
    ("quarter", r"<Y>[-/ ](?P<part>[1-4])q"),
    ("month", r"<Y><_>m<M>"),
    ("month", r"m<M><_><Y>"),
    ("month", r"<Y>-(?P<part>0[1-9]|1[0-2])"),
    ("month", r"<Y><_><N>"),
    ("month", r"<N><_><y>"),
    ("fraction", r"<Y>[.,](?P<part>25|50|75)0*"),
    ("part", r"<Y>[-:/._ ]<M>"),
    ("part", r"<M>[-/]<Y>"),
    ("day", r"<Y>[-/.]<M>[-/.]<D><T>"),
    ("day", r"<D><_><N><_><y><T>"),
    ("day", r"<N><_><D>[-/., ]{1,3}<y><T>"),
    ("either", r"(?P<part>[0-9]{1,2})[-/.] ?<D>[-/.] ?<y><T>"),
)
_MARK = r"(?P<mark> ?(?:\*+|[(\[]?(?:p|e|f|r|proj|est|prov)\.?[)\]]?))?"
_PATTERNS = [(kind, re.compile(re.sub(r"<(.)>", lambda m: _PIECES[m[1]], form) + _MARK)) for kind, form in _FORMS]


class Stamp(NamedTuple):
    """In the kind `either`, `part` and `day` are the month and the day in one order or the other."""

    kind: Kind
    year: int
    part: int
    day: int
    short_year: bool
    marked: bool  # as provisional, estimated or forecast


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold().replace("\u2013", "-"))
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())


def month_number(name: str) -> int | None:
    name = _plain(name)
    return next((number for number, starts in enumerate(_MONTHS, 1) if re.match(starts, name)), None)


@lru_cache(maxsize=50_000)
def stamp(text: str) -> Stamp | None:
    if len(text) > 40:
        return None
    text = _plain(text)
    for kind, pattern in _PATTERNS:
        if match := pattern.fullmatch(text):
            found = match.groupdict()
            year, short = int(found["year"]), len(found["year"]) == 2
            year += short * (2000 if year < PIVOT else 1900)
            part = month_number(found["name"]) if "name" in found else _ROMAN.get(found.get("part", "i"))
            return Stamp(kind, year, part or int(found["part"]), int(found.get("day", 1)), short, bool(found["mark"]))
    return None
