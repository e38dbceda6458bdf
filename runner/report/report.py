"""Puts a report together, and writes its page, tables and figures."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from packbench import __version__
from packbench.problems.svg import escaped
from packbench.runner.analysis.comparison import SolverComparison
from packbench.runner.analysis.headline import counted, notes, set_answers
from packbench.runner.analysis.loading import load_results
from packbench.runner.analysis.overview import Overview, overview_of
from packbench.runner.report import result_tables
from packbench.runner.report.chart_style import Chart
from packbench.runner.report.charts import comparison_charts, drawn_settings
from packbench.runner.report.detail_charts import front_charts, parameter_maps
from packbench.runner.report.instance_charts import set_charts, size_charts
from packbench.runner.report.overview_text import scope_of
from packbench.runner.report.page import gallery, page, tagged
from packbench.runner.report.paper_section import paper_charts, paper_tables
from packbench.runner.report.table import ReportTable
from packbench.runner.results.atomic_write import write_atomically
from packbench.runner.results.folder import ResultFolder

# The solutions' pictures may take this much of the page, which must stay small enough to send.
_PICTURE_BYTES = 3_000_000
_MAX_PICTURES = 40
# An interrupted sweep can leave many small comparisons. Only the first of a problem get charts.
_MAX_CHARTED = 3
_WRITTEN = ".written"


@dataclass(frozen=True)
class Report:
    """A report that has been written."""

    page: Path
    answers: list[str]
    """The verdict on each comparison."""
    warnings: list[str] = field(default_factory=list)


def report(
    sources: str | Path | Sequence[str | Path],
    out: str | Path | None = None,
    *,
    solvers: str | Sequence[str] = (),
    sets: str | Sequence[str] = (),
    rename: Mapping[str, str] | None = None,
) -> Report:
    """Compares the solvers in result folders, or in a table with instance, solver and objective.

    `solvers` and `sets` narrow the report, and `rename` maps old names to new ones.
    """
    paths = [Path(each) for each in ([sources] if isinstance(sources, str | Path) else sources)]
    solvers, sets = ([names] if isinstance(names, str) else names for names in (solvers, sets))
    overview = overview_of(load_results(paths).selected(solvers, sets, rename or {}))
    return write_report(overview, default_folder(paths) if out is None else Path(out))


def default_folder(paths: Sequence[Path]) -> Path:
    if len(paths) == 1 and paths[0].is_dir():
        return ResultFolder(paths[0]).report
    return Path(f"{paths[0].resolve().stem}-report")


def write_report(overview: Overview, folder: Path) -> Report:
    runs, comparisons, files = overview.runs, overview.comparisons, _Files()
    body = [tagged("p", warning, "warning") for warning in overview.warnings]
    for claim, finding, verdict in overview.findings:
        lines = (
            f"{tagged('b', 'The paper claims:')} {escaped(claim)}",
            f"{tagged('b', 'We find:')} {escaped(finding)}",
            tagged("b", verdict),
        )
        body.append(f'<p class="answer">{"<br>".join(lines)}</p>')
    several = len(comparisons) > 1
    for number, (title, answer) in enumerate(
        zip(overview.titles, overview.answers, strict=True), 1
    ):
        link = f'<a href="#part-{number}">{escaped(title)}</a>: ' if several else ""
        body.append(f'<p class="answer">{link}{escaped(answer)}</p>')
    body.append(tagged("p", _provenance(runs), "note"))
    body += [files.charts(paper_charts(runs)), files.tables(paper_tables(runs))]
    for number, (title, comparison) in enumerate(zip(overview.titles, comparisons, strict=True), 1):
        files.prefix = f"{number}-{_file_name(title)[:40]}-" if several else ""
        earlier = sum(each.problem == comparison.problem for each in comparisons[: number - 1])
        body.append(
            f'<h2 id="part-{number}">{escaped(title)}: {escaped(scope_of(comparison))}</h2>'
        )
        body += _section(comparison, overview.traces, files, charted=earlier < _MAX_CHARTED)
        body.append(_best_solutions(comparison, _PICTURE_BYTES // len(comparisons)))
    files.prefix = ""
    failures = files.tables(result_tables.failures(runs))
    body += ["<h2>Failures</h2>", failures or "<p>No run failed.</p>"]

    files.write(folder)
    heading = ", ".join(runs["experiment"].dropna().unique()[:5])
    write_atomically(folder / "index.html", page(heading, body))
    return Report(folder / "index.html", overview.answers, overview.warnings)


class _Files:
    """Turns tables and charts into HTML, and keeps each for a file of its own."""

    def __init__(self) -> None:
        self.prefix = ""
        self._contents: dict[str, dict[str, bytes]] = {"tables": {}, "figures": {}}

    def tables(self, tables: Iterable[ReportTable]) -> str:
        tables = list(tables)
        for table in tables:
            texts = {".md": table.markdown().encode(), ".tex": table.latex().encode()}
            self._keep("tables", table.name, {".csv": table.csv(), **texts})
        return "".join(table.html() for table in tables)

    def charts(self, charts: Iterable[Chart]) -> str:
        charts = list(charts)
        for chart in charts:
            self._keep("figures", chart.name, {".svg": chart.svg, ".pdf": chart.pdf})
        return gallery(charts)

    def _keep(self, kind: str, name: str, by_extension: dict[str, bytes]) -> None:
        kept, stem = self._contents[kind], self.prefix + _file_name(name)
        if any(stem + extension in kept for extension in by_extension):
            stem += f"-{len(kept)}"
        kept |= {stem + extension: content for extension, content in by_extension.items()}

    def write(self, report_folder: Path) -> None:
        """Writes the files, and removes those of an earlier report that this one lacks."""
        for kind, files in self._contents.items():
            folder = report_folder / kind
            earlier = (
                (folder / _WRITTEN).read_text().split() if (folder / _WRITTEN).exists() else []
            )
            for name in set(earlier) - set(files):
                (folder / Path(name).name).unlink(missing_ok=True)
            for name, content in {**files, _WRITTEN: "\n".join(files).encode()}.items():
                write_atomically(folder / name, content)


def _file_name(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:80]


def _section(
    comparison: SolverComparison, traces: pd.DataFrame, files: _Files, *, charted: bool
) -> Iterator[str]:
    yield from (tagged("p", note, "note") for note in notes(comparison))
    yield files.tables(result_tables.gaps_by_set(comparison))
    if verdicts := set_answers(comparison):
        items = (
            f"<li>{tagged('b', name)}: {escaped(text)}</li>" for name, text in verdicts.items()
        )
        yield f'<ul class="verdicts">{"".join(items)}</ul>'
    yield files.tables([result_tables.ranking(comparison)])
    if charted and (names := drawn_settings(comparison)):
        if len(names) < len(comparison.labels):
            text = f"The charts show the best {len(names)} of {len(comparison.labels)} solvers."
            yield tagged("p", text, "note")
        yield files.charts(
            [
                *set_charts(comparison, names),
                *comparison_charts(comparison, names, traces),
                *size_charts(comparison, names),
                *parameter_maps(comparison),
                *front_charts(comparison, names),
            ]
        )
    yield files.tables(result_tables.paired_tests(comparison))
    for summary, tables in (
        ("The paired tests on each set", result_tables.paired_tests_by_set(comparison)),
        ("ANOVA and Tukey's test", result_tables.classic_tests(comparison)),
        ("The results by instance", result_tables.by_instance(comparison)),
    ):
        if html := files.tables(tables):
            yield f"<details><summary>{summary}</summary>{html}</details>"
    yield files.tables([result_tables.measures(comparison)])


def _provenance(runs: pd.DataFrame) -> str:
    commits, own = (", ".join(runs[key].dropna().unique()[:5]) for key in ("commit", "user_commit"))
    return (
        f"{counted(len(runs), 'run')} on {counted(runs['instance_digest'].nunique(), 'instance')}"
        f"{f', made by packbench at commit {commits}' if commits else ''}"
        f"{f', with your code at commit {own}' if own else ''}. "
        f"Reported by packbench {__version__}. A click on a header sorts a table. tables/ has each "
        "as CSV, Markdown and LaTeX, and figures/ has each chart as PDF and SVG."
    )


def _best_solutions(comparison: SolverComparison, room: int) -> str:
    charts = list(_best_pictures(comparison, room))
    if not charts:
        return ""
    some = f"These are {len(charts)} of {comparison.instances:,} instances. pictures/ has more."
    note = tagged("p", some, "note") if len(charts) < comparison.instances else ""
    return f"<h3>The best solution on each instance</h3>{note}{gallery(charts)}"


def _best_pictures(comparison: SolverComparison, room: int) -> Iterator[Chart]:
    runs = comparison.runs[comparison.runs["ok"]]
    runs = runs.sort_values(["instance", "gap_to_best", "objective", "seconds"])
    names = runs["instance"].unique()[:_MAX_PICTURES]
    for instance, group in runs[runs["instance"].isin(names)].groupby("instance"):
        scores = group[["gap_to_best", "objective"]].astype(float).fillna(0)
        # Of equally good runs, only one may have kept its picture.
        for run in group[(scores == scores.iloc[0]).all(axis=1)].itertuples():
            path = ResultFolder(run.folder).picture(run.run_id)
            if Path(run.folder).is_dir() and path.is_file() and path.stat().st_size <= room:
                room -= path.stat().st_size
                yield Chart(str(instance), f"{run.label}, run {run.run_id}", svg=path.read_bytes())
                break
