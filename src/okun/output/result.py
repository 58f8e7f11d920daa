"""What every result offers, whatever the method."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import pandas as pd

from okun.errors import OutputError, suggest
from okun.output import text
from okun.output.contents import Contents, LazyTable, Story, Tables
from okun.output.recessions import Recessions, spans

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Summary(str):
    """Text that a notebook or prompt shows as it is, without quotes."""

    def __repr__(self) -> str:
        return str(self)


class Result(ABC):
    """A finished estimate. It cannot be changed, and builds its tables and charts on demand."""

    @abstractmethod
    def _list_tables(self) -> Mapping[str, LazyTable]: ...

    @abstractmethod
    def _list_notes(self) -> Sequence[str]: ...

    @abstractmethod
    def _list_settings(self) -> dict[str, Any]: ...

    @abstractmethod
    def _tell(self) -> Story: ...

    @abstractmethod
    def _provenance(self) -> dict[str, Any]:
        """The `seed`, and the `data_sha256` of the numbers that went in."""

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("A result is frozen. Fit again to get another.")

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_tables", "_story")}

    @cached_property
    def _tables(self) -> Tables:
        return Tables(self._list_tables())

    @cached_property
    def _story(self) -> Story:
        return self._tell()

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """The tidy tables that `save` writes, by name."""
        return self._tables

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Warnings in plain words, each with a remedy."""
        return tuple(dict.fromkeys(self._list_notes()))

    @property
    def settings(self) -> dict[str, Any]:
        """The choices behind the result, defaults included."""
        return self._list_settings()

    @property
    def charts(self) -> tuple[str, ...]:
        """The names that `plot` takes."""
        return tuple(self._story.charts)

    def summary(self) -> str:
        return Summary(text.summary(self._story, self.notes))

    def plot(self, chart: str | None = None, *, recessions: Recessions = None) -> "Figure":
        """The main chart, or a named one. Save it with `savefig`, as PNG, SVG or PDF.

        `recessions` is a dated 0/1 Series, or pairs such as `[("2008Q1", "2009Q2")]`.
        """
        from okun.output.drawing import draw

        name = chart or self.charts[0]
        if name not in self.charts:
            raise OutputError(f"There is no chart {name}. {suggest(name, self.charts)}")
        return draw(self._story.charts[name](), spans(recessions))

    def save(
        self,
        folder: str | Path,
        *,
        report: bool = True,
        xlsx: bool = False,
        figures: Sequence[str] = (),
        recessions: Recessions = None,
    ) -> Path:
        """Write the tables as CSV, `run.json` and `report.html`. `okun.load` opens the folder again.

        `xlsx` adds a workbook, and `figures=["png", "svg", "pdf"]` each chart in those formats.
        """
        from okun.output.folder import Extras, write

        return write(self._contents(), folder, Extras(report, xlsx, figures, spans(recessions)))

    @property
    def _has_failures(self) -> bool:
        return "failures" in self.tables

    def _contents(self, **provenance: Any) -> Contents:
        return Contents(self._story, self._tables, self.notes, self.settings, self._provenance() | provenance)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        from okun.output.report import card

        return card(self._story, self.notes)
