"""Gives the overview as one table per comparison, for the terminal and for MLflow."""

import pandas as pd

from packbench.runner.analysis.comparison import SolverComparison
from packbench.runner.analysis.headline import OWN_RUNS_MARK, counted, notes, set_answers
from packbench.runner.analysis.overview import Overview
from packbench.runner.report.table import ReportTable, markdown_text

GAP_NOTE = "Gaps are in per cent of the best value known or found, over the runs that did not fail."


def set_title(comparison: SolverComparison, name: str) -> str:
    """Returns a set's name for a header, marked if its best-known values are our own."""
    title = name.removeprefix(f"{comparison.problem}/")
    title = name if title in comparison.sets else title
    return title + OWN_RUNS_MARK * (name in comparison.own_sets)


def gap_title(comparison: SolverComparison) -> str:
    return "mean gap %" + OWN_RUNS_MARK * bool(comparison.own_sets)


def summary_table(comparison: SolverComparison, max_sets: int | None = None) -> ReportTable:
    """Returns settings against sets, followed by the figures over all instances."""
    ranking, columns = comparison.ranking, list[pd.Series]()
    if comparison.by_set and len(comparison.sets) <= (max_sets or len(comparison.sets)):
        gaps = comparison.set_gaps
        columns += [gaps[name].rename(f"{set_title(comparison, name)} %") for name in gaps]
    headers = {"gap": gap_title(comparison), "rank": "mean rank"}
    headers |= {"primal_integral": "primal integral %", "seconds": "mean seconds"}
    columns += [ranking[name].rename(header) for name, header in headers.items()]
    measures = range(1, len(columns) + 1)
    frame = pd.concat([*columns, ranking[["runs", "proven", "failed"]]], axis=1)
    frame = frame.rename_axis("solver").reset_index(allow_duplicates=True)
    return ReportTable("summary", "Summary", frame, GAP_NOTE, best_in=measures)


def scope_of(comparison: SolverComparison) -> str:
    """Returns such as "20 instances of cutting/paper" or "32 instances in 2 sets"."""
    instances, sets = counted(comparison.instances, "instance"), comparison.sets
    if len(sets) > 1:
        return f"{instances} in {len(sets)} sets"
    return instances if sets == ["files"] else f"{instances} of {sets[0]}"


def overview_markdown(overview: Overview) -> str:
    """Returns the warnings, then each comparison's verdicts, table and notes."""
    blocks = [f"**Warning:** {markdown_text(warning)}" for warning in overview.warnings]
    for claim, finding, verdict in overview.findings:
        blocks.append(f"**The paper claims:** {markdown_text(f'{claim} {finding} {verdict}')}")
    for title, answer, each in zip(
        overview.titles, overview.answers, overview.comparisons, strict=True
    ):
        blocks += [
            f"**{markdown_text(title)}**, {markdown_text(scope_of(each))}: {markdown_text(answer)}",
            summary_table(each).markdown().strip(),
            "\n".join(
                f"- {markdown_text(f'On {name}: {verdict}')}"
                for name, verdict in set_answers(each).items()
            ),
            *map(markdown_text, notes(each)),
        ]
    return "\n\n".join(filter(None, [*blocks, GAP_NOTE])) + "\n"
