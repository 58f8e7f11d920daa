"""What okun offers: its commands with their flags, and its Python names with their arguments.

Run as a script, this rewrites the record `release/surface.txt` and the page `docs/reference.md`.
"""

import inspect
import re
from functools import cached_property
from pathlib import Path

import typer.main

import okun
from okun.cli import app
from okun.potential.result import Result as GapResult

ROOT = Path(__file__).parents[1]


def commands(command=None, name=""):
    command = command or typer.main.get_command(app)
    found = {name: command}
    for word, inner in getattr(command, "commands", {}).items():
        found |= commands(inner, f"{name} {word}".strip())
    return found


def objects(owner=okun, name="okun"):
    found = {}
    for word in owner.__all__:
        thing = getattr(owner, word)
        found |= objects(thing, f"{name}.{word}") if inspect.ismodule(thing) else {f"{name}.{word}": thing}
    return found | ({"okun.gap(...)": GapResult} if owner is okun else {})


def members(kind):
    ours = [base for base in reversed(kind.__mro__) if base.__module__.startswith("okun")]
    names = dict.fromkeys(n for base in ours for n in vars(base) if not n.startswith("_"))
    return {n: getattr(kind, n) for n in names if n not in getattr(kind, "__dataclass_fields__", ())}


def signature(thing):
    """Without annotations. A result is not made by its user, so it has none."""
    if not callable(thing) or (inspect.isclass(thing) and (issubclass(thing, Exception) or hasattr(thing, "summary"))):
        return ""
    given = [p.replace(annotation=p.empty) for p in inspect.signature(thing).parameters.values() if p.name != "self"]
    return str(inspect.Signature(given))


def record():
    for name, command in commands().items():
        for flag in command.params:
            yield f"okun {name} {flag.opts[0]} = {'required' if flag.required else flag.default}".replace("  ", " ")
    for name, thing in objects().items():
        yield name + signature(thing)
        for word, member in members(thing).items() if inspect.isclass(thing) else ():
            yield f"{name}.{word}{signature(member)}"


def _flags(flags):
    yield "| flag | meaning | default |\n|---|---|---|"
    for flag in flags:
        name = f"{flag.opts[0]} {flag.metavar or ''}" if flag.opts[0].startswith("-") else flag.metavar
        default = "required" if flag.required else "" if flag.default is None or flag.default is False else flag.default
        yield "| " + " | ".join(str(x).replace("|", "\\|") for x in (f"`{name.strip()}`", flag.help, default)) + " |"


def _words(thing):
    own = thing.func if isinstance(thing, cached_property) else thing
    return inspect.cleandoc(own.__doc__ or "")


def reference():
    listed = {name: command for name, command in commands().items() if name}
    gap = {flag.name: flag for flag in listed["gap"].params}
    names = list(gap)
    shared = [*names[names.index("data") :], "start", "end", "by", "recessions"]
    yield "# Reference\n\nThis page is made from the code by `python tests/surface.py`."
    yield "\n## Flags that commands share\n"
    yield from _flags(gap[name] for name in shared)
    for name, command in listed.items():
        yield f"\n## okun {name}\n\n{re.split(chr(8), inspect.cleandoc(command.help))[0].strip()}"
        if own := [flag for flag in command.params if flag.name not in shared]:
            yield ""
            yield from _flags(own)
        if common := [
            f"`{flag.metavar if flag.name == 'data' else flag.opts[0]}`"
            for flag in command.params
            if flag.name in shared
        ]:
            yield f"\nShared: {', '.join(common)}."
    for name, thing in objects().items():
        if isinstance(thing, str):
            continue
        yield f"\n## {name}\n\n" + (f"`{name}{signature(thing)}`\n\n" if signature(thing) else "") + _words(thing)
        own = {n: m for n, m in members(thing).items() if n in vars(thing)} if inspect.isclass(thing) else {}
        if hasattr(thing, "summary"):
            yield "\nIt has [every result's members](results.md)" + (", and these." if own else ".")
        for word, member in own.items():
            yield f"\n`{word}{signature(member)}`" + (f": {_words(member)}" if _words(member) else "")


FILES = {"tests/release/surface.txt": record, "docs/reference.md": reference}

if __name__ == "__main__":
    for path, lines in FILES.items():
        (ROOT / path).write_text("\n".join(lines()) + "\n", encoding="utf-8")
