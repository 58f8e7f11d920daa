from typing import Annotated

import typer

from okun.errors import ModelError, suggest

_GAP_MODELS = {"gap": "quarterly", "gap-annual": "annual", "gap-rates": "rates"}


def command(name: Annotated[str, typer.Argument(metavar="NAME", help="gap, gap-annual, gap-rates or vitek.")]) -> None:
    """Print a built-in model file, to read or to copy and edit.

    \b
    Example:
      okun model vitek
    """
    from okun.filters.modelfile import PRESETS, preset_text
    from okun.potential.headline import model_text

    if name not in (*PRESETS, *_GAP_MODELS):
        raise ModelError(f"There is no model {name}. {suggest(name, [*PRESETS, *_GAP_MODELS])}")
    typer.echo(preset_text(name) if name in PRESETS else model_text(_GAP_MODELS[name]), nl=False)
