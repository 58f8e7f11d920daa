"""Hobijn, de Boer and Lesuis, on structural TFP growth as a latent variable."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from okun import batch, tfp
from okun.output.charts import Chart
from okun.output.contents import LazyTable
from okun.replication.comparison import Cell, Replication, Result, judge
from okun.tfp.story import latent_panel, structural_panel

# Each industry's estimates, and their standard errors beneath. q1 and q2 are in their own units.
_NAMES = ("a1", "a2", "c1", "c2", "b11", "b12", "b22", "delta", "phi1", "psi1", "rho", "q1", "q2")
_TABLE_2 = """
2011   .071   .059  .0005 -.0011   .031  -.002   .023   .215  2.014   .158      1      0      0
       .003   .009  .0003  .0003   .019   .002   .014   .081   1.19   .061
2511    .27   .259  .0024 -.0026   .035  -.028   .055   .596  2.007   .324      1      0      0
       .013   .012  .0004  .0003   .025   .021    .04   .091   1.35   .104
2711   .478     .3  .0079 -.0041   .154  -.077   .105   .312  1.012   .098      1      0      0
       .054   .029  .0018  .0009   .077   .039   .054   .064   .491   .044
2911   .106   .025  .0018 -.0005   .078  -.003   .019   .313  1.214   .091      1      0      0
       .018   .005  .0016  .0005   .031   .002   .008   .138   .461   .046
3111   .181   .176  .0004 -.0039   .036  -.017   .035   -.24  2.256   .151      1      0      0
       .016   .097  .0018  .0011   .057   .028   .006   .215  3.511   .081
3312   .206   .184  .0018 -.0034   .048  -.029    .05   .567   1.77   .202      1      0      0
       .001   .015  .0008  .0005   .022   .013   .024    .12   .768   .065
3511   .289   .245  .0053 -.0047   .131  -.069   .078   .289  1.203   .144      1      0      0
        .02   .013  .0023  .0018    .07   .038   .048   .175   .604   .071
3711    .19    .08 -.0011 -.0021   .057  -.007  -.018   .679   .996   .337      1      0      0
       .008   .005  .0009  .0007   .013   .006   .025     .1   .187    .09
3911   .255   .187  .0024 -.0034   .074  -.054   .043   .343  1.623   .164      1      0      0
        .02   .022  .0011  .0008    .04   .028   .022   .316     .8   .067
"""
_TABLE_3 = """
2011    .07   .057   .005 -.0011   .036  -.002   .027   .239  1.745   .147   -.06 .00088 .00081
       .004   .008  .0004  .0003   .021   .002   .016   .162   .989   .063
2511   .268   .262  .0023 -.0025   .033  -.023   .049   .604  2.265   .312  -.017  .0014 .00224
       .016   .015  .0004  .0003   .027   .019   .041   .233   1.73   .103
2711   .478     .3  .0076  -.004   .151  -.078   .102   .332   1.05   .108  -.239  .0005 .00103
       .046   .025  .0016  .0008    .07   .036   .048   .145   .468   .045
2911   .113    .03  .0011 -.0007   .051  -.002   .014   .255  1.862   .121  -.205  .0022 .00312
       .016   .006  .0012  .0004   .032   .001   .009   .277  1.129   .057
3111   .187   .149  .0015 -.0036   .054  -.023   .067   -.21  1.487   .298    -.1 .00603 .00578
       .011   .012  .0009  .0007   .028   .014   .038   .416   .711   .092
3312   .206   .183  .0018 -.0035   .052  -.029   .051    .62  1.733   .207  -.114 .00191 .00239
       .009   .014  .0009  .0005   .022   .012   .023   .253   .698   .068
3511   .288   .244  .0051 -.0049   .133  -.063   .082   .357  1.215   .143  -.098 .00327  .0037
        .02   .014  .0024  .0017   .731   .035    .05   .321   .626   .072
3711   .187   .082  -.001 -.0022   .048  -.008   .008   .732  1.322   .332  -.064 .00093 .00097
       .009   .006  .0009  .0006   .015   .005    .02   .166   .366   .095
3911   .261   .181  .0018 -.0032   .075  -.053   .052   .444  1.571   .225  -.163 .00983 .01236
       .011   .012  .0008  .0007   .031   .021    .02   .612   .562   .076
"""
_TURBINES = "3511"
_MISPRINTED = {("3", "2011", "c1"): 0.0005}
_MISPRINTED_ERRORS = {("2", "3312", "a1"): 0.01, ("2", "3111", "b22"): 0.06, ("3", "3511", "b11"): 0.074}
# What the 1958-2011 release gives. A cell is put down to the data only if this run agrees.
_REVISED = {
    ("2", "2911", "delta"): 0.031,
    ("2", "3711", "c1"): 0.00004,
    ("2", "3711", "delta"): 0.367,
    ("3", "3711", "c1"): 0.00019,
    ("3", "3711", "delta"): 0.481,
}


class _Row(NamedTuple):
    estimates: dict[str, float]
    errors: dict[str, float]


def _rows(table: str) -> dict[str, _Row]:
    lines = [line.split() for line in table.strip().splitlines()]
    return {
        top[0]: _Row(*(dict(zip(_NAMES, map(float, cells), strict=False)) for cells in (top[1:], beneath)))
        for top, beneath in zip(lines[::2], lines[1::2], strict=True)
    }


PRINTED = {"2": _rows(_TABLE_2), "3": _rows(_TABLE_3)}


def _fit(data: pd.DataFrame, industry: str) -> dict[str, tfp.Result]:
    """Each table's model at its maximum, and with the state equation as printed."""
    options: dict[str, Any] = {"industry": industry, "start": 1958, "end": 1994, "as_published": True}
    fits = {}
    for table, kind, names in (("2", "restricted", _NAMES[-2:]), ("3", "unrestricted", _NAMES[-3:])):
        printed = {name: PRINTED[table][industry].estimates[name] for name in names}
        fits[table] = tfp.Model(kind, stable=True).fit(data, **options)
        fits[f"{table} as printed"] = tfp.Model(kind, hold=printed, stable=True).fit(data, **options)
    return fits


