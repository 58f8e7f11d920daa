import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from okun.cli.bundles import Invocation
from okun.errors import OutputError, listing

_REPEATABLE = ("gap", "filter", "uc", "tfp", "firms", "demo", "replicate")
# Where and how a run was written says nothing of its numbers. Each flag, with the values that it takes.
_DROPPED = {"--out": 1, "--workers": 1, "--scheduler": 1, "--figures": 1, "--xlsx": 0, "--no-report": 0}


def _essentials(arguments: Sequence[str], places: Mapping[str, str]) -> Iterator[str]:
    words = iter(arguments)
    for word in words:
        flag, equals, value = word.partition("=")
        if flag in _DROPPED:
            for _ in range(_DROPPED[flag] * (not equals)):
                next(words, None)
        else:
            yield f"{flag}={places[value]}" if word.startswith("--") and value in places else places.get(word, word)


def _locate(given: Mapping[str, Any]) -> str:
    """Where the file was, or failing that the same path from here."""
    return str(given["location"] if Path(given["location"]).exists() else given["path"])


def _verdict(before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[str]:
    for old, new in zip(before["inputs"], after["inputs"], strict=False):
        if old["sha256"] != new["sha256"]:
            yield f"The input {old['path']} has changed since the saved run."
    if before["okun_version"] != after["okun_version"]:
        yield f"The saved run was made by okun {before['okun_version']}, and this is {after['okun_version']}."
    differing = [n for n in before["tables"] if before["files"][f"{n}.csv"] != after["files"].get(f"{n}.csv")]
    yield (
        f"These tables differ from the saved ones: {listing(differing, 20)}."
        if differing
        else "Every table is the same as the saved one."
    )


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder that a command wrote.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save the new run here.")] = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Leave out report.html.")] = False,
    workers: Annotated[int | None, typer.Option(min=1, metavar="N", help="Processes for many fits.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Of a Dask scheduler.")] = None,
) -> None:
    """Repeat a saved run, and say whether its input or its tables have changed.

    The saved folder is left as it is, unless --out names it.

    \b
    Example:
      okun demo --out okun-demo
      okun rerun okun-demo
    """
    from okun.cli import app
    from okun.output.folder import manifest

    before = manifest(folder)
    try:
        arguments = list(_essentials(before["command"], {one["path"]: _locate(one) for one in before["inputs"]}))
    except (KeyError, TypeError, AttributeError):
        arguments = []
    if not arguments or arguments[0] not in _REPEATABLE:
        raise OutputError(
            f"{folder} records no command: it was saved from Python, or is damaged. Run its script again."
        )
    with tempfile.TemporaryDirectory() as scratch:
        target = out or Path(scratch) / "run"
        flags = {"--out": target, "--workers": workers, "--scheduler": scheduler}
        extra = [f"{flag}={value}" for flag, value in flags.items() if value] + ["--no-report"] * (no_report or not out)
        arguments += extra
        try:
            app(arguments, prog_name="okun", obj=Invocation(arguments, scratch=out is None))
        except SystemExit as stop:
            if stop.code != 2 and (target / "run.json").exists():
                typer.echo("\n" + "\n".join(_verdict(before, manifest(target))))
            raise
