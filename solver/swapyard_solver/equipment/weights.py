"""For a given fleet, cost is again weight times distance, so the plain problem's own methods can search."""

import numpy as np

from ..plant.matrices import Array
from ..problem import Problem
from .choosing import amortised_costs
from .problem import EquippedProblem

_LEVELS = 2_000  # of whole weights, with which the kernels compute in narrower and faster integers
_OUT_OF_REACH = 8  # a flow that nothing can carry so far weighs so many times the heaviest


def weights_near(problem: EquippedProblem, layout: list, random: np.random.Generator | None) -> Array:
    """What a unit of each flow's length costs on the type that suits it, in layouts like this one.

    With `random`, flows are imagined shorter, which may bring them within another type's reach, and the
    fixed costs count for a random share, since an hour saved frees a unit only now and then.
    """
    handling, lengths = problem.handling, problem.lengths(layout)
    flows = np.arange(len(lengths))
    share: Array | float = 1.0
    carriers = problem.carriers(layout, lengths)
    if random is not None:
        share = random.uniform(0, 1.5, len(handling.types))
        shorter = amortised_costs(handling, lengths * random.uniform(0.2, 1))
        is_rechosen = np.isfinite(shorter).any(axis=1) & (random.random() < 0.5)
        carriers = np.where(is_rechosen, shorter.argmin(axis=1), carriers)
    hourly = handling.rate + share * handling.fixed_cost / handling.unit_hours
    weights = (handling.hours_per_length * hourly + handling.cost_per_length)[flows, carriers]
    if random is not None:  # a type of short reach pays only while its flow stays within that
        weights *= np.where(np.isfinite(handling.reach[carriers]), random.uniform(1, 3), 1)
    is_stranded = ~handling.can_carry(lengths).any(axis=1)
    return np.where(is_stranded, _OUT_OF_REACH * max(weights.max(initial=0), 1e-9), weights)


def weighted_problem(problem: EquippedProblem, weights: Array) -> Problem:
    """Every flow keeps some weight, so that it still needs a way along the aisles."""
    heaviest = weights.max(initial=0) or 1.0
    if problem.has_other_costs:  # which the weights must stay in proportion to
        return problem.reweighted(np.maximum(weights, heaviest * 1e-6))
    return problem.reweighted(np.maximum(np.rint(weights / heaviest * _LEVELS), 1).astype(np.int64))
