from typing import Annotated

from typer import Option

from okun.cli import options as o
from okun.cli.bundles import Reading, Running


def command(
    reading: Reading,
    running: Running,
    unit: Annotated[str, Option(metavar="COLUMN", help="The firms' identifiers.")],
    time: Annotated[str, Option(metavar="COLUMN", help="The years, or other dates.")],
    output: Annotated[str, Option(metavar="COLUMN", help="Real output.")],
    variable: Annotated[str, Option(metavar="COLUMN", help="The real variable input, such as materials.")],
    capital: Annotated[str | None, Option(metavar="COLUMN", help="The real capital stock.")] = None,
    share: Annotated[
        str | None, Option(metavar="COLUMN", help="Variable cost over revenue. By default, variable over output.")
    ] = None,
    logs: Annotated[bool, Option("--logs", help="The columns, the share too, are logs already.")] = False,
    groups: Annotated[
        str,
        Option(
            metavar="N,N|auto|equal",
            help="The numbers of groups by intercept, variable input and capital. auto chooses each, and equal one "
            "for all. 1 is homogeneous.",
        ),
    ] = "auto",
    function: Annotated[
        str | None, Option(metavar="NAME", help="With capital: translog, the default, or cobb-douglas.")
    ] = None,
    origin: Annotated[
        list[str] | None,
        Option(
            metavar="mean|INPUT=LOG",
            help="Where firms share intercepts: mean, or variable=5. Repeatable. By default, 0.",
        ),
    ] = None,
    known: Annotated[
        list[str] | None,
        Option(metavar="PARAMETER=COLUMN", help="Memberships known in advance, such as intercept=region. Repeatable."),
    ] = None,
    weights: Annotated[
        str, Option(metavar="KIND", help="Of a firm's own moments: unit, pooled, identity or optimal.")
    ] = "unit",
    classify_at: Annotated[float, Option(metavar="RHO", help="The rho at which firms are classified.")] = 0.0,
    near: Annotated[
        float | None, Option(metavar="RHO", help="Take the local minimum nearest this rho, not the classification's.")
    ] = None,
    errors: Annotated[str, Option(metavar="KIND", help="The conditional errors: clustered or hac.")] = "clustered",
    lags: Annotated[int, Option(metavar="N", help="Of the hac errors.")] = 2,
    bootstrap: Annotated[int, Option(metavar="N", help="Samples of firms, each classified anew; 0 for none.")] = 60,
    as_published: o.AsPublished = False,
    start: o.Start = None,
    end: o.End = None,
    by: o.By = None,
    recessions: o.Recessions = None,
) -> None:
    """Estimate firms' production functions and markups, with groups of like firms.

    \b
    Example:
      okun firms example:firms --unit firm --time year --output output --variable materials --share share
    """
    from functools import partial

    from okun import firms
    from okun.cli import runner

    model = firms.Model(
        groups,
        function=function,
        origin="mean" if origin == ["mean"] else o.pairs(origin, "--origin"),
        classify_at=classify_at,
        known=o.pairs(known, "--known"),
        weights=weights,
    )
    fit = partial(
        model.fit,
        unit=unit,
        time=time,
        output=output,
        variable=variable,
        capital=capital,
        share=share,
        logs=logs,
        by=by,
        start=start,
        end=end,
        errors=errors,
        lags=lags,
        bootstrap=bootstrap,
        near=near,
        as_published=as_published,
        seed=running.seed,
    )
    labels = [unit, *model.known.values(), *([by] if by else [])]
    runner.estimate(fit, reading, running, None, recessions, tasks="Sectors", labels=labels)
