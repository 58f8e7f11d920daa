"""The results of one fit a group, presented as one result."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import pandas as pd

from okun import batch
from okun.errors import DataError, count, listing, suggest
from okun.output.charts import MAX_PANELS, Chart
from okun.output.contents import LazyTable, Story
from okun.output.result import Result
from okun.output.settings import plain
from okun.output.text import signed

Digest: TypeAlias = dict[str, Any]

_FAILURES = "What could not be fitted, and why."
_PAGES = 5  # of small multiples


def stack(by: str, frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The groups' tables, one under another, with the group's name first."""
    stacked = pd.concat(frames.values(), ignore_index=True)
    while by in stacked.columns:
        by += "_group"
    stacked.insert(0, by, [group for group, frame in frames.items() for _ in range(len(frame))])
    return stacked


def _reasons(failures: Mapping[str, str]) -> dict[str, pd.DataFrame]:
    return {group: pd.DataFrame({"reason": [why]}) for group, why in failures.items()}


def failures_table(by: str, failures: Mapping[str, str]) -> dict[str, LazyTable]:
    return {"failures": LazyTable(_FAILURES, partial(stack, by, _reasons(failures)))} if failures else {}


def merged_notes(notes: Mapping[str, Sequence[str]], failures: Mapping[str, str]) -> list[str]:
    """Each note once, after the groups that it concerns unless that is all of them."""
    holders = defaultdict(list)
    for group, reason in failures.items():
        holders[f"Not fitted. {reason}"].append(group)
    for group, own in notes.items():
        for note in dict.fromkeys(own):
            holders[note].append(group)
    return [note if groups == list(notes) else f"{listing(groups)}: {note}" for note, groups in holders.items()]


def _digest(fit: Callable[[Any], Result], data: Any) -> Digest:
    """What a batch keeps of a group's result: plain data, without the model's arrays."""
    result = fit(data)
    story = result._story
    chart = story.charts[result.charts[0]]()
    return {
        "tables": dict(result.tables),
        "captions": {name: result._tables.caption(name) for name in result.tables},
        "notes": result.notes,
        "settings": plain(result.settings),
        "provenance": result._provenance(),
        "title": story.title,
        "row": story.overview.head(1),
        "rank_by": story.rank_by,
        "chart": (result.charts[0], Chart(chart.title, chart.panels[:1])),
    }


class GroupedResult(Result):
    """Every table gains the column `by`. Groups that failed are listed in the table `failures`."""

    _by: str
    _groups: dict[str, Digest]
    _failures: dict[str, str]

    def __init__(self, by: str, fits: batch.Batch[Digest]) -> None:
        vars(self).update(_by=by, _groups=fits.results, _failures=fits.failures)

    @property
    def _first(self) -> Digest:
        return next(iter(self._groups.values()))

    def _table(self, name: str) -> pd.DataFrame:
        return stack(self._by, {g: own["tables"][name] for g, own in self._groups.items() if name in own["tables"]})

    def _ranking(self) -> pd.DataFrame:
        rows, key = stack(self._by, {group: own["row"] for group, own in self._groups.items()}), self._first["rank_by"]
        return rows.sort_values(key, ascending=False, kind="stable", ignore_index=True) if key in rows else rows

    def _list_tables(self) -> Mapping[str, LazyTable]:
        captions = {name: caption for own in self._groups.values() for name, caption in own["captions"].items()}
        tables = {name: LazyTable(caption, partial(self._table, name)) for name, caption in captions.items()}
        tables["ranking"] = LazyTable("The groups side by side.", self._ranking)
        return tables | ({"failures": LazyTable(_FAILURES, self._all_failures)} if self._failures else {})

    def _all_failures(self) -> pd.DataFrame:
        """With those within groups, such as a country's industries."""
        inner = {g: own["tables"]["failures"] for g, own in self._groups.items() if "failures" in own["tables"]}
        return stack(self._by, inner | _reasons(self._failures))

    def _list_notes(self) -> Sequence[str]:
        return merged_notes({group: own["notes"] for group, own in self._groups.items()}, self._failures)

    def _list_settings(self) -> dict[str, Any]:
        each = {group: own["settings"] for group, own in self._groups.items()}
        shared = {k: v for k, v in self._first["settings"].items() if all(s.get(k) == v for s in each.values())}
        own = {group: {k: v for k, v in s.items() if k not in shared} for group, s in each.items()}
        return {**shared, "by": self._by, "groups": own}

    def _provenance(self) -> dict[str, Any]:
        hashes = "".join(own["provenance"]["data_sha256"] for own in self._groups.values())
        return {**self._first["provenance"], "data_sha256": hashlib.sha256(hashes.encode()).hexdigest()}

    def _multiples(self, groups: Sequence[str]) -> Chart:
        first = self._first["chart"][1]
        panels = [replace(self._groups[group]["chart"][1].panels[0], title=group) for group in groups]
        subject = f": {first.panels[0].title}" if first.panels[0].title else ""
        return Chart(f"{first.title}{subject}, by {self._by}", panels)

    def _tell(self) -> Story:
        ranking, key, names, name = self._ranking(), self._first["rank_by"], list(self._groups), self._first["chart"][0]
        pages = [names[at : at + MAX_PANELS] for at in range(0, min(len(names), _PAGES * MAX_PANELS), MAX_PANELS)]
        pages[-1] += names[_PAGES * MAX_PANELS :]  # the chart says how many it leaves out
        charts = {name + f"_{page + 1}" * bool(page): partial(self._multiples, own) for page, own in enumerate(pages)}
        failed = f"; {len(self._failures)} failed ({listing(self._failures)})" if self._failures else ""
        finding = f"Fitted {count(len(names), 'group')}{failed}."
        if key in ranking and len(ranked := ranking.dropna(subset=key)) > 1:
            top, bottom = ranked.iloc[0], ranked.iloc[-1]
            dated = "date" in ranked and ranked["date"].nunique() > 1
            low, high = (
                f"{signed(row[key])} in {row.iloc[0]}" + (f" ({row['date']})" if dated else "") for row in (bottom, top)
            )
            finding += f" The {key} runs from {low} to {high}."
        return Story(
            f"{self._first['title'].partition(':')[0]}, by {self._by}",
            finding,
            ranking,
            "Each group is fitted on its own data alone.",
            charts,
        )


def fit_groups(
    fit: Callable[[Any], Result],
    data: pd.DataFrame | Mapping[str, Any],
    by: str,
    *,
    executor: Executor | None = None,
    progress: batch.Progress | None = None,
) -> Result:
    """Apply `fit` to each group's data, and present the results as one, in which every table gains the column `by`.

    `data` is a table with that column, or each group's own table by name. A group that fails is listed in the table
    `failures`. For an executor of processes, `fit` must be picklable, like `functools.partial(okun.gap, gdp="gdp")`.
    """
    if not isinstance(data, Mapping):
        if by not in data.columns or data[by].isna().any():
            raise DataError(f"The data have no column {by}, or it has empty cells. {suggest(by, data.columns)}")
        data = {str(name): rows.drop(columns=by) for name, rows in data.groupby(by, sort=False, observed=True)}
    return GroupedResult(by, batch.run(partial(_digest, fit), data, executor, progress).unless_empty(by))