def _explained(cell: Cell, holds: bool, reason: str) -> Cell:
    return cell._replace(verdict="erratum", reason=reason) if holds and cell.verdict != "match" else cell


def _measurement(table: str, industry: str, fit: tfp.Result) -> Iterator[Cell]:
    printed, ours = PRINTED[table][industry], fit.tables["parameters"].set_index("parameter")
    for name, error in printed.errors.items():
        value, our_error = ours.loc[name, ["estimate", "se"]]
        cell = judge(table, f"{industry} {name}", printed.estimates[name], value, error)
        if (meant := _MISPRINTED.get((table, industry, name))) is not None:
            cell = _explained(cell, abs(value - meant) <= error, f"A misprint for {meant}, as in Table 2.")
        if (revised := _REVISED.get((table, industry, name))) is not None:
            reason = (
                "The industry's other coefficients match, and this one enters the equation of TFP growth. The likely "
                "cause is that the database was revised after the paper; only its 1996 release could confirm that."
            )
            cell = _explained(cell, abs(value - revised) <= error / 10, reason)
        yield cell
        if (meant := _MISPRINTED_ERRORS.get((table, industry, name))) is not None:
            cell = judge(table, f"{industry} {name} standard error", error, our_error, error / 2)
            yield _explained(cell, abs(our_error / meant - 1) < 0.5, f"Misprinted by a factor of ten: about {meant}.")


def _state(table: str, industry: str, best: tfp.Result, held: tfp.Result) -> Iterator[Cell]:
    ours = best.tables["parameters"].set_index("parameter")["estimate"]
    gap = best.tables["fits"]["loglike"].item() - held.tables["fits"]["loglike"].item()
    for name in held.settings["hold"][held.settings["models"][0]]:
        printed = PRINTED[table][industry].estimates[name]
        cell = judge(table, f"{industry} {name}", printed, ours[name], 5e-4 if name == "rho" else 5e-6)
        yield _explained(cell, gap > 0.01, f"The printed state equation lies {gap:.1f} log points below the maximum.")


def _cells(fits: Mapping[str, Mapping[str, tfp.Result]]) -> Iterator[Cell]:
    for table, source in (("2", "2"), ("3", "3 as printed")):
        for industry, own in fits.items():
            yield from _measurement(table, industry, own[source])
            yield from _state(table, industry, own[table], own[f"{table} as printed"])


def _figure(number: int, fits: Mapping[str, tfp.Result]) -> Chart:
    title = ("structural growth, restricted", "latent growth, unrestricted", "structural growth, unrestricted")[
        number - 1
    ]
    table, panels = "2" if number == 1 else "3", []
    for key, label in ((f"{table} as printed", "With the state equation as printed"), (table, "At the maximum")):
        parts, states = fits[key].tables["components"], fits[key].tables["states"]
        panels.append(latent_panel(parts, states, label) if number == 2 else structural_panel(parts, label))
    return Chart(f"Figure {number}. Turbines: {title}", panels)


def _stacked(fits: Mapping[str, Mapping[str, tfp.Result]], name: str) -> pd.DataFrame:
    frames = {key: pd.concat([own[key].tables[name] for own in fits.values()]) for key in fits[_TURBINES]}
    return pd.concat(frames, names=["table"]).reset_index("table").reset_index(drop=True)


def replicate(data: pd.DataFrame, executor: Executor | None = None, progress: batch.Progress | None = None) -> Result:
    fits = dict(zip(PRINTED["2"], batch.each(partial(_fit, data), PRINTED["2"], executor, progress), strict=True))
    zeros = sum(np.all(own["3"].tables["fits"]["on_boundary"].str.contains("q2")) for own in fits.values())
    moving = sum(own["3"].tables["fits"]["q2_low"].item() > 0 for own in fits.values())
    return Result(
        Replication(
            paper="Hobijn, de Boer and Lesuis",
            cells=list(_cells(fits)),
            quoted=[],
            method=(
                "As published, on 1960-1994, among the optima with stable adjustment. A coefficient matches within one "
                "printed standard error. Table 3's coefficients are fitted with rho, q1 and q2 held as printed; those "
                "three are compared with the maximum. Table 1 repeats the rows for turbines."
            ),
            tables={
                "fits": LazyTable("The log likelihoods.", partial(_stacked, fits, "fits")),
                "parameters": LazyTable("The estimates.", partial(_stacked, fits, "parameters")),
            },
            charts={f"figure_{n}": partial(_figure, n, fits[_TURBINES]) for n in (1, 2, 3)},
            notes=[
                f"At the maximum, q2 is zero in {zeros} of the nine industries, and its 90% interval excludes zero in "
                f"{moving}. Do not cite the paper for the claim that structural growth fluctuates in general."
            ],
            settings={"paper": "hobijn"},
            provenance=fits[_TURBINES]["3"]._provenance(),
        )
    )
