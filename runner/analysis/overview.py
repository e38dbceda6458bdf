"""Makes the one analysis of results that the terminal, the report and MLflow all show."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from packbench.runner.analysis.caveats import caveats
from packbench.runner.analysis.claims import Finding, findings
from packbench.runner.analysis.comparison import SolverComparison, compare_settings
from packbench.runner.analysis.headline import answer
from packbench.runner.analysis.loading import Results
from packbench.runner.analysis.scores import budget_labels


@dataclass(frozen=True)
class Overview:
    """Scored runs, their comparisons, and the warnings that go with them."""

    runs: pd.DataFrame
    traces: pd.DataFrame
    comparisons: list[SolverComparison]
    """Each problem's main comparison, followed by those of settings that met other instances."""
    warnings: list[str]

    @cached_property
    def answers(self) -> list[str]:
        """Holds the verdict on each comparison."""
        return [answer(comparison) for comparison in self.comparisons]

    @cached_property
    def findings(self) -> list[Finding]:
        """Holds what the runs say of the claims of the paper that they repeat, if any."""
        return findings(self.runs)

    @cached_property
    def titles(self) -> list[str]:
        """Names each comparison: by its problem, and a later one also by what it adds."""
        titles, seen = [], dict[str, set[str]]()
        for each in self.comparisons:
            title = each.problem or "Results"
            if each.problem in seen:
                new = [label for label in each.labels if label not in seen[each.problem]]
                title += f", with {new[0]}" if new else f", on {each.sets[0]}"
            seen.setdefault(each.problem, set()).update(each.labels)
            titles.append(title)
        return titles

    @cached_property
    def settings(self) -> pd.DataFrame:
        """Has a row per setting, with its figures in the first comparison that holds it.

        A setting is `apart` if that is not its problem's main comparison.
        """
        tables, problems = [], set()
        for each in self.comparisons:
            facts = {"problem": each.problem, "instances": each.instances}
            tables.append(
                each.ranking.reset_index().assign(**facts, apart=each.problem in problems)
            )
            problems.add(each.problem)
        keys = ["problem", "label"]
        names = self.runs[[*keys, "short_name", "setting"]].assign(budget=budget_labels(self.runs))
        names = names.drop_duplicates().groupby(keys, as_index=False)
        described = names.agg({"short_name": "first", "setting": "first", "budget": ", ".join})
        return pd.concat(tables).drop_duplicates(keys).merge(described, on=keys, how="left")

    @cached_property
    def set_gaps(self) -> pd.DataFrame:
        """Has a row per setting and instance set, from the first comparison that holds both."""
        rows = [
            (whole.problem, label, name, part.instances, gap, name in whole.own_sets)
            for whole in self.comparisons
            for name, part in (whole.by_set or {whole.sets[0]: whole}).items()
            for label, gap in part.ranking["gap"].items()
        ]
        keys = ["problem", "label", "instance_set"]
        table = pd.DataFrame(rows, columns=[*keys, "instances", "gap", "own_best_known"])
        return table.drop_duplicates(keys, ignore_index=True)


def overview_of(results: Results) -> Overview:
    runs = results.runs
    return Overview(runs, results.traces, compare_settings(runs), [*results.notes, *caveats(runs)])
