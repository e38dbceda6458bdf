"""Scores each stored Pareto front against the union of all fronts on its instance."""

from collections import defaultdict

import pyarrow as pa
import pyarrow.compute as pc

from packbench.problems.contract import Front
from packbench.runner.results.store import Store


def score_fronts(store: Store) -> None:
    """Rewrites the measures in `runs` and `traces`, since new runs move the union."""
    table = store.runs.read(["run_id", "instance_digest", "front"])
    rows = table.filter(pc.field("front").is_valid()).to_pylist()
    if not rows:
        return
    from packbench.runner.analysis.pareto_metrics import front_measures, reference_front

    fronts: dict[str, list[Front]] = defaultdict(list)
    for row in rows:
        fronts[row["instance_digest"]].append(_front(row["front"]))
    unions = {digest: reference_front(each) for digest, each in fronts.items()}
    references = {row["run_id"]: unions[row["instance_digest"]] for row in rows}

    def measures(block: pa.Table) -> list[dict[str, float]]:
        pairs = zip(block["run_id"].to_pylist(), block["front"].to_pylist(), strict=True)
        return [
            front_measures(_front(front), references[run]) if front and run in references else {}
            for run, front in pairs
        ]

    def scored_runs(block: pa.Table) -> pa.Table:
        pairs = zip(block["metrics"].to_pylist(), measures(block), strict=True)
        return _with(block, "metrics", [dict(old or ()) | new for old, new in pairs])

    def scored_traces(block: pa.Table) -> pa.Table:
        return _with(block, "hypervolume", [each.get("hypervolume") for each in measures(block)])

    store.traces.merge_all(scored_traces)
    store.runs.merge_all(scored_runs)


def _front(points: list[list[float]]) -> Front:
    return tuple(map(tuple, points))


def _with(table: pa.Table, name: str, values: list[object]) -> pa.Table:
    field = table.schema.field(name)
    return table.set_column(table.schema.get_field_index(name), field, pa.array(values, field.type))
