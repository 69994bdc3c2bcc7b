"""pymoo's NSGA-II on two-goal permutations, as a peer for `fronts`. pymoo is not a dependency."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

from tests.support.fronts import undominated


def nsga2_front(
    costs_of: Callable[[Any], Any], size: int, seconds: float, seed: int
) -> list[tuple[int, int]]:
    """The front of all that it evaluated, not just of its last population, which is in its favour."""
    rng, evaluated = np.random.default_rng(seed), []

    class TwoGoals(Problem):
        def _evaluate(self, layouts: Any, out: dict[str, Any], *args: Any, **options: Any) -> None:
            evaluated.append(costs_of(layouts))
            out["F"] = evaluated[-1]

    class Swap(Mutation):
        """A swap changes an assignment least; pymoo's own inversion is meant for tours."""

        def _do(self, problem: Any, layouts: Any, **options: Any) -> Any:
            changed, rows = layouts.copy(), np.arange(len(layouts))
            i, j = rng.integers(size, size=(2, len(layouts)))
            changed[rows, i], changed[rows, j] = layouts[rows, j], layouts[rows, i]
            return changed

    algorithm = NSGA2(
        pop_size=200,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=Swap(),
        eliminate_duplicates=True,
    )
    problem = TwoGoals(n_var=size, n_obj=2, xl=0, xu=size - 1, vtype=int)
    minimize(problem, algorithm, TimeBasedTermination(seconds), seed=seed)
    return undominated(*np.concatenate(evaluated).T)
