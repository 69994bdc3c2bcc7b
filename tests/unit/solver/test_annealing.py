"""Annealing of seeds, run through the memetic method's own kernel."""

import numpy as np
import pytest

from swapyard import Instance, Sites
from swapyard_solver.assignment.kernels.state import BEST_COST
from swapyard_solver.assignment.memetic import METHOD
from swapyard_solver.assignment.memetic.annealing import Annealing
from swapyard_solver.job import JobSpec, Signals
from tests.support.data import plant


def annealed_seed(instance, effort, seed=0, stopped=False):
    """The layout that annealing leaves, before any descent. The effort is set here, not by the clock."""
    search, signals = METHOD.new_search(instance, {}), Signals()
    search.engine._tuning.annealing = lambda seconds: Annealing(effort, 50.0, 0.1, 0.002)
    signals.stop[0] = stopped
    outcome = search.run(JobSpec("memetic", "starts", seed, 0, 1), signals)
    work = search.engine.work
    assert work.counters[BEST_COST] * search.engine.prepared.unit == outcome.best_score
    return instance.check(work.origin[: len(instance.flow)])


def test_more_effort_gives_lower_costs():
    instance = plant(7, 7)
    none, little, much = (
        np.mean([annealed_seed(instance, effort, seed).cost for seed in range(5)])
        for effort in (0.0, 2e4, 2e6)
    )
    assert none > 1.1 * little and little > 1.02 * much


def test_rules_are_kept_and_the_running_cost_stays_true():
    rng = np.random.default_rng(0)
    allowed = rng.random((30, 36)) < 0.5
    allowed[3, 7] = True
    placement = rng.integers(0, 9, (30, 36))
    instance = Instance(
        plant(5, 6).flow, Sites.grid(6, 6), allowed=allowed, fixed={3: 7}, placement=placement
    )
    assert annealed_seed(instance, 1e6).cost < annealed_seed(instance, 0.0).cost


@pytest.mark.parametrize("flow", [np.zeros((4, 4)), np.ones((4, 4)), [[3]]])
def test_it_ends_when_no_swap_changes_anything(flow):
    instance = Instance(flow, Sites.grid(1, len(flow)))
    assert annealed_seed(instance, 1e5).cost == instance.cost(range(len(flow)))


def test_a_stop_leaves_the_layout_as_it_began():
    instance = plant(7, 7)
    assert annealed_seed(instance, 1e8, stopped=True) == annealed_seed(instance, 0.0)
