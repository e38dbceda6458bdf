"""Makes an experiment's description and saved views in MLflow's UI, and the links to them."""

import json
from collections.abc import Sequence
from typing import Any

_VIEW = "mlflow.sharedViewState."
# MLflow sorts its views by this time; a fixed one keeps the tags the same from run to run.
_CREATED = 1_700_000_000_000
_NAME_COLUMN = "attributes.`Run Name`"
# At a window of 1440 pixels, this many are left for the name and the metrics.
_TABLE_WIDTH = 930
_MIN_NAME_WIDTH, _MAX_NAME_WIDTH = 200, 420
# A tag holds no more than this.
_MAX_TAG_LENGTH = 4900


def experiment_tags(gaps: Sequence[str], description: str, name_length: int) -> dict[str, str]:
    """`gaps` are the metrics of the sets, and `name_length` is that of the longest setting."""
    if len(description) > _MAX_TAG_LENGTH:
        kept = description[: _MAX_TAG_LENGTH - 50].rpartition("\n")[0]
        description = f"{kept}\n\nThe run named Report has the rest."
    name_width = min(max(_MIN_NAME_WIDTH, 90 + 7 * name_length), _MAX_NAME_WIDTH)
    overall = ["mean_rank", "mean_primal_integral"]
    columns = ["mean_rank", *gaps[:12]]
    for extra in ("mean_primal_integral", "mean_seconds", "failed"):
        if name_width + sum(map(_width, [*columns, extra])) <= _TABLE_WIDTH:
            columns.append(extra)
    name_width = max(_MIN_NAME_WIDTH, min(name_width, _TABLE_WIDTH - sum(map(_width, columns))))
    solvers = _table("setting", columns, name_width) | _charts([*gaps[:6], *overall])
    measures = ["gap_to_best", "rank", "primal_integral", "objective", "seconds"]
    runs = _table("run", measures, 340, ["attributes.`Dataset`"])
    return {
        "mlflow.note.content": description,
        f"{_VIEW}solvers": _view("Solvers", solvers),
        f"{_VIEW}runs": _view("Runs", runs),
    }


def link(server: str, experiment_id: str, view: str = "solvers") -> str:
    """Names the workflow, without which the UI opens on language models and hides the runs."""
    query = f"workflowType=machine_learning&viewStateShareKey={view}"
    return f"{server.rstrip('/')}/#/experiments/{experiment_id}/runs?{query}"


def _width(metric: str) -> int:
    return 50 + 7 * max(len(metric), 6)


def _table(
    level: str, metrics: Sequence[str], name_width: int, others: Sequence[str] = ()
) -> dict[str, Any]:
    widths = {f"metrics.`{each}`": _width(each) for each in metrics}
    return {
        "searchFilter": f"tags.level = '{level}'",
        "orderByKey": next(iter(widths)),
        "orderByAsc": True,
        "selectedColumns": [*widths, *others],
        "columnOrder": [_NAME_COLUMN, *widths, *others],
        "columnWidths": {_NAME_COLUMN: name_width, **widths},
    }


def _charts(metrics: Sequence[str]) -> dict[str, Any]:
    section = {"uuid": "c", "name": "Lower is better", "display": True, "isReordered": True}
    section |= {"columns": 2, "cardHeight": 260}
    charts = [
        {"uuid": f"c{index}", "type": "BAR", "metricKey": metric, "metricSectionId": "c"}
        for index, metric in enumerate(metrics)
    ]
    return {
        "compareRunSections": [section],
        "compareRunCharts": charts,
        "isAccordionReordered": True,
    }


def _view(name: str, state: dict[str, Any]) -> str:
    compact = json.dumps(state, separators=(",", ":"))
    return json.dumps({"name": name, "createdAt": _CREATED, "state": compact})
