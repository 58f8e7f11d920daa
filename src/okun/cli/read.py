import typer

from okun.cli import options as o
from okun.cli.bundles import SeriesReading


def command(reading: SeriesReading, start: o.Start = None, end: o.End = None, by: o.By = None) -> None:
    """Print, as CSV, the table that okun understood.

    How it was read goes to standard error.

    \b
    Example:
      okun read example:us --start 2008Q1
    """
    import pandas as pd

    from okun import batch
    from okun.data.dates import FREQUENCIES, periods_a_year
    from okun.data.reading.reader import between
    from okun.data.table import NOTES
    from okun.errors import DataError, count, listing
    from okun.output import csvfile, text

    source = reading.open([by] if by else [])
    groups = {group: source.only({by: group}) for group in source.groups(by)} if by else {"": source}
    frames = batch.run(lambda own: between(own.series(adjust=reading.adjust or ()), start, end), groups)
    if not frames.results:
        raise DataError(next(iter(frames.failures.values())))
    lines = [f"{sheet.name}: {sheet.description}. Layout: {sheet.layout or 'dates down'}." for sheet in source.sheets]
    for group, frame in frames.results.items():
        missing = [f"{name} {number}" for name, number in frame.isna().sum().items() if number]
        lines.append(
            f"{group}{': ' * bool(group)}{count(frame.shape[1], 'series', 'series')}, "
            f"{FREQUENCIES[periods_a_year(frame.index) or 1]}, {frame.index[0]} to {frame.index[-1]}. "
            f"Missing values: {listing(missing, 40) or 'none'}."
        )
        lines.extend(frame.attrs[NOTES])
    lines.extend(f"{group}: {reason}" for group, reason in frames.failures.items())
    table = pd.concat(frames.results, names=[by, "date"]).swaplevel() if by else frames.results[""]
    for piece in csvfile.pieces(table.reset_index(allow_duplicates=True)):
        typer.echo(piece.encode(errors="replace"), nl=False)
    typer.echo(text.printable("\n".join(lines)), err=True)
    if frames.failures:
        raise typer.Exit(3)
