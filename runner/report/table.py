"""A table that can be written as HTML, CSV, Markdown and LaTeX. Users' text stays text in each."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from packbench.problems.spreadsheet import csv_bytes
from packbench.problems.svg import escaped

# What the page shows of a long table; the files hold all of it.
_PAGE_ROWS, _PAGE_CELLS = 1000, 12_000
_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "[": "{[}",
    "*": "{*}",
    "·": r"\textperiodcentered{}",
}


@dataclass(frozen=True)
class Sheet:
    name: str
    title: str
    frame: pd.DataFrame
    note: str = ""
    formats: Mapping[int, str] = field(default_factory=dict)
    """By column position. Other floating-point columns get two decimals."""
    best_from: int | None = None
    """From this column on, each row's lowest value is marked."""

    def csv(self) -> bytes:
        values = self.frame.astype(object).where(self.frame.notna(), "")
        return csv_bytes(self._headers, values.itertuples(index=False, name=None))

    def markdown(self) -> str:
        rule = ["---:" if numeric else "---" for numeric in self._numeric]
        header, *body = (list(map(_markdown, row)) for row in (self._headers, *self._texts()))
        return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *body))

    def latex(self) -> str:
        header, *body = (
            " & ".join(map(_latex, row)) + r" \\" for row in (self._headers, *self._texts())
        )
        alignment = "".join("r" if numeric else "l" for numeric in self._numeric)
        lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", header, r"\hline", *body]
        return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])

    def html(self) -> str:
        most = max(1, min(_PAGE_ROWS, _PAGE_CELLS // len(self._headers)))
        numeric, shown = self._numeric, self.frame.head(most)
        kinds = [' class="number"' if each else "" for each in numeric]
        head = "".join(
            f'<th scope="col"{kind}><button>{escaped(header)}</button></th>'
            for header, kind in zip(self._headers, kinds, strict=True)
        )
        rows = []
        for values, texts in zip(shown.itertuples(index=False), self._texts(most), strict=True):
            rivals = [] if self.best_from is None else list(values)[self.best_from :]
            lowest = min(filter(pd.notna, rivals), default=None) if len(rivals) > 1 else None
            cells = []
            for index, text in enumerate(texts):
                is_best = index >= len(texts) - len(rivals) and values[index] == lowest
                kind = ' class="number best"' if is_best else kinds[index]
                cells.append(f"<td{kind}>{escaped(text)}</td>")
            rows.append(f"<tr>{''.join(cells)}</tr>")
        note = self.note
        if len(shown) < len(self.frame):
            note += f" The first {most:,} of {len(self.frame):,} rows: the CSV file has all."
        return (
            f'<h3>{escaped(self.title)}</h3><p class="note">{escaped(note)}</p>'
            f'<div class="scroll"><table data-name="{escaped(self.name)}"><thead><tr>{head}</tr>'
            f"</thead><tbody>{''.join(rows)}</tbody></table></div>"
        )

    @property
    def _headers(self) -> list[str]:
        return list(map(str, self.frame.columns))

    @property
    def _numeric(self) -> list[bool]:
        return [pd.api.types.is_numeric_dtype(kind) for kind in self.frame.dtypes]

    def _texts(self, most: int | None = None) -> list[list[str]]:
        return [
            [self._text(index, value) for index, value in enumerate(row)]
            for row in self.frame.iloc[:most].itertuples(index=False, name=None)
        ]

    def _text(self, index: int, value: object) -> str:
        if isinstance(value, float):
            return "" if value != value else format(value + 0.0, self.formats.get(index, ".2f"))
        return "" if value is None else " ".join(str(value).split())


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$!#])", r"\\\1", " ".join(text.split()))


def _latex(text: str) -> str:
    return "".join(_LATEX.get(letter, letter) for letter in " ".join(text.split()))
