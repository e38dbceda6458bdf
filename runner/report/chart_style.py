"""Sets the look of the charts, and turns each into SVG and PDF."""

import io
import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from packbench.problems.svg import INK, MUTED
from packbench.runner.console.terminal import printable

# These are Paul Tol's and Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"),
    *("#56b4e9", "#332288", "#882255", "#999933", "#555555"),
)
MARKERS = "os^Dvp<>hX"
PLAIN_NUMBERS = FuncFormatter(lambda value, _: f"{value:,.10g}")

_MAX_LABEL_LENGTH = 40
_LEGEND_LETTERS = 88
# Values that span more than this factor get a logarithmic axis.
_LOG_SPAN = 30
_STYLE: Any = {
    # Text stays text: the browser's fonts draw it, in any script, and $ means a dollar.
    "svg.fonttype": "none",
    "text.parse_math": False,
    "text.usetex": False,
    "svg.hashsalt": "packbench",
    # Publishers refuse PDF files with Type 3 fonts, which are Matplotlib's default.
    "pdf.fonttype": 42,
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e3e7eb",
    "legend.frameon": False,
}


@dataclass
class Chart:
    """A picture with its caption. `name` is that of its files; one without a name has none."""

    title: str
    note: str
    name: str = ""
    svg: bytes = b""
    pdf: bytes = b""


@contextmanager
def drawing(chart: Chart, height: float = 3.2, legend: Sequence[str] = ()) -> Iterator[Axes]:
    """Yields the axes to draw on, then fills in the chart's files. `legend` makes room for one."""
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        rows = -(-len(legend) // _legend_columns(legend))
        figure = Figure((6.4, height + 0.19 * rows), layout="constrained")
        yield figure.subplots()
        # Laying out is half the cost of saving, so it is done once for both formats.
        figure.get_layout_engine().execute(figure)
        figure.set_layout_engine(None)
        chart.svg = _saved(figure, "svg", ("Date", "Creator", "Type"))
        if chart.name:
            chart.pdf = _saved(figure, "pdf", ("CreationDate",))


def _saved(figure: Figure, kind: str, left_out: Sequence[str]) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, metadata=dict.fromkeys(left_out))
    return buffer.getvalue()


def short(label: str) -> str:
    """Cuts the middle out of a label that is too long for a chart."""
    text, half = printable(label), _MAX_LABEL_LENGTH // 2
    return text if len(text) <= _MAX_LABEL_LENGTH else f"{text[: half + 4]}…{text[5 - half :]}"


def add_legend(axes: Axes, handles: Sequence[Any], labels: Sequence[str]) -> None:
    # Matplotlib hides a label that starts with an underscore, so the texts are set afterwards.
    legend = axes.figure.legend(
        handles, ["x"] * len(labels), loc="outside lower center", ncols=_legend_columns(labels)
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(short(label))


def _legend_columns(labels: Sequence[str]) -> int:
    return max(2, _LEGEND_LETTERS // (9 + max(map(len, labels), default=0)))


def hollow(index: int) -> dict[str, Any]:
    """Returns the look of a series of points that stay visible where they cover one another."""
    look = {"color": COLOURS[index], "marker": MARKERS[index], "markerfacecolor": "none"}
    return {**look, "markersize": 5, "linestyle": "none"}


def logarithmic_if_wide(axes: Axes, name: str, values: np.ndarray) -> None:
    """Makes the axis "x" or "y" logarithmic if the values are positive and span a wide range."""
    low, high = np.nanmin(values), np.nanmax(values)
    axis = getattr(axes, f"{name}axis")
    if low > 0 and high > _LOG_SPAN * low:
        axes.set(**{f"{name}scale": "log"})
        axis.set_major_locator(LogLocator(subs=(1,) if high > _LOG_SPAN**2 * low else (1, 3)))
        axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(PLAIN_NUMBERS)
