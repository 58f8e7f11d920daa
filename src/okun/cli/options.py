"""The flags that commands share."""

from typing import Annotated

from typer import Argument, Option

from okun.errors import OkunError

Data = Annotated[
    list[str],
    Argument(metavar="DATA...", help="Files, - for standard input, or sources such as fred:GDPC1 and example:us."),
]
Start = Annotated[str | None, Option("--start", metavar="DATE", help="The first date to use, such as 1990Q1.")]
End = Annotated[str | None, Option("--end", metavar="DATE", help="The last date to use.")]
By = Annotated[str | None, Option("--by", metavar="COLUMN", help="Take each value of this column in turn.")]
AsPublished = Annotated[bool, Option("--as-published", help="Follow the paper's own procedure, errors included.")]

Gdp = Annotated[str | None, Option("--gdp", metavar="COLUMN", help="Real GDP, in levels.")]
RequiredGdp = Annotated[str, Option("--gdp", metavar="COLUMN", help="Real GDP, in levels.")]
Unemployment = Annotated[str | None, Option("--unemployment", metavar="COLUMN", help="Unemployment, in percent.")]
Prices = Annotated[str | None, Option("--prices", metavar="COLUMN", help="A price index.")]
Rate = Annotated[str | None, Option("--rate", metavar="COLUMN", help="An interest rate, in percent a year.")]
Exclude = Annotated[
    list[str] | None,
    Option("--exclude", metavar="DATES", help="Treat these dates as missing, such as 2020Q1:2020Q4. Repeatable."),
]

Recessions = Annotated[
    str | None,
    Option(
        "--recessions",
        metavar="COLUMN|DATES",
        help="Shade these: a 0/1 column, or spans like 2008Q1:2009Q2,2020Q1.",
    ),
]


def pairs(given: list[str] | None, flag: str) -> dict[str, str]:
    """The values of a repeatable NAME=VALUE flag."""
    found = {}
    for item in given or []:
        name, equals, value = (part.strip() for part in item.partition("="))
        if not name or not equals:
            raise OkunError(f"{flag} {item} lacks a name or a value. Write {flag} NAME=VALUE.")
        if name in found:
            raise OkunError(f"{flag} names {name} twice. Give it once.")
        found[name] = value
    return found


def roles(gdp: str | None, unemployment: str | None, prices: str | None, rate: str | None) -> dict[str, str]:
    given = {"gdp": gdp, "unemployment": unemployment, "prices": prices, "rate": rate}
    return {role: column for role, column in given.items() if column is not None}
