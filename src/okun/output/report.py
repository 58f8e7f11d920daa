"""A result as one HTML page that needs no network."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup, escape
from matplotlib.figure import Figure

from okun._version import __version__
from okun.output import text
from okun.output.contents import Contents, Story
from okun.output.drawing import draw, render
from okun.output.settings import flatten

_MAX_ROWS, _OVERVIEW_ROWS = 400, 40


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("okun.output"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _svg(figure: Figure, name: str) -> Markup:
    """Inline SVG. matplotlib escapes its text; ids get a prefix, since the charts share one page."""
    svg = render(figure, "svg").decode()
    svg = re.sub(r' xmlns(?::xlink)?="[^"]*"', "", svg[svg.index("<svg") :], count=2)
    svg = re.sub(r"<style.*?</style>", "", svg, count=1, flags=re.DOTALL)
    svg = re.sub(r"<[^<>]+>", lambda tag: re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{name}-", tag[0]), svg)
    return Markup(svg.replace("<svg", f'<svg role="img" aria-label="{escape(figure.get_suptitle())}"', 1))


def _table(frame: pd.DataFrame, decimals: int, most: int = _MAX_ROWS) -> dict[str, Any]:
    """A long table keeps its latest dates, or failing dates its first rows."""
    shown = frame
    if len(frame) > most:
        latest = "date" in frame and frame["date"].dtype != object
        shown = frame.sort_values("date", kind="stable").tail(most) if latest else frame.head(most)
    return {
        "header": [str(name) for name in frame.columns],
        "numeric": [text.is_numeric(column) for _, column in frame.items()],
        "rows": list(zip(*(text.column_cells(c, decimals) for _, c in shown.items()), strict=True)),
        "length": len(frame),
    }


def page(contents: Contents, figures: Mapping[str, Figure]) -> str:
    return (
        _templates()
        .get_template("report.html")
        .render(
            story=contents.story,
            overview=_table(contents.story.overview, contents.story.decimals, _OVERVIEW_ROWS),
            charts={name: _svg(figure, name) for name, figure in figures.items()},
            notes=contents.notes,
            tables=[(name, contents.tables.caption(name), _table(t, 3)) for name, t in contents.tables.items()],
            settings=list(flatten({**contents.settings, **contents.provenance})),
            version=__version__,
        )
    )


def card(story: Story, notes: Sequence[str]) -> str:
    """The top of the report, for a notebook."""
    name, chart = next(iter(story.charts.items()))
    return (
        _templates()
        .get_template("card.html")
        .render(
            story=story,
            overview=_table(story.overview, story.decimals, _OVERVIEW_ROWS),
            chart=_svg(draw(chart()), name),
            notes=notes,
        )
    )
