"""Puts a report together, and writes it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from packbench import __version__
from packbench.problems.svg import escaped
from packbench.runner.analysis.comparison import SolverComparison, contests
from packbench.runner.analysis.headline import answer, counted
from packbench.runner.analysis.loading import Results, load_results
from packbench.runner.report import result_tables
from packbench.runner.report.chart_style import Chart
from packbench.runner.report.charts import comparison_charts
from packbench.runner.report.detail_charts import front_charts, parameter_maps
from packbench.runner.report.page import gallery, page, tagged
from packbench.runner.report.table import Sheet
from packbench.runner.results.atomic_write import write_atomically
from packbench.runner.results.folder import ResultFolder

# Of solutions' pictures, over the whole page: it must stay small enough to send and to open.
_PICTURE_BYTES = 3_000_000
_MAX_PICTURES = 40
_MAX_LEFT_OUT_NAMED = 30
_WRITTEN = ".written"


@dataclass(frozen=True)
class Report:
    page: Path
    answers: list[str]
    """One sentence per comparison."""


def report(sources: str | Path | Sequence[str | Path], out: str | Path | None = None) -> Report:
    """Compare the solvers in result folders, or in a table with instance, solver and objective."""
    paths = [Path(each) for each in ([sources] if isinstance(sources, str | Path) else sources)]
    return write_report(load_results(paths), default_folder(paths) if out is None else Path(out))


def default_folder(paths: Sequence[Path]) -> Path:
    if len(paths) == 1 and paths[0].is_dir():
        return ResultFolder(paths[0]).report
    return Path(f"{paths[0].resolve().stem}-report")


def write_report(results: Results, folder: Path) -> Report:
    runs, groups = results.runs, list(contests(results.runs))
    titles = _titles(groups)
    answers = [answer(contest) for contest in groups]
    tables: dict[str, Sheet] = {}

    def shown(prefix: str, *some: Sheet) -> str:
        tables.update({f"{prefix}{sheet.name}": sheet for sheet in some})
        return "".join(sheet.html() for sheet in some)

    body = []
    for number, (title, sentence) in enumerate(zip(titles, answers, strict=True), 1):
        link = f'<a href="#part-{number}">{escaped(title)}</a>: ' if len(groups) > 1 else ""
        body.append(f'<p class="answer">{link}{escaped(sentence)}</p>')
    body.append(tagged("p", _provenance(runs), "note"))
    body.append(shown("", *result_tables.published(runs)))
    for number, (title, contest) in enumerate(zip(titles, groups, strict=True), 1):
        name = re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-")[:40]
        prefix = f"{number}-{name}-" if len(groups) > 1 else ""
        charts = [*comparison_charts(contest, results.traces), *parameter_maps(contest)]
        classic = shown(prefix, *result_tables.classic_tests(contest))
        body += [
            f'<h2 id="part-{number}">{escaped(title)}</h2>',
            _left_out(contest),
            shown(prefix, result_tables.standings(contest), *result_tables.paired_tests(contest)),
            classic and f"<details><summary>ANOVA and Tukey's test</summary>{classic}</details>",
            gallery([*charts, *front_charts(contest)]),
            shown(prefix, result_tables.gaps(contest), result_tables.measures(contest)),
            _best_solutions(contest, _PICTURE_BYTES // len(groups)),
        ]
    failures = shown("", *result_tables.failures(runs))
    body += ["<h2>Failures</h2>", failures or "<p>No run failed.</p>"]

    _write_tables(folder / "tables", tables)
    heading = ", ".join(runs["experiment"].unique()[:5])
    write_atomically(folder / "index.html", page(heading, body))
    return Report(folder / "index.html", answers)


def _titles(groups: list[SolverComparison]) -> list[str]:
    problems = [contest.problem for contest in groups]
    return [
        (contest.problem or "Results")
        + (f", with {contest.labels[0]}" if problems.count(contest.problem) > 1 else "")
        for contest in groups
    ]


def _provenance(runs: pd.DataFrame) -> str:
    commits = ", ".join(runs["commit"].dropna().unique()[:5])
    return (
        f"{counted(len(runs), 'run')} on {counted(runs['instance_digest'].nunique(), 'instance')}"
        f"{f', made at commit {commits}' if commits else ''}. Reported by packbench {__version__}. "
        "A click on a header sorts a table; tables/ has each as CSV, Markdown and LaTeX."
    )


def _left_out(contest: SolverComparison) -> str:
    if not (names := contest.left_out):
        return ""
    listed = ", ".join(names[:_MAX_LEFT_OUT_NAMED]) + ", …" * (len(names) > _MAX_LEFT_OUT_NAMED)
    text = (
        f"Left out, since not every solver met them: {counted(len(names), 'instance')} ({listed})."
    )
    return tagged("p", text, "note")


def _best_solutions(contest: SolverComparison, room: int) -> str:
    charts = list(_best_pictures(contest, room))
    if not charts:
        return ""
    some = f"{len(charts)} of {contest.instances:,} instances: pictures/ has every run."
    note = tagged("p", some, "note") if len(charts) < contest.instances else ""
    return f"<h3>The best solution on each instance</h3>{note}{gallery(charts)}"


def _best_pictures(contest: SolverComparison, room: int) -> Iterator[Chart]:
    runs = contest.runs[contest.runs["ok"]].sort_values(["instance", "gap_to_best", "seconds"])
    for run in runs.drop_duplicates("instance").head(_MAX_PICTURES).itertuples():
        path = ResultFolder(run.folder).picture(run.run_id)
        if Path(run.folder).is_dir() and path.is_file() and path.stat().st_size <= room:
            room -= path.stat().st_size
            yield Chart(run.instance, f"{run.label}, run {run.run_id}", path.read_bytes())


def _write_tables(folder: Path, tables: dict[str, Sheet]) -> None:
    """Tables of an earlier report that this one lacks are removed; nobody else's files are."""
    files: dict[str, bytes] = {}
    for name, sheet in tables.items():
        texts = {".md": sheet.markdown().encode(), ".tex": sheet.latex().encode()}
        files |= {name + kind: content for kind, content in {".csv": sheet.csv(), **texts}.items()}
    earlier = (folder / _WRITTEN).read_text().split() if (folder / _WRITTEN).exists() else []
    for name in set(earlier) - set(files):
        (folder / Path(name).name).unlink(missing_ok=True)
    for name, content in {**files, _WRITTEN: "\n".join(files).encode()}.items():
        write_atomically(folder / name, content)
