"""Technologies and markups in words and charts."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from okun.batch import Batch
from okun.clustering import story as groups
from okun.clustering.story import Tables
from okun.errors import count, listing
from okun.output.charts import Band, Chart, Line, Panel
from okun.output.contents import Story

_UNIT = "Price over marginal cost"
_NAMES = {
    "one-input": "A production function with one input",
    "cobb-douglas": "A Cobb-Douglas production function",
    "translog": "A translog production function",
}


def _markup_panel(rows: pd.DataFrame, title: str = "") -> Panel:
    markup, low, high, homogeneous = rows[["markup", "low", "high", "homogeneous"]].to_numpy().T
    marks: list[Line | Band] = [
        Line("Estimate", markup),
        Band("95% band", low, high),
        Line("One technology for all", homogeneous, "other"),
    ]
    return Panel(pd.Index(rows["time"]), marks[: 2 if np.array_equal(markup, homogeneous) else 3], title, _UNIT)


def _aggregate(tables: Tables, name: str) -> Chart:
    return Chart("The aggregate markup", [_markup_panel(tables[name])], "Firms are weighted by their sales.")


def _sectors(fits: Batch[dict[str, pd.DataFrame]]) -> Chart:
    return Chart("The markup by sector", [_markup_panel(own["aggregate"], name) for name, own in fits.results.items()])


def _spread(tables: Tables, name: str) -> Chart:
    panels = []
    for measure, rows in tables[name].groupby("measure", sort=False):
        p10, p25, p50, p75, p90 = rows[["p10", "p25", "p50", "p75", "p90"]].to_numpy().T
        marks = (
            Line("Median", p50),
            Band("Middle 50% and 80% of firms", p10, p90),
            Band("Middle 50% and 80% of firms", p25, p75),
        )
        title = str(measure).replace("homogeneous_", "With one technology: ").capitalize()
        panels.append(Panel(pd.Index(rows["time"]), marks, title))
    return Chart("Elasticities and markups across firms", panels)


def _markup(rows: pd.DataFrame) -> str:
    first, last = (rows.iloc[[place]].to_dict("records")[0] for place in (0, -1))
    if not 0.1 < last["markup"] < 20:
        return "The markups are implausible, for the reasons in the notes."
    band = f" (95% band {last['low']:.2f} to {last['high']:.2f})" if np.isfinite(last["low"]) else ""
    words = (
        f"The sales-weighted markup was {last['markup']:.2f} in {last['time']}{band}, against {first['markup']:.2f} "
        f"in {first['time']}."
    )
    return words + f" With one technology for all, it would be {last['homogeneous']:.2f}." * (
        bool(last["homogeneous"] != last["markup"])
    )


def _is_credible(own: Tables) -> bool:
    return not own["notes"]["doubt"].any() and bool(own["parameters"]["se_conditional"].notna().all())


def _ranked(fits: Batch[dict[str, pd.DataFrame]], by: str) -> pd.DataFrame:
    rows = [
        {by: name, "firms": len(own["memberships"]), "groups": own["selection"].query("chosen")["groups"].item()}
        | {"credible": "yes" if _is_credible(own) else "no", "rho": own["parameters"]["estimate"].iloc[-1]}
        | own["aggregate"][["markup", "low", "high", "homogeneous"]].iloc[-1].to_dict()
        for name, own in fits.results.items()
    ]
    return pd.DataFrame(rows).sort_values("markup", ascending=False, kind="stable")


def story(fits: Batch[dict[str, pd.DataFrame]], tables: Tables, settings: Mapping[str, Any]) -> Story:
    by = None if settings["by"] is None else str(tables["cells"].columns[0])
    aggregate, spread = ("aggregate", "quantiles") if by is None else ("overall", "overall_quantiles")
    charts = {"markup": partial(_aggregate, tables, aggregate), "spread": partial(_spread, tables, spread)}
    grouped = any(len(own["cells"]) > 1 for own in fits.results.values())
    if by is None:
        own = fits.results[""]
        finding = (
            f"{groups.verdict(own['notes'].query('doubt'))}{_markup(own['aggregate'])} "
            f"{groups.groups_found(own, 'firm')}"
        )
        overview = groups.overview(own["parameters"])
        charts |= {"groups": partial(groups.values, own)} if grouped else {}
    else:
        overview, charts["sectors"] = _ranked(fits, by), partial(_sectors, fits)
        doubtful = [name for name, own in fits.results.items() if own["notes"]["doubt"].any()]
        finding = f"The groups are not credible in {listing(doubtful)}. " * bool(doubtful) + _markup(tables[aggregate])
        finding += (
            f" That is across {count(len(fits.results), 'sector')}"
            + f"; {len(fits.failures)} more failed" * bool(fits.failures)
            + "."
        )
    charts |= {"cells": partial(groups.cell_sizes, tables, by)} if grouped else {}
    charts["autocorrelations"] = partial(
        groups.autocorrelations, tables, by, {"homogeneous": "One technology for all"} if grouped else {}
    )
    method = (
        f"{_NAMES[settings['function']]} is fitted by GMM, with AR(1) productivity and lagged inputs as instruments. "
        "A markup is the variable input's elasticity over its share of revenue. Intervals are at 95%."
    )
    return Story("Production functions and markups", finding, overview, method, charts, decimals=3)
