"""The results of one fit a group, presented as one result."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from okun.batch import Batch
from okun.errors import DataError, count, listing
from okun.output.charts import Chart
from okun.output.contents import LazyTable, Story
from okun.output.result import Result


def stack(by: str, frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The groups' tables, one under another, with the group's name first."""
    stacked = pd.concat(frames.values(), ignore_index=True)
    while by in stacked.columns:
        by += "_group"
    stacked.insert(0, by, [group for group, frame in frames.items() for _ in range(len(frame))])
    return stacked


def merged_notes(notes: Mapping[str, Sequence[str]], failures: Mapping[str, str]) -> list[str]:
    """Each note once, after the groups that it concerns unless that is all of them."""
    holders = defaultdict(list)
    for group, reason in failures.items():
        holders[f"Not fitted. {reason}"].append(group)
    for group, own in notes.items():
        for note in dict.fromkeys(own):
            holders[note].append(group)
    return [note if groups == list(notes) else f"{listing(groups)}: {note}" for note, groups in holders.items()]


class GroupedResult(Result):
    """Every table gains the column `by`. Groups that failed are listed in the table `failures`."""

    _by: str
    _results: dict[str, Result]
    _failures: dict[str, str]

    def __init__(self, by: str, batch: Batch[Result]) -> None:
        if not batch.results:
            group, reason = next(iter(batch.failures.items()))
            raise DataError(f"No {by} could be fitted. For {group}: {reason}")
        vars(self).update(_by=by, _results=batch.results, _failures=batch.failures)

    @property
    def _first(self) -> Result:
        return next(iter(self._results.values()))

    def _table(self, name: str) -> pd.DataFrame:
        return stack(self._by, {g: r.tables[name] for g, r in self._results.items() if name in r.tables})

    def _list_tables(self) -> Mapping[str, LazyTable]:
        tables = {
            name: LazyTable(result._tables.caption(name), partial(self._table, name))
            for result in self._results.values()
            for name in result.tables
        }
        if self._failures:
            reasons = {group: pd.DataFrame({"reason": [why]}) for group, why in self._failures.items()}
            tables["failures"] = LazyTable("The groups that could not be fitted.", partial(stack, self._by, reasons))
        return tables

    def _list_notes(self) -> Sequence[str]:
        return merged_notes({group: result.notes for group, result in self._results.items()}, self._failures)

    def _list_settings(self) -> dict[str, Any]:
        each = {group: result.settings for group, result in self._results.items()}
        shared = {k: v for k, v in self._first.settings.items() if all(s.get(k) == v for s in each.values())}
        own = {group: {k: v for k, v in s.items() if k not in shared} for group, s in each.items()}
        return {**shared, "by": self._by, "groups": own}

    def _provenance(self) -> dict[str, Any]:
        hashes = "".join(result._provenance()["data_sha256"] for result in self._results.values())
        return self._first._provenance() | {"data_sha256": hashlib.sha256(hashes.encode()).hexdigest()}

    def _chart(self) -> Chart:
        charts = {group: r._story.charts[r.charts[0]]() for group, r in self._results.items()}
        first = next(iter(charts.values()))
        panels = [replace(chart.panels[0], title=group) for group, chart in charts.items()]
        subject = f": {first.panels[0].title}" if first.panels[0].title else ""
        return Chart(f"{first.title}{subject}, by {self._by}", panels)

    def _tell(self) -> Story:
        failed = f"; {len(self._failures)} failed ({listing(self._failures)})" if self._failures else ""
        return Story(
            title=f"{self._first._story.title}, by {self._by}",
            finding=f"Fitted {count(len(self._results), 'group')}{failed}.",
            overview=stack(self._by, {group: r._story.overview.head(1) for group, r in self._results.items()}),
            method="Each group is fitted on its own data alone.",
            charts={self._first.charts[0]: self._chart},
        )
