import typer

from okun.cli import options as o


def command(data: o.Data, start: o.Start = None, end: o.End = None, where: o.Where = None, by: o.By = None) -> None:
    """Print, as CSV, the table that okun understood.

    How it was read goes to standard error.

    \b
    Example:
      okun read us.csv --start 2000Q1
    """
    import pandas as pd

    from okun import batch
    from okun.data import reader
    from okun.data.dates import FREQUENCIES, periods_a_year
    from okun.data.files import read_sheet
    from okun.data.table import NOTES
    from okun.errors import DataError, count, listing
    from okun.output import csvfile, text

    sheets, chosen = [read_sheet(path) for path in data], o.pairs(where, "--where")

    def read(group: str) -> pd.DataFrame:
        return reader.between(reader.tidy(sheets, chosen | ({by: group} if by else {})), start, end)

    frames = batch.run(read, {group: group for group in (reader.groups(sheets, by, chosen) if by else [""])})
    if not frames.results:
        raise DataError(next(iter(frames.failures.values())))
    lines = [f"{sheet.path}: {sheet.description}." for sheet in sheets]
    for group, frame in frames.results.items():
        missing = [f"{name} {number}" for name, number in frame.isna().sum().items() if number]
        lines.append(
            f"{group}{': ' * bool(group)}{count(frame.shape[1], 'series', 'series')}, "
            f"{FREQUENCIES[periods_a_year(frame.index) or 1]}, {frame.index[0]} to {frame.index[-1]}. "
            f"Missing values: {listing(missing, 20) or 'none'}."
        )
        lines.extend(frame.attrs[NOTES])
    lines.extend(f"{group}: {reason}" for group, reason in frames.failures.items())
    table = pd.concat(frames.results, names=[by, "date"]).swaplevel() if by else frames.results[""]
    typer.echo(csvfile.dumps(table.reset_index()).encode(), nl=False)
    typer.echo(text.printable("\n".join(lines)), err=True)
    if frames.failures:
        raise typer.Exit(3)
