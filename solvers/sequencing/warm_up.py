"""Compiles a solver's kernels by running it on a tiny day."""

from packbench.problems.sequencing import Car, Instance, Objective, Option
from packbench.solvers.contract import Budget, Context, Solver


def solve_tiny_day(solver: Solver, cars: int, evaluations: int) -> None:
    """Kernels have the same types for every instance. The hard paint limit compiles the repair."""
    day = Instance(
        cars=tuple(
            Car(str(car), 1, str(car % 2), frozenset("a" if car % 3 else ""), "")
            for car in range(cars)
        ),
        objectives=(Objective.COLOUR_CHANGES, Objective.VIOLATING_CARS),
        options=(Option("a", 1, 3),),
        paint_batch_limit=2,
        paint_batch_rule="hard",
        ranked=True,
    )
    solver.solve(day, Context(Budget(evaluations=evaluations)))
