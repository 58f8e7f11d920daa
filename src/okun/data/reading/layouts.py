"""Publishers' layouts, each recognised by its content and handed on as a plain sheet, wide or long."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from okun.data.reading import grid
from okun.data.reading.sheet import Sheet
from okun.data.spellings import stamp
from okun.data.table import date_column

FLAG, LAST_ACTUAL = "flag", "Estimates Start After"
VINTAGE = re.compile(r"[A-Za-z_]*?((?:[0-9]{2}|[0-9]{4})[QM][0-9]{1,2})")

# Columns that name a series, best first; and those that name a place or a unit, which --where and --by choose.
_SERIES = (
    "indicator code", "weo subject code", "series code", "series_id", "series id", "na_item", "measure", "transaction",
    "subject", "variable", "var", "series", "indicator", "indic", "subject descriptor", "series name", "indicator name",
    "item", "concept", "mnemonic", "key",
)  # fmt: skip
_UNITS = re.compile(
    r"geo|ref.?area|country|countries|location|iso|region|state|economy|area|industry|sector|firm|nace|sic|naics"
)
_VALUES = ("obs_value", "value", "values", "observation", "valeur", "wert", "valor")
_SDMX_ATTRIBUTES = re.compile(
    r"obs_.*|observation .*|conf_status|last update|action|structure.*|dataflow|decimals|time_format|title.*|flags?.*"
)

Titles = Sequence[list[str]]


def _named(sheet: Sheet, names: Sequence[str]) -> str | None:
    return next((found for name in names if (found := sheet.column(name))), None)


def _series_column(sheet: Sheet, labels: Sequence[str]) -> str | None:
    """One that is named as such; or the only one, unless it names places."""
    others = [label for label in labels if not _UNITS.search(label.casefold())]
    telling = [label for label in others if len(sheet.coded(label).texts) > 1] or others
    return _named(sheet, _SERIES) or (telling[0] if len(telling) == 1 or len(labels) == len(others) > 0 else None)


def _melted(sheet: Sheet) -> Sheet:
    """Dates across the top become a column."""
    cells = sheet.cells
    dates = [name for name in cells if stamp(name)]
    labels = [name for name in cells if not stamp(name)]
    long = {name: np.repeat(cells[name].to_numpy(), len(dates)) for name in labels}
    value = next(name for name in ("value", "value_", "value__") if name not in labels)
    long |= {"date": np.tile(np.array(dates, dtype=object), len(cells)), value: cells[dates].to_numpy().ravel()}
    series = _series_column(sheet, [label for label in labels if label != LAST_ACTUAL])
    return replace(sheet, cells=pd.DataFrame(long), value=value, series=series, layout="dates across")


def _fred(sheet: Sheet, titles: Titles) -> Sheet | None:
    first, *others = sheet.cells.columns
    if first == "sasdate":
        notes = tuple(note for note in sheet.notes if "'transform" not in note.casefold())
        return replace(sheet, layout="FRED-QD or FRED-MD, without its rows of codes", notes=notes)
    if first == "observation_date" or (first == "DATE" and all(re.fullmatch(r"[A-Z0-9_]+", name) for name in others)):
        aliases = {name[:-9]: name for name in others if re.search(r"._[0-9]{8}$", name)}
        return replace(sheet, layout="FRED", aliases=aliases)
    return None


def _philadelphia(sheet: Sheet, titles: Titles) -> Sheet | None:
    first, *others = sheet.cells.columns
    if date_column([first]) and len(others) > 1 and all(VINTAGE.fullmatch(name) for name in others):
        note = (
            "Each column is a vintage. Base years change between them, so compare their growth and never their levels."
        )
        return replace(sheet, layout="a table of vintages", notes=(*sheet.notes, note))
    return None


def _eurostat(sheet: Sheet, titles: Titles) -> Sheet | None:
    first = sheet.cells.columns[0]
    keys, _, axis = first.rpartition("\\")
    if not keys or axis.casefold() not in ("time", "time_period"):
        return None
    parts = sheet.cells[first].astype(str).str.split(",", expand=True)
    if (
        parts.shape[1] != len(names := keys.split(","))
        or len({*names, *sheet.cells.columns}) < len(names) + sheet.cells.shape[1]
    ):
        return None
    wide = replace(
        sheet, cells=pd.concat([parts.fillna("").set_axis(names, axis=1), sheet.cells.drop(columns=first)], axis=1)
    )
    long = _melted(wide)
    cells = long.cells[long.value].astype(str).str.extract(r"^(.*?) ?([a-z@|A-Z]*)$").fillna("")
    flagged = long.cells.assign(**{str(long.value): cells[0], FLAG: cells[1]})
    return replace(
        long,
        cells=flagged,
        layout="Eurostat TSV",
        series=_named(wide, _SERIES),
        attributes=(FLAG,),
        decimal=sheet.decimal or "point",
    )


def _sdmx(sheet: Sheet, titles: Titles) -> Sheet | None:
    cells = sheet.cells
    if any(name.startswith("TIME_PERIOD:") for name in cells):  # each name and code is followed by its label
        coded = {name: name.partition(":")[0] for name in cells if re.match(r"[A-Za-z_0-9]+:", name)}
        if len(set(coded.values()) | set(cells.columns)) == len(coded) + cells.shape[1]:
            labelled = {n: cells[n].astype(str).str.partition(": ")[0] for n in coded if not sheet.typed(n)}
            sheet = replace(sheet, cells=cells.assign(**labelled).rename(columns=coded))
    time, value = sheet.column("TIME_PERIOD"), sheet.column("OBS_VALUE")
    if not time or not value:
        return None
    names = list(sheet.cells.columns)
    attributes = tuple(name for name in names if name != value and _SDMX_ATTRIBUTES.fullmatch(name.casefold()))
    outlook = any("Economic Outlook" in sheet.coded(name).texts[0] for name in names[:3])
    note = "The last two or three years of an Economic Outlook are projections. Leave them out with --end."
    kept = sheet.cells.drop(columns=[name for name in names if name != time and date_column([name])])
    return replace(
        sheet,
        cells=kept,
        layout="SDMX-CSV",
        value=value,
        series=_named(sheet, _SERIES),
        attributes=attributes,
        notes=sheet.notes + (note,) * outlook,
    )


def _ecb(sheet: Sheet, titles: Titles) -> Sheet | None:
    if list(sheet.cells.columns[:2]) != ["DATE", "TIME PERIOD"]:
        return None
    keys = {match[1]: name for name in sheet.cells if (match := re.search(r"\(([A-Z0-9_]+(?:\.[A-Z0-9_]+)+)\)$", name))}
    return replace(sheet, cells=sheet.cells.drop(columns="DATE"), layout="ECB Data Portal", aliases=keys)


def _ons(sheet: Sheet, titles: Titles) -> Sheet | None:
    if sheet.cells.columns[0] != "CDID":
        return None
    cells = sheet.cells.rename(columns={"CDID": "date"})
    dated = np.maximum.accumulate([bool(stamp(str(cell))) for cell in cells["date"]])
    aliases = dict(zip(titles[-1][1:], cells.columns[1:], strict=False)) if titles else {}
    return replace(
        sheet,
        cells=cells[dated] if dated.any() else cells,
        layout="ONS",
        aliases=aliases,
        notes=(),
        decimal=sheet.decimal or "point",
    )


def _across(sheet: Sheet, titles: Titles) -> Sheet | None:
    """The World Bank's and the IMF's files are cases of this."""
    names = list(sheet.cells.columns)
    labels = [name for name in names if not stamp(name)]
    if not grid.dates_across(names) or "date" in labels or any(sheet.typed(name) for name in labels[:1]):
        return None
    if labels and all(stamp(text) for text in sheet.coded(labels[0]).texts):
        return None
    long = _melted(sheet)
    if LAST_ACTUAL in names or {"Subject Descriptor", "Units"} <= set(names):
        notes = tuple(note for note in sheet.notes if "International Monetary" not in note)
        attributes = tuple(name for name in labels if name == LAST_ACTUAL or "Notes" in name)
        return replace(
            long,
            layout="IMF World Economic Outlook",
            attributes=attributes,
            notes=notes,
            decimal=sheet.decimal or ("point" if sheet.separator == "\t" else None),
        )
    return replace(long, layout="World Bank") if titles and titles[0][0] == "Data Source" else long


def _long(sheet: Sheet, titles: Titles) -> Sheet | None:
    """A column of series' names, and one of their values."""
    labels = [
        name for name in sheet.cells if not date_column([name]) and not sheet.typed(name) and sheet.numbers_absent(name)
    ]
    numeric = [name for name in sheet.cells if name not in labels and not date_column([name])]
    value = _named(sheet, _VALUES)
    if value is None and len(numeric) == 1 and _named(sheet, _SERIES) in labels:
        value = numeric[0]
    labels = [label for label in labels if not all(stamp(text) for text in sheet.coded(label).texts)]
    series = _series_column(sheet, labels) if value and labels else None
    if (
        series is None
        or series == value
        or (not _named(sheet, _SERIES) and len(sheet.coded(series).texts) * 2 > len(sheet.cells))
    ):
        return None
    return replace(sheet, layout="long form", value=value, series=series)


_RECOGNISERS: tuple[Callable[[Sheet, Titles], Sheet | None], ...] = (
    _ecb,
    _philadelphia,
    _eurostat,
    _sdmx,
    _fred,
    _ons,
    _across,
    _long,
)


def recognise(sheet: Sheet, titles: Titles = ()) -> Sheet:
    return next((found for recogniser in _RECOGNISERS if (found := recogniser(sheet, titles))), sheet)
