"""What each flow of a layout takes in distance, hours and money, and what the move to it costs."""

from typing import NamedTuple

import numpy as np

from swapyard_solver.equipment.handling import Handling
from swapyard_solver.equipment.problem import EquippedProblem
from swapyard_solver.plant.matrices import Array
from swapyard_solver.problem import Layout, Problem
from swapyard_solver.rounding import without_noise


class Account:
    """Its arrays have an entry for each flow between two different departments, in the matrix's order."""

    def __init__(self, problem: Problem, layout: Layout) -> None:
        self.sources, self.targets = np.nonzero(problem.flow * ~np.eye(len(problem.flow), dtype=bool))
        self.amounts = problem.flow[self.sources, self.targets]
        self.lengths = problem.distances(layout)[self.sources, self.targets]
        self.costs = self.amounts.astype(float) * self.lengths
        self.distance = float(self.costs.sum())
        self.hours: float | None = None
        self._problem = problem
        if isinstance(problem, EquippedProblem):
            self._add_equipment(problem, layout)

    def _add_equipment(self, problem: EquippedProblem, layout: Layout) -> None:
        """A type's fixed costs are shared among its flows by their hours."""
        handling, lengths = problem.handling, self.lengths.astype(float)
        self._carriers = carriers = problem.carriers(layout, lengths)
        each = np.arange(len(carriers)), carriers
        use, hours = handling.use(lengths, carriers), handling.hours(lengths)[each]
        fixed_per_hour = use.units * handling.fixed_cost / np.maximum(use.hours, 1e-300)
        self.costs = handling.running_costs(lengths)[each] + hours * fixed_per_hour[carriers]
        self.distance = float((handling.trips[each] * lengths * (1 + handling.empty[carriers])).sum())
        self.hours = float(hours.sum())

    def cost_with(self, factors: Array) -> float:
        """The cost if each flow is multiplied by a factor. Each keeps its type; the units follow."""
        problem = self._problem
        if not isinstance(problem, EquippedProblem):
            return float(self.costs @ factors)
        flow = np.zeros(problem.flow.shape)
        flow[self.sources, self.targets] = self.amounts * factors
        handling = Handling(flow, problem.handling.types, problem.handling.table)
        return handling.use(self.lengths.astype(float), self._carriers).total


class Payback(NamedTuple):
    move_cost: float  # paid once
    running_saving: float  # in every period

    @property
    def periods(self) -> float | None:
        """How long the saving takes to pay for the moves, or None if it never does."""
        return self.move_cost / self.running_saving if self.running_saving > 0 else None


def payback_of(problem: Problem, layout: Layout, saving: float) -> Payback | None:
    """`saving` is on today's cost, and so is net of the moves. None if moving has no price."""
    known = problem.annotations
    if known.move_costs is None:
        return None
    moved = problem.plain.moved(problem.plain_layout(layout), known.moves_from)
    move_cost = without_noise(float(np.array(known.move_costs)[moved].sum()))
    return Payback(move_cost, without_noise(saving + move_cost))
