"""What a result has to say, in a form that every kind of output can use."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from okun.errors import suggest
from okun.output.charts import Chart


class LazyTable(NamedTuple):
    caption: str
    build: Callable[[], pd.DataFrame]


class Tables(Mapping[str, pd.DataFrame]):
    """Tables by name. Each is built when first asked for, and handed out as a copy."""

    def __init__(self, tables: Mapping[str, LazyTable]) -> None:
        self._tables = tables
        self._built: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            raise KeyError(f"There is no table {name}. {suggest(name, self._tables)}")
        if name not in self._built:
            self._built[name] = self._tables[name].build()
        return self._built[name].copy()

    def __contains__(self, name: object) -> bool:
        return name in self._tables

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def __repr__(self) -> str:
        return f"<tables: {', '.join(self)}>"

    def caption(self, name: str) -> str:
        return self._tables[name].caption


class Section(NamedTuple):
    question: str
    answer: str
    charts: Sequence[str]  # those of them that the story has are shown here


@dataclass(frozen=True)
class Story:
    """The words and pictures of a result. The first chart is the main one."""

    title: str
    finding: str
    overview: pd.DataFrame
    method: str
    charts: Mapping[str, Callable[[], Chart]]
    decimals: int = 2  # in the overview
    rank_by: str | None = None  # its column by whose first row a batch's groups are ranked
    sections: Sequence[Section] = ()


@dataclass(frozen=True)
class Contents:
    story: Story
    tables: Tables
    notes: tuple[str, ...]
    settings: Mapping[str, Any]
    provenance: Mapping[str, Any]  # the seed and the input's hash, and the command if there was one
