"""`packbench solve` solves one instance in this process."""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from packbench.problems.errors import InputError
from packbench.runner.cli import options
from packbench.runner.console.terminal import StatusLine, describe, printable

if TYPE_CHECKING:
    from packbench.datasets.instance import Instance
    from packbench.runner.results.solution import Solution
    from packbench.solvers.contract import Improvement


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_instance_files(parser)
    parser.add_argument("--solver", metavar="NAME", help="default: the problem's strongest")
    budget = parser.add_mutually_exclusive_group()
    budget.add_argument("--seconds", type=float, metavar="S", help="time limit (default 10)")
    budget.add_argument("--evaluations", type=int, metavar="N", help="a repeatable work limit")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.add_argument("--workers", type=int, metavar="N", help="default: all usable cores")
    options.add_pairs(parser, "--set", "params", "PARAM", "set a parameter of the solver")
    options.add_reading_options(parser)
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="write the plan: .json, .csv, .svg or .dxf"
    )
    parser.add_argument("--picture", type=Path, metavar="FILE.svg", help="draw the plan")
    options.add_json_option(parser)


def execute(arguments: argparse.Namespace) -> int:
    from packbench.datasets.loading import load
    from packbench.datasets.shorthands import parse_value
    from packbench.runner.api import solve
    from packbench.runner.execution.in_process import run_here

    options.import_plugins(arguments.plugins)
    fields = options.pairs("--with", arguments.fields)
    instance = load(arguments.files, problem=arguments.problem, fields=fields)
    params = options.pairs("--set", arguments.params)
    spec = solve.single_spec(
        instance,
        arguments.solver,
        seconds=arguments.seconds,
        evaluations=arguments.evaluations,
        seed=arguments.seed,
        workers=arguments.workers,
        params={name: parse_value(text) for name, text in params.items()},
    )
    _validate_outputs(arguments, instance)
    options.print_notes(instance.notes)

    with StatusLine() as line:
        line.show(f"{spec.setting.name}: starting (the first use compiles it)")
        outcome = run_here(spec, lambda step: line.show(_progress(step)), keep_on_interrupt=True)
    if outcome.status == "refused":
        raise InputError(f"{', '.join(arguments.files)}: {outcome.error}")
    if outcome.error:
        print(f"packbench: {spec.setting.name}: {outcome.status}: {outcome.error}", file=sys.stderr)
    if solution := outcome.solution:
        try:  # The files come first, so that a closed pipe cannot cost the plan.
            _save(solution, arguments)
        finally:
            print(json.dumps(solution.document()) if arguments.json else _summary(solution))
    return 0 if outcome.status == "ok" else 1


def _save(solution: Solution, arguments: argparse.Namespace) -> None:
    from packbench.runner.results.atomic_write import write_atomically

    if arguments.out:
        files = solution.save(arguments.out)
        if files != [arguments.out]:
            last = f" to {files[-1]}" * (len(files) > 1)
            print(printable(f"wrote a file for each sheet: {files[0]}{last}"), file=sys.stderr)
    if arguments.picture:
        write_atomically(arguments.picture, solution.picture().encode())


def _validate_outputs(arguments: argparse.Namespace, instance: Instance) -> None:
    from packbench.runner.results.solution import export_extension

    if arguments.out:
        export_extension(instance, arguments.out)
    options.validate_outputs(arguments, arguments.out, arguments.picture)


def _progress(step: Improvement) -> str:
    best = f"{len(step.front)} points" if step.front else f"objective {step.objective:.8g}"
    return f"{step.seconds:.1f} s: {best}"


def _summary(solution: Solution) -> str:
    lines = [
        printable(f"{solution.instance.name} by {solution.solver}"),
        describe(solution.verdict),
    ]
    if solution.optimal:
        lines.append("proven optimal")
    elif solution.bound is not None:
        lines.append(f"lower bound {solution.bound:.10g}")
    if solution.instance.best_known is not None:
        lines.append(f"best known {solution.instance.best_known:.10g}")
    lines.append(f"{solution.seconds:.2f} s, {solution.evaluations:,} evaluations")
    return "\n".join(lines)
