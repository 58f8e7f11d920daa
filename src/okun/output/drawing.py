"""Draw a chart with matplotlib, without touching pyplot or its global state."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from okun.numerics.arrays import Floats
from okun.output.charts import MAX_PANELS, Band, Bars, Chart, Line, Panel, Stack
from okun.output.recessions import Span

# Okabe and Ito's palette. Rival lines also differ in dash, so they survive a black-and-white print.
_MAIN, _INK, _MUTED = "#0072B2", "#222222", "#5f6368"
_OTHERS = ("#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ((4, 1.5), (1.2, 1.2), (5, 1.5, 1, 1.5), (8, 2), (2.5, 2.5))
_FILLS = ("#56B4E9", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#F0E442", "#999999")
_MAX_POINTS = 5000
_STYLE: Any = {
    "font.size": 9.5,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.parse_math": False,  # a dollar sign in a user's name is a dollar sign
    "text.usetex": False,
    "text.color": _INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.edgecolor": _MUTED,
    "axes.labelcolor": _MUTED,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "xtick.color": _MUTED,
    "ytick.color": _MUTED,
    "ytick.major.size": 0,
    "grid.color": "#e3e5e8",
    "svg.fonttype": "none",
    "svg.hashsalt": "okun",
    "pdf.fonttype": 42,
}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Notebooks only learn to show a figure once pyplot is loaded."""
        return render(self, "png", dpi=110)


@contextmanager
def _style() -> Iterator[None]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a browser has its own fonts for the SVG
        yield


def render(figure: Figure, kind: str, dpi: int = 200) -> bytes:
    """The figure as a file, without a time stamp, so that equal results give equal bytes."""
    metadata: Any = {
        "svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]),
        "pdf": {"CreationDate": None},
    }
    buffer = io.BytesIO()
    with _style():
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=metadata.get(kind))
    return buffer.getvalue()


