"""The result of a replication: each printed cell with its verdict."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from okun.errors import count, listing
from okun.output import result
from okun.output.charts import Chart
from okun.output.contents import LazyTable, Story

VERDICTS = ("match", "erratum", "mismatch")


class Cell(NamedTuple):
    table: str
    cell: str
    published: float
    computed: float
    verdict: str
    tolerance: float
    reason: str


def judge(table: str, cell: str, published: float, computed: float, tolerance: float) -> Cell:
    verdict = "match" if abs(computed - published) <= tolerance else "mismatch"
    return Cell(table, cell, published, computed, verdict, tolerance, "")


@dataclass(frozen=True)
class Replication:
    """`cells` are those of the paper's tables, and `quoted` the figures in its text."""

    paper: str
    cells: Sequence[Cell]
    quoted: Sequence[Cell]
    method: str
    tables: Mapping[str, LazyTable]
    charts: Mapping[str, Callable[[], Chart]]
    notes: Sequence[str]
    settings: Mapping[str, Any]
    provenance: Mapping[str, Any]


def _tally(cells: Iterable[Cell], verdict: str) -> int:
    return sum(cell.verdict == verdict for cell in cells)


class Result(result.Result):
    _replication: Replication

    def __init__(self, replication: Replication) -> None:
        vars(self)["_replication"] = replication

    @property
    def _all(self) -> list[Cell]:
        return [*self._replication.cells, *self._replication.quoted]

    @property
    def mismatches(self) -> list[Cell]:
        return [cell for cell in self._all if cell.verdict == "mismatch"]

    def _list_tables(self) -> Mapping[str, LazyTable]:
        cells, quoted = self._replication.cells, self._replication.quoted
        tables = {"comparison": LazyTable("Each cell of the paper's tables.", lambda: pd.DataFrame(cells))}
        if quoted:
            tables["quoted"] = LazyTable("The figures in the paper's text.", lambda: pd.DataFrame(quoted))
        return {**tables, **self._replication.tables}

    def _list_notes(self) -> Sequence[str]:
        notes = list(self._replication.notes)
        if wrong := self.mismatches:
            shown = (f"{c.cell} ({c.computed:.3f} against {c.published:g})" for c in wrong)
            notes.insert(0, f"Not reproduced: {listing(shown, 3)}. Check that the data are the paper's vintage.")
        return notes

    def _list_settings(self) -> dict[str, Any]:
        return {"method": "replicate", **self._replication.settings}

    def _provenance(self) -> dict[str, Any]:
        return dict(self._replication.provenance)

    def _tell(self) -> Story:
        replication = self._replication
        tables = dict.fromkeys(cell.table for cell in self._all)
        overview = pd.DataFrame(
            {"table": table} | {v: _tally((c for c in self._all if c.table == table), v) for v in VERDICTS}
            for table in tables
        )
        finding = (
            f"{_tally(replication.cells, 'match')} of the {len(replication.cells)} cells in the paper's tables match"
        )
        if replication.quoted:
            finding += f", as do {_tally(replication.quoted, 'match')} of {len(replication.quoted)} figures in its text"
        if errata := _tally(self._all, "erratum"):
            finding += f"; {count(errata, 'difference has', 'differences have')} a known reason"
        if self.mismatches:
            finding += f"; {count(len(self.mismatches), 'mismatch', 'mismatches')} cannot be explained"
        return Story(
            f"Replication of {replication.paper}",
            f"{finding}.",
            overview,
            replication.method,
            replication.charts,
        )
