"""The look of the charts, and how they become SVG."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from packbench.problems.svg import INK, MUTED
from packbench.runner.console.terminal import printable

# Paul Tol's and Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"),
    *("#56b4e9", "#332288", "#882255", "#999933", "#555555"),
)
_LONGEST_LABEL = 46
_STYLE: Any = {
    # Text stays text: the browser's fonts draw it, in any script, and $ means a dollar.
    "svg.fonttype": "none",
    "text.parse_math": False,
    "text.usetex": False,
    "svg.hashsalt": "packbench",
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
    title: str
    note: str
    svg: bytes = b""


@contextmanager
def drawing(chart: Chart, height: float = 3.6, width: float = 6.4) -> Iterator[Axes]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure((width, height), layout="constrained")
        yield figure.subplots()
        buffer = io.BytesIO()
        figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Type")))
        chart.svg = buffer.getvalue()


def short(label: str) -> str:
    """The problem's name goes first, then the middle, since settings differ at their end."""
    text, half = printable(label), _LONGEST_LABEL // 2
    if len(text) > _LONGEST_LABEL:
        text = re.sub(r"^\w+/", "", text)
    return text if len(text) <= _LONGEST_LABEL else f"{text[: half - 6]}…{text[-half - 5 :]}"


def add_legend(axes: Axes, handles: list[Any], labels: list[str]) -> None:
    # Matplotlib hides a label that starts with an underscore, so the texts are set afterwards.
    legend = axes.figure.legend(handles, ["x"] * len(labels), loc="outside lower center", ncols=2)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(short(label))


def legend_height(entries: int) -> float:
    return 0.19 * ((entries + 1) // 2)