def draw(chart: Chart, recessions: Sequence[Span] = ()) -> Figure:
    panels = chart.panels[:MAX_PANELS]
    columns = 1 if len(panels) < 4 else 2 if len(panels) < 7 else 3
    rows = -(-len(panels) // columns)
    bars = max((len(p.axis) for p in panels if isinstance(p.marks[0], Bars)), default=0)
    height = max(3.3 if len(panels) == 1 else 2.2, 0.2 * bars + 0.6) * rows + 1.0
    caption = chart.caption
    if len(panels) < len(chart.panels):
        caption += f" The first {len(panels)} of {len(chart.panels)} are shown; the tables hold them all."
    with _style():
        figure = _Figure(figsize=(8.6, height), dpi=150)
        key: dict[str, Artist] = {}
        for place, panel in enumerate(panels, 1):
            key |= _draw_panel(figure.add_subplot(rows, columns, place), panel, recessions or chart.recessions, columns)
        bottom = _frame(figure, chart.title, key, caption.strip())
        for _ in range(2):  # a panel's ticks depend on its height, which the first pass settles
            _arrange(figure, rows, columns, bottom)
    return figure


def _frame(figure: Figure, title: str, key: dict[str, Artist], caption: str) -> float:
    """Title on top; legend and caption underneath. Returns the share of the height that those take."""
    height = figure.get_figheight()
    lines = textwrap.wrap(caption, 135)
    caption_room = (0.15 * len(lines) + 0.06) / height
    labels = [_short(label, 45) for label in key]
    across = max(1, min(len(key), 110 // (max(map(len, labels), default=0) + 7)))
    legend_room = 0.23 * -(-len(key) // across) / height if len(key) > 1 else 0.0
    figure.suptitle(_short(title, 85), x=0.008, y=1 - 0.07 / height, ha="left", fontsize=12, fontweight="bold")
    figure.text(0.008, 0.05 / height, "\n".join(lines), fontsize=8, color=_MUTED, va="bottom")
    if legend_room:
        figure.legend(
            list(key.values()),
            [f" {label}" for label in labels],  # matplotlib hides a label that starts with an underscore
            loc="lower left",
            bbox_to_anchor=(0.002, caption_room),
            borderaxespad=0,
            ncols=across,
            frameon=False,
            handletextpad=0.3,
        )
    return caption_room + legend_room


def _arrange(figure: Figure, rows: int, columns: int, bottom: float) -> None:
    """Margins from the lengths of the labels, in inches. matplotlib's own layout would take thrice as long to draw."""
    (width, height), panels = figure.get_size_inches(), figure.axes
    ticks = [axes.yaxis.get_major_formatter().format_ticks(list(axes.get_yticks())) for axes in panels]
    letters = max(len(label) for labels in ticks for label in labels)
    left = 0.085 * letters + (0.36 if any(axes.get_ylabel() for axes in panels) else 0.16)
    above = 0.3 if any(axes.get_title("left") for axes in panels) else 0.12
    below = 0.5 if any(axes.get_xlabel() for axes in panels) else 0.32
    across, down = (width - 0.1) / columns, (height * (1 - bottom) - 0.3) / rows
    for place, axes in enumerate(panels):
        x, y = across * (place % columns) + left, height - 0.3 - down * (place // columns + 1) + below
        axes.set_position((x / width, y / height, (across - left - 0.1) / width, (down - above - below) / height))


def _short(text: str, width: int) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= width else text[: width - 1] + "…"


def _years(dates: pd.PeriodIndex) -> Floats:
    """The start of each period, in years."""
    days = dates.asfreq("D", how="start")
    return np.asarray(days.year + (days.month - 1) / 12 + (days.day - 1) / 372, dtype=np.float64)


def _draw_panel(axes: Axes, panel: Panel, recessions: Sequence[Span], columns: int) -> dict[str, Artist]:
    axes.set_title(_short(panel.title, 90 // columns), loc="left", fontsize=10)
    if isinstance(panel.marks[0], Bars):
        labels = [_short(str(label), 40) for label in panel.axis]
        bars, places = panel.marks[0], np.arange(len(labels))
        axes.barh(places, bars.values, color=_MAIN if bars.low is None else _FILLS[0], height=0.65, tick_label=labels)
        if bars.low is not None and bars.high is not None:
            axes.hlines(places, bars.low, bars.high, color=_INK, linewidth=1.5)
        axes.set(xlabel=panel.unit, ylim=(len(labels) - 0.5, -0.5))
        axes.grid(axis="x")
        return {}
    dated = isinstance(panel.axis, pd.PeriodIndex)
    x = _years(panel.axis) if dated else np.asarray(panel.axis, dtype=np.float64)
    key = _draw_marks(axes, x, panel)
    axes.set_xlabel(panel.axis_label)
    axes.set_ylabel(_short(panel.unit, 34), fontsize=9)
    axes.grid(axis="y")
    axes.margins(x=0.01)
    if panel.zero:
        axes.axhline(0, color=_MUTED, linewidth=0.8, zorder=1.5)
    if dated or panel.axis.dtype.kind == "i":
        axes.xaxis.set_major_locator(MaxNLocator(12 // columns + 1, integer=True, steps=[1, 2, 5, 10]))
    if dated or (panel.axis.dtype.kind == "i" and x.min() > 1000):  # whole numbers of that size are years
        axes.xaxis.set_major_formatter(FuncFormatter(_date_label))
        axes.set_xlim(axes.get_xlim())
        for first, last in recessions:
            start, stop = (_years(pd.PeriodIndex([period]))[0] for period in (first, last + 1))
            if stop > x[0] and start <= x[-1]:
                key["Recession"] = axes.axvspan(start, stop, color="#000000", alpha=0.09, linewidth=0, zorder=0)
    return key


def _date_label(year: float, _: object) -> str:
    month = round(year * 12)
    return f"{month // 12}-{month % 12 + 1:02d}" if month % 12 else str(month // 12)


def _draw_marks(axes: Axes, x: Floats, panel: Panel) -> dict[str, Artist]:
    key: dict[str, Artist] = {}
    styles = zip(cycle(_OTHERS), cycle(_DASHES))
    thin = slice(None, None, 1 + len(x) // _MAX_POINTS)  # matplotlib thins lines itself, but not areas
    for mark in panel.marks:
        match mark:
            case Line(role="main"):
                (key[mark.label],) = axes.plot(x, mark.values, color=_MAIN, linewidth=1.9, zorder=4)
            case Line(role="data"):
                (key[mark.label],) = axes.plot(x, mark.values, color=_INK, linewidth=0.8, zorder=3)
            case Line(role="faint"):
                (key[mark.label],) = axes.plot(x, mark.values, color="#b4b8bd", linewidth=0.7, zorder=1.8)
            case Line():
                colour, dashes = next(styles)
                (key[mark.label],) = axes.plot(x, mark.values, color=colour, dashes=dashes, linewidth=1.3)
            case Band():
                key[mark.label] = axes.fill_between(
                    x[thin], mark.low[thin], mark.high[thin], color=_MAIN, alpha=0.2, linewidth=0
                )
            case Stack():
                above, below = np.zeros_like(x[thin]), np.zeros_like(x[thin])
                for (label, values), colour in zip(mark.parts.items(), cycle(_FILLS)):
                    part = np.nan_to_num(values[thin])
                    for pile, side in ((above, np.maximum(part, 0)), (below, np.minimum(part, 0))):
                        key[label] = axes.fill_between(x[thin], pile, pile + side, color=colour, linewidth=0)
                        pile += side
    return key
