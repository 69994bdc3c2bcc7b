"""The tabu searches that improve an offspring, for each kind of instance. They are given equal time."""

from typing import NamedTuple

from ..kernels.state import SearchBudget
from ..model import PreparedInstance
from ..tabu.budget import Style, tabu_budget

_BRIEF = Style(iterations=0.5, tenure=0.15)
_RUGGED_TENURE = 3  # whatever the size: just enough not to go in circles


class Plan(NamedTuple):
    """A search among all swaps, and then one among the swaps between clusters if it has any iterations."""

    budget: SearchBudget
    far_budget: SearchBudget = SearchBudget(0, 0, 0, 0, 0)

    @property
    def iterations(self) -> int:
        return self.budget.iterations + self.far_budget.iterations


def smooth_plans(prepared: PreparedInstance) -> list[Plan]:
    """Short, medium and long searches, for most instances."""
    return [Plan(tabu_budget(prepared, style)) for style in (_BRIEF, Style(3, 0.4), Style(10, 0.1))]


def rugged_plans(prepared: PreparedInstance) -> list[Plan]:
    """Longer searches that keep to the lowest costs, where both matrices look like noise."""
    tenure = _RUGGED_TENURE / max(1, len(prepared.model.free))
    return [Plan(tabu_budget(prepared, Style(iterations, tenure))) for iterations in (5, 20)]


def clustered_plans(prepared: PreparedInstance) -> list[Plan]:
    """Where sites lie in clusters, the time goes to the swaps between them."""
    brief = tabu_budget(prepared, _BRIEF)
    far_budgets = [tabu_budget(prepared, style) for style in (Style(2, 0.2), Style(6, 0.3))]
    return [Plan(brief), *(Plan(brief, far_budget) for far_budget in far_budgets)]
