"""Many fits from the command line: on one worker and two, and with ten times the groups."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
from timing import DATA, command, once, report

import okun
from okun.batch import Workers

INDUSTRIES = DATA / "industries/sic5811.csv.gz"


def industries(count):
    return command("tfp", INDUSTRIES, "--workers", count)


def side_by_side():
    """The slower of two separate commands."""
    with ThreadPoolExecutor(2) as pool:
        return max(pool.map(industries, (1, 1)), key=lambda run: run.seconds)


def fitting(count):
    data = okun.read_panel(INDUSTRIES)
    with Workers(count, None, None) as workers:
        okun.tfp.compare(data, industry=list(data["sic"].unique()[:8]), executor=workers)
        return once(lambda: okun.tfp.compare(data, executor=workers))[0]


def economies(copies, folder):
    data, path = okun.read_panel("example:economies"), Path(folder) / "economies.csv"
    pd.concat(data.assign(country=data["country"] + str(k)) for k in range(copies)).to_csv(path, index=False)
    roles = ["--gdp", "gdp", "--unemployment", "unemployment", "--methods", "hp,hamilton"]
    run = command("gap", path, *roles, "--by", "country", "--workers", 2, "--no-report")
    return run, sum(table.memory_usage(deep=True).sum() for table in run.tables.values()) / 1e6


if __name__ == "__main__":
    command("demo", "tfp")
    rounds = [(industries(1), industries(2), side_by_side()) for _ in range(3)]
    one, two, apart = (min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True))
    report("All 459 industries, three models each, with the report: seconds on two workers", two.seconds)
    report("  times as fast as on one", one.seconds / two.seconds, "bar: 1.7")
    report("  the same for the fits alone, once the workers have started", fitting(1) / fitting(2), "bar: 1.7")
    report("  the most that this machine gives: two separate commands at once", 2 * one.seconds / apart.seconds)
    report("  industries fitted", two.tables["fits"]["industry"].nunique())
    report("  industries with a stated reason", len(two.tables["failures"]))
    report(
        "  tables that differ", sum(not table.equals(two.tables[name]) for name, table in one.tables.items()), "bar: 0"
    )
    with tempfile.TemporaryDirectory() as folder:
        _, (few, kept), (many, more_kept) = (economies(copies, folder) for copies in (1, 50, 500))
    report("Output gaps of 2,000 economies, seconds", many.seconds)
    report("  times as long as for 200", many.seconds / few.seconds, "bar: 11")
    report("  megabytes more in the coordinator, at its peak", many.megabytes - few.megabytes)
    report("  megabytes more in the tables", more_kept - kept)
