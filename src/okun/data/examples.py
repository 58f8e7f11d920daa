"""Data that need no download: the US series that statsmodels ships, the NBER's recession dates, and simulated files."""

from importlib.resources import files

import pandas as pd

from okun.errors import DataError, suggest

PREFIX = "example:"
_SIMULATED = ("economies", "industries", "firms", "compustat")

# From the quarter after each peak to the trough, by the NBER's Business Cycle Dating Committee.
US_RECESSIONS = (
    ("1949Q1", "1949Q4"),
    ("1953Q3", "1954Q2"),
    ("1957Q4", "1958Q2"),
    ("1960Q3", "1961Q1"),
    ("1970Q1", "1970Q4"),
    ("1974Q1", "1975Q1"),
    ("1980Q2", "1980Q3"),
    ("1981Q4", "1982Q4"),
    ("1990Q4", "1991Q1"),
    ("2001Q2", "2001Q4"),
    ("2008Q1", "2009Q2"),
    ("2020Q1", "2020Q2"),
)
US_ROLES = {"gdp": "realgdp", "unemployment": "unemp", "prices": "cpi", "rate": "tbilrate"}


def us_macro() -> pd.DataFrame:
    """Real GDP, unemployment, consumer prices and the Treasury bill rate, 1959Q1 to 2009Q3."""
    from statsmodels.datasets import macrodata

    data = macrodata.load_pandas().data
    dates = pd.PeriodIndex.from_fields(year=data["year"].astype(int), quarter=data["quarter"].astype(int), freq="Q")
    return data[list(US_ROLES.values())].set_axis(dates.rename("date"))


def contents(source: str) -> tuple[bytes, tuple[str, ...]]:
    """A source such as `example:us` as CSV, with its notes."""
    name = source.casefold().removeprefix(PREFIX)
    if name == "us":
        return us_macro().to_csv(lineterminator="\n").encode(), ()
    if name not in _SIMULATED:
        raise DataError(f"There is no example {name}. {suggest(name, ['us', *_SIMULATED])}")
    note = f"The data in {source} are simulated. Use your own before you quote anything."
    return (files("okun.data") / "simulated" / f"{name}.csv").read_bytes(), (note,)
