"""What every packaged solver must do.

conformance/<problem>.json gives `one_item` (instances with their `objective` or `front`),
`typical` (small instances) and `evaluations` (a quick budget, by solver or as `default`).
An instance is a document or SET#NAME. A solver meets those that it does not refuse.
"""

import json
import pickle
from pathlib import Path
from xml.etree import ElementTree

import pytest
from numba.core import event

import packbench
from packbench.datasets.conf_folders import options_of
from packbench.runner.execution.attempt import Attempt, warm_up
from packbench.runner.execution.in_process import run_here
from packbench.runner.planning.solver_config import SolverConfig
from packbench.runner.planning.spec import RunSpec
from packbench.solvers.contract import Budget

# The peers have tests of their own, since they are optional and most count no evaluations.
OURS = [name for name in options_of("solver") if ".peers." not in SolverConfig(name).target]
pytestmark = pytest.mark.parametrize("name", OURS)


def material(name):
    path = Path(__file__).parent / "conformance" / f"{name.partition('/')[0]}.json"
    return json.loads(path.read_text(encoding="utf-8"))


def takes(name, instance):
    try:
        SolverConfig(name).setting().validate(instance)
    except packbench.InputError:
        return False
    return True


def typical(name):
    found = [each for each in map(packbench.load, material(name)["typical"]) if takes(name, each)]
    assert found, f"{name} refuses every typical instance"
    return found


def spec(name, instance, budget=None, workers=1):
    budgets = material(name)["evaluations"]
    budget = budget or Budget(evaluations=budgets.get(name, budgets["default"]))
    return RunSpec(instance, SolverConfig(name).setting(), budget, workers, seed=7)


def solved(run_spec):
    outcome = run_here(run_spec)
    assert outcome.status == "ok", outcome.error
    return outcome


def test_gives_a_feasible_plan_and_compiles_nothing_on_the_clock(name):
    warm_up(SolverConfig(name).setting())
    for instance in typical(name):
        with event.install_recorder("numba:compiler_lock") as recorder:
            outcome = solved(spec(name, instance))
        assert not recorder.buffer, "warm_up missed a kernel"
        solution = outcome.solution
        assert packbench.check(instance, json.loads(solution.exported(".json"))).feasible
        assert ElementTree.fromstring(solution.picture()).tag.endswith("svg")
        if solution.objective is not None:
            objectives = [point.objective for point in outcome.trace]
            assert objectives == sorted(objectives, reverse=True)
            assert objectives[-1] == pytest.approx(solution.objective)


def test_repeats_whatever_the_workers_are(name):
    copies = {}

    def like_processes(function, items):
        """Each worker keeps its own copy of the function, and shares no memory."""
        if id(function) not in copies:
            copies[id(function)] = function, pickle.loads(pickle.dumps(function))
        return [
            pickle.loads(pickle.dumps(copies[id(function)][index % 2](item)))
            for index, item in enumerate(pickle.loads(pickle.dumps(items)))
        ]

    instance = typical(name)[0]
    alone = solved(spec(name, instance)).solution
    threaded = solved(spec(name, instance, workers=2)).solution
    attempt = Attempt(spec(name, instance, workers=3), like_processes)
    attempt.solve()
    assert attempt.outcome().status == "ok", attempt.outcome().error
    write = instance.problem.write_plan
    assert write(alone.plan) == write(threaded.plan) == write(attempt.outcome().solution.plan)


def test_keeps_its_time_limit(name):
    outcome = solved(spec(name, typical(name)[0], Budget(seconds=0.3)))
    # Processor time, so that a busy machine cannot fail it.
    assert outcome.cpu_seconds < 0.3 + 0.5


def test_is_right_on_one_item(name):
    cases = [(packbench.load(case["instance"]), case) for case in material(name)["one_item"]]
    cases = [(instance, case) for instance, case in cases if takes(name, instance)]
    assert cases, f"{name} refuses every one-item instance"
    for instance, case in cases:
        verdict = solved(spec(name, instance)).solution.verdict
        if "front" in case:
            assert [list(point) for point in verdict.front] == case["front"]
        else:
            assert verdict.objective == pytest.approx(case["objective"])
