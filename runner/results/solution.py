"""Defines a checked solution, and its file."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from packbench.datasets.instance import Instance, problem_of
from packbench.datasets.source import Source
from packbench.problems.contract import Verdict
from packbench.problems.errors import InputError, naming, unknown
from packbench.problems.fields import FORMAT, Document, Fields
from packbench.runner.results.atomic_write import write_atomically

_HEADER_KEYS = (
    *("format", "problem", "instance", "solver", "seed"),
    *("objective", "bound", "optimal", "seconds", "evaluations"),
)
# A stated objective may be rounded this much; a bound this close proves optimality.
_STATED_TOLERANCE, _PROOF_TOLERANCE = 1e-6, 1e-9


def agrees(stated: float, checked: float) -> bool:
    return abs(stated - checked) <= _STATED_TOLERANCE * max(abs(stated), abs(checked))


@dataclass(frozen=True)
class Solution:
    instance: Instance
    plan: Any
    verdict: Verdict
    solver: str
    seed: int
    bound: float | None
    seconds: float
    evaluations: int

    @property
    def objective(self) -> float | None:
        return self.verdict.objective

    @property
    def metrics(self) -> dict[str, float]:
        return dict(self.verdict.metrics)

    @property
    def optimal(self) -> bool:
        """Says whether the bound proves the plan optimal."""
        if self.bound is None or self.objective is None:
            return False
        slack = _PROOF_TOLERANCE * abs(self.objective)
        if float(self.bound).is_integer() and float(self.objective).is_integer():
            slack = 0
        return bool(self.objective - self.bound <= slack)

    def document(self) -> Document:
        problem = self.instance.problem
        annotated = problem.write_annotated_plan
        return {
            "format": FORMAT,
            "problem": problem.name,
            "instance": self.instance.name,
            "solver": self.solver,
            "seed": self.seed,
            **({} if self.objective is None else {"objective": float(self.objective)}),
            "bound": self.bound,
            "optimal": self.optimal,
            "seconds": round(self.seconds, 6),
            "evaluations": self.evaluations,
            **(
                annotated(self.instance.data, self.plan)
                if annotated
                else problem.write_plan(self.plan)
            ),
        }

    def picture(self) -> str:
        """Returns the plan as SVG."""
        title = f"{self.instance.name} · {self.solver}"
        return self.instance.problem.picture(self.instance.data, self.plan, title)

    def exported(self, extension: str) -> bytes:
        if extension == ".json":
            return _json_lines(self.document()).encode("utf-8", errors="backslashreplace")
        return self.instance.problem.exports[extension](self.instance.data, self.plan)

    def save(self, path: str | Path) -> list[Path]:
        """Writes JSON, or another of the problem's formats, by the extension. Returns the files.

        A plan on several sheets is exported as `plan-1.dxf`, `plan-2.dxf` and so on.
        """
        path, problem = Path(path), self.instance.problem
        extension = export_extension(self.instance, path)
        if extension == ".json" or problem.split_plan is None:
            files = {path: self.exported(extension)}
        else:
            export = problem.exports[extension]
            files = {
                path.with_stem(path.stem + suffix): export(self.instance.data, piece)
                for suffix, piece in problem.split_plan(self.plan).items()
            }
        for file, content in files.items():
            write_atomically(file, content)
        return list(files)


def export_extension(instance: Instance, path: Path) -> str:
    extension, known = path.suffix.lower(), (".json", *instance.problem.exports)
    if extension not in known:
        with naming(path):
            raise unknown(f"extension for a {instance.problem.name} plan", extension, known)
    return extension


def check_file(instance: Instance, path: Path) -> Verdict:
    with naming(path):
        return check_document(instance, Source(path).json)


def check_document(instance: Instance, document: object) -> Verdict:
    """Checks a solution's plan, and that the objective and bound that it states are true of it."""
    problem = instance.problem
    if (named := problem_of(Fields(document, None))).name != problem.name:
        raise InputError(f"it is a {named.name} solution, but the instance is {problem.name}")
    fields = Fields(document, (*_HEADER_KEYS, *problem.plan_keys))
    verdict = problem.check(instance.data, problem.read_plan(fields))
    objective, bound = (
        fields.number(key) if fields.has(key) else None for key in ("objective", "bound")
    )
    return with_claims(verdict, objective, bound)


def with_claims(verdict: Verdict, objective: float | None, bound: float | None) -> Verdict:
    """Returns the verdict, with a violation for each claim that the checked objective disproves."""
    checked, false = verdict.objective, []
    if verdict.feasible and checked is not None:
        if objective is not None and not agrees(objective, checked):
            false.append(f"the stated objective is {objective:.12g}, but it is {checked:.12g}")
        if bound is not None and bound > checked and not agrees(bound, checked):
            false.append(f"the stated lower bound {bound:.12g} is above the plan's {checked:.12g}")
    return Verdict((*verdict.violations, *false), checked, verdict.metrics, verdict.front)


def _json_lines(document: Document) -> str:
    """Returns JSON with one line per key, and one per entry of a list."""

    def written(value: Any) -> str:
        if isinstance(value, list) and value:
            entries = ",\n".join(f"    {json.dumps(entry, ensure_ascii=False)}" for entry in value)
            return f"[\n{entries}\n  ]"
        return json.dumps(value, ensure_ascii=False)

    lines = ",\n".join(f'  "{key}": {written(value)}' for key, value in document.items())
    return f"{{\n{lines}\n}}\n"
