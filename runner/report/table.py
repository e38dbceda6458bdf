"""Writes a table as HTML, CSV, Markdown and LaTeX. Users' text stays text in each."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from packbench.problems.spreadsheet import csv_bytes
from packbench.problems.svg import escaped

# The page shows this much of a long table. The files hold all of it.
_PAGE_ROWS, _PAGE_CELLS = 1000, 12_000
# Each of these works in LaTeX with no package, whatever the font encoding is.
_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "[": "{[}",
    "*": "{*}",
    "·": r"$\cdot$",
    "†": r"$^\dagger$",
}


@dataclass(frozen=True)
class ReportTable:
    """A titled table. `name` is that of its files."""

    name: str
    title: str
    frame: pd.DataFrame
    note: str = ""
    formats: Mapping[int, str] = field(default_factory=dict)
    """Formats by column position. Other floating-point columns get two decimals."""
    best_from: int | None = None
    """From this column on, the lowest value of each row is bold."""
    best_in: Collection[int] = ()
    """The lowest value of each of these columns is bold."""

    def csv(self) -> bytes:
        values = self.frame.astype(object).where(self.frame.notna(), "")
        return csv_bytes(self.headers, values.itertuples(index=False, name=None))

    def markdown(self) -> str:
        rule = ["---:" if numeric else "---" for numeric in self._numeric]
        rows = [map(markdown_text, self.headers), rule, *self._cells(markdown_text, "**{}**")]
        return "".join(f"| {' | '.join(row)} |\n" for row in rows)

    def latex(self) -> str:
        rows = [map(_latex_text, self.headers), *self._cells(_latex_text, r"\textbf{{{}}}")]
        header, *body = (" & ".join(row) + r" \\" for row in rows)
        alignment = "".join("r" if numeric else "l" for numeric in self._numeric)
        lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", header, r"\hline", *body]
        return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])

    def html(self) -> str:
        limit = max(1, min(_PAGE_ROWS, _PAGE_CELLS // len(self.headers)))
        kinds = [' class="number"' if each else "" for each in self._numeric]
        head = "".join(
            f'<th scope="col"{kind}><button>{escaped(header)}</button></th>'
            for header, kind in zip(self.headers, kinds, strict=True)
        )
        rows = []
        for texts, best in zip(self.texts[:limit], self._best, strict=False):
            marks = [' class="number best"' if b else k for b, k in zip(best, kinds, strict=True)]
            cells = (f"<td{m}>{escaped(text)}</td>" for m, text in zip(marks, texts, strict=True))
            rows.append(f"<tr>{''.join(cells)}</tr>")
        note = self.note
        if limit < len(self.frame):
            note += (
                f" These are the first {limit:,} of {len(self.frame):,} rows: the files have all."
            )
        return (
            f'<h3>{escaped(self.title)}</h3><p class="note">{escaped(note)}</p>'
            f'<div class="scroll"><table data-name="{escaped(self.name)}"><thead><tr>{head}</tr>'
            f"</thead><tbody>{''.join(rows)}</tbody></table></div>"
        )

    @property
    def headers(self) -> list[str]:
        return list(map(str, self.frame.columns))

    @cached_property
    def texts(self) -> list[list[str]]:
        """Holds each cell as it is shown. A missing value is empty."""
        return [
            [self._text(index, value) for index, value in enumerate(row)]
            for row in self.frame.itertuples(index=False, name=None)
        ]

    @property
    def _numeric(self) -> list[bool]:
        return [pd.api.types.is_numeric_dtype(kind) for kind in self.frame.dtypes]

    @cached_property
    def _best(self) -> np.ndarray:
        best = np.zeros(self.frame.shape, dtype=bool)
        in_rows = [] if self.best_from is None else list(range(self.best_from, best.shape[1]))
        for columns, axis in ((in_rows, 1), (list(self.best_in), 0)):
            values = self.frame.iloc[:, columns].to_numpy(float).round(7)
            if values.shape[axis] > 1:
                best[:, columns] = values == np.fmin.reduce(values, axis=axis, keepdims=True)
        return best

    def _cells(self, escape: Callable[[str], str], bold: str) -> list[list[str]]:
        return [
            [bold.format(escape(t)) if b else escape(t) for t, b in zip(texts, best, strict=True)]
            for texts, best in zip(self.texts, self._best, strict=True)
        ]

    def _text(self, index: int, value: object) -> str:
        if isinstance(value, float):
            return "" if value != value else format(value + 0.0, self.formats.get(index, ".2f"))
        return "" if value is None else " ".join(str(value).split())


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$!#])", r"\\\1", " ".join(text.split()))


def _latex_text(text: str) -> str:
    printable = (letter for letter in " ".join(text.split()) if letter.isprintable())
    return "".join(_LATEX.get(letter, letter) for letter in printable)
