"""Recipes for a first layout with the right overall shape, which annealing alone is slow to find."""

from collections.abc import Callable
from functools import partial

from ...plant.matrices import Array
from .annealer import Annealer
from .embedding import embedded
from .grouping import grouped
from .smoothing import smoothed

_BEST_SO_FAR = "best so far"
_RECIPES: dict[str, Callable[[Annealer, float], Array]] = {
    "groups": partial(grouped, group_size=16),
    "drawing": embedded,
    "large groups": partial(grouped, group_size=40),
    "small groups": partial(grouped, group_size=7),
    "random": Annealer.from_random,
}
_SMOOTHED = "smoothed"
_CONTENDING = 0.02  # a recipe whose best seed is within this share of the best of all is used freely
_OUTSIDER_CHANCE = 0.15


def next_recipe(annealer: Annealer, costs: dict[str, float], first_of_epoch: bool, has_best: bool) -> str:
    """The recipe for the next seed: each is tried once, and then mostly those that have done best."""
    if has_best and first_of_epoch:
        return _BEST_SO_FAR
    if not annealer.network.floor.is_flat or not annealer.network.is_linked.any():
        return "random"
    recipes = list(_RECIPES) if annealer.has_families else ["drawing", *_RECIPES]
    if annealer.network.floor.neighbours is not None:
        recipes.insert(0, _SMOOTHED)
    untried = [recipe for recipe in recipes if recipe not in costs]
    if untried:
        return untried[0]
    if annealer.rng.random() > _OUTSIDER_CHANCE:
        least = min(costs.values())
        recipes = [recipe for recipe, cost in costs.items() if cost <= least + _CONTENDING * abs(least)]
    return recipes[annealer.rng.integers(len(recipes))]


def seed(annealer: Annealer, recipe: str, seconds: float, best: Array | None) -> Array:
    """A layout that keeps the rules, made by the recipe in about so many seconds of annealing."""
    if recipe == _BEST_SO_FAR and best is not None:
        return best
    return (smoothed if recipe == _SMOOTHED else _RECIPES[recipe])(annealer, seconds)
