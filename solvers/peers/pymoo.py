"""Runs the NSGA-II of pymoo, Blank and Deb's open library for several objectives."""

import importlib.util
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from packbench.problems.sequencing import Instance
from packbench.solvers.peers.process import not_installed
from packbench.solvers.sequencing.population.base import Generations, PopulationSearch


@dataclass(frozen=True)
class PymooNsga2(PopulationSearch):
    """Runs the peer pymoo's NSGA-II, with its operators for permutations and our scores."""

    peer: ClassVar[bool] = True

    generations: int | None = None

    def validate(self, instance: Instance) -> None:
        if importlib.util.find_spec("pymoo") is None:
            raise not_installed("pymoo")

    def evolve(self, generations: Generations) -> None:
        from pymoo.algorithms.moo.nsga2 import NSGA2
        from pymoo.core.problem import Problem
        from pymoo.core.termination import NoTermination
        from pymoo.operators.crossover.ox import OrderCrossover
        from pymoo.operators.mutation.inversion import InversionMutation
        from pymoo.operators.sampling.rnd import PermutationRandomSampling

        encoding = generations.encoding
        ranked = encoding.instance.ranked
        objectives = 1 if ranked else len(encoding.units)
        search: Any = NSGA2(
            self.population,
            PermutationRandomSampling(),
            crossover=OrderCrossover(),
            mutation=InversionMutation(),
        )
        day = Problem(n_var=encoding.size, n_obj=objectives, xl=0, xu=encoding.size - 1, vtype=int)
        seed = int(generations.run.rng.integers(2**32))
        search.setup(day, termination=NoTermination(), seed=seed)
        while generations.should_continue():
            children = search.ask()
            if children is None:  # A tiny day has no order left that is new.
                return
            orders, values = generations.score(np.ascontiguousarray(children.get("X"), np.uint32))
            if len(orders) < len(children):
                return
            if ranked:
                values = values @ encoding.rank_weights[:, np.newaxis]
            search.tell(infills=children.set("X", orders.astype(int), "F", values))
