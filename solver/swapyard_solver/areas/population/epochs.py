"""Dividing a run's time into epochs. Early ones begin from random trees, and later ones reheat the best."""

import math

import numpy as np

from .state import MOST_ELITE, Cooling, State

_SHORTEST = 0.04  # seconds
_GROWTH = 20  # from one of the first epochs to the next
_TREES, _MOST_TREES = 5, 64  # in an epoch that is just long enough, and in any
_REHEATED_TO = (0.25, 0.6)  # as progress
_MIXED, _ONLY_REHEATING = 0.35, 0.75  # the shares of a run after which some epochs reheat, and then all
_LONGEST = 0.85  # of the time left


def next_epoch(
    state: State, now: float, ends: float | None, annealing_seconds: float, random: np.random.Generator
) -> tuple[Cooling, str | None]:
    """The epoch that begins `now` in a run that `ends`, and the tree that it reheats, if any.

    More time buys both more epochs and longer ones. `annealing_seconds` is the least that cools a tree well.
    """
    ends = ends or max(10.0, 2 * now)
    left, done = ends - now, now / ends
    length = max(annealing_seconds, math.sqrt(annealing_seconds * ends) / 2.5)
    chance = 1.0 if done > _ONLY_REHEATING or left < min(now, length) else 0.5 * (done > _MIXED)
    tree, progress = None, 0.0
    if state.elite and random.random() < chance:
        contenders = min(len(state.elite), max(1, math.ceil(2 * MOST_ELITE * (1 - done))))
        tree, progress = state.elite[random.integers(contenders)][1], random.uniform(*_REHEATED_TO)
        length = length / 2 if left > 0.75 * length else left
    else:
        length = min(length, _LONGEST * left)
        while length > _GROWTH * max(_SHORTEST, now):  # short epochs come first, to have something to show
            length /= _GROWTH
    length = max(length, _SHORTEST)
    trees = round(_TREES * length / annealing_seconds / (1 - progress))
    return Cooling(state.epoch.number + 1, now, now + length, progress, min(max(trees, 1), _MOST_TREES)), tree
