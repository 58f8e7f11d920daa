import re
from typing import Annotated

from typer import Option

from okun.cli import options as o
from okun.cli.bundles import Reading, Running
from okun.errors import OkunError

_SETTING = re.compile(r",(?=\s*\w+\s*=)")  # a comma inside an expression does not end it


def _inputs(given: list[str]) -> dict[str, dict[str, str]]:
    found = {}
    for item in given:
        name, colon, settings = (part.strip() for part in item.partition(":"))
        if not name or not colon or name in found:
            raise OkunError(f"--input {item} needs a name of its own. Write --input labour:cost=LAB,quantity=HOURS.")
        found[name] = o.pairs(_SETTING.split(settings), f"--input {name}:")
    return found


def command(
    reading: Reading,
    running: Running,
    industry: Annotated[
        list[str] | None, Option(metavar="CODE", help="An industry to fit. Repeatable. By default, all.")
    ] = None,
    models: Annotated[
        list[str] | None,
        Option(
            "--model",
            metavar="KIND",
            help="deterministic, restricted or unrestricted. Repeatable. By default all three, or without output, "
            "shares: the share equations alone.",
        ),
    ] = None,
    inputs: Annotated[
        list[str] | None,
        Option(
            "--input",
            metavar="NAME:SETTINGS",
            help="An input's cost or share, and its quantity or price: labour:cost=LAB,quantity=HOURS. Repeatable.",
        ),
    ] = None,
    output: Annotated[str | None, Option(metavar="COLUMN", help="Real output.")] = None,
    total_cost: Annotated[str | None, Option(metavar="COLUMN", help="The cost of all inputs together.")] = None,
    cycle: Annotated[
        str | None, Option(metavar="COLUMN", help="The cyclical indicator. By default, aggregate output growth.")
    ] = None,
    unit: Annotated[str | None, Option(metavar="COLUMN", help="The industries' codes.")] = None,
    time: Annotated[str | None, Option(metavar="COLUMN", help="The years.")] = None,
    five_inputs: Annotated[bool, Option("--five-inputs", help="Take five of the NBER-CES inputs, not three.")] = False,
    numeraire: Annotated[
        str | None, Option(metavar="NAME", help="The input whose share equation is dropped. By default, the last.")
    ] = None,
    base: Annotated[
        int | None, Option(metavar="YEAR", help="Where the trend and log prices are zero: 1987, or the middle year.")
    ] = None,
    adjustment: Annotated[str, Option(metavar="KIND", help="Of the shares: static, diagonal or full.")] = "diagonal",
    hold: Annotated[
        list[str] | None, Option("--set", metavar="NAME=VALUE", help="Hold rho, q1 or q2 fixed. Repeatable.")
    ] = None,
    stable: Annotated[
        bool, Option("--stable", help="Prefer optima at which the shares return to the cost function's.")
    ] = False,
    em: Annotated[bool, Option("--em", help="Estimate by the paper's EM algorithm.")] = False,
    as_published: o.AsPublished = False,
    start: o.Start = None,
    end: o.End = None,
    by: o.By = None,
    recessions: o.Recessions = None,
) -> None:
    """Split industries' TFP growth into structural and cyclical parts.

    The NBER-CES database is recognised as it comes. For other data, name the inputs and real output.

    \b
    Example:
      okun tfp example:industries --industry A --out results
    """
    from functools import partial

    from okun import tfp
    from okun.cli import runner
    from okun.tfp.database import UNIT_COLUMNS

    fit = partial(
        tfp.compare,
        models=models or None,
        industry=industry or None,
        inputs=_inputs(inputs) if inputs else None,
        output=output,
        total_cost=total_cost,
        cycle=cycle,
        unit=unit,
        time=time,
        five_inputs=five_inputs,
        numeraire=numeraire,
        start=start,
        end=end,
        base=base,
        adjustment=adjustment,
        hold=o.pairs(hold, "--set"),
        stable=stable,
        em=em,
        as_published=as_published,
        seed=running.seed,
    )
    labels = [unit] if unit else UNIT_COLUMNS
    runner.estimate(fit, reading, running, by, recessions, tasks="Industries", labels=labels)
