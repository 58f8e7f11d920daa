from typing import TYPE_CHECKING, Annotated, Any

import typer

from okun.cli.bundles import Running
from okun.errors import OkunError, suggest

if TYPE_CHECKING:
    from okun.output.result import Result


def _gap(seed: int) -> "Result":
    from okun.data.examples import US_ROLES, us_macro
    from okun.potential.estimate import gap

    roles: dict[str, Any] = US_ROLES
    return gap(us_macro(), real_time=1985, seed=seed, **roles)


def _filter(seed: int) -> "Result":
    from okun.data.examples import US_ROLES, us_macro
    from okun.filters import Model

    return Model.preset("vitek").fit(us_macro(), columns=US_ROLES, start="1959Q2", seed=seed)


def _uc(seed: int) -> "Result":
    from okun.data.examples import US_ROLES, us_macro
    from okun.uc import compare

    return compare(us_macro(), gdp=US_ROLES["gdp"], seed=seed)


def _tfp(seed: int) -> "Result":
    from okun import tfp

    data = tfp.Model().simulate(60, seed=seed).assign(industry="a simulated industry")
    return tfp.compare(data, seed=seed)


def _firms(seed: int) -> "Result":
    from okun import firms

    data = firms.Model.simulate(seed=seed)
    return firms.Model("equal").fit(
        data, unit="firm", time="year", output="y", variable="v", share="share", logs=True, seed=seed
    )


_US = "the US data that statsmodels ships, 1959 to 2009"
_DEMOS = {
    "gap": (_gap, _US),
    "filter": (_filter, _US),
    "uc": (_uc, _US),
    "tfp": (_tfp, "simulated data"),
    "firms": (_firms, "simulated data, whose true markup is 1.5"),
}


def command(
    running: Running,
    method: Annotated[str, typer.Argument(metavar="[METHOD]", help=f"One of {', '.join(_DEMOS)}.")] = "gap",
) -> None:
    """Try a method on data that come with the installation.

    \b
    Example:
      okun demo --out okun-demo
    """
    if method not in _DEMOS:
        raise OkunError(f"There is no demo {method}. {suggest(method, _DEMOS)}")
    from okun.cli import runner
    from okun.data.examples import US_RECESSIONS

    run, source = _DEMOS[method]
    typer.echo(f"okun {method}, on {source}.\n")
    recessions = US_RECESSIONS if source == _US else None
    runner.execute(running, lambda workers, progress: run(running.seed), recessions=recessions)
