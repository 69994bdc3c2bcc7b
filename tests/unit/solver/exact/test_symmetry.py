"""Only the symmetries that the rules and the costs keep are used."""

import numpy as np
import pytest

from swapyard import Instance, Sites
from swapyard_solver.assignment.exact.model import Model
from swapyard_solver.assignment.exact.symmetry import symmetries
from tests.support.data import plant
from tests.support.proofs import small_case


@pytest.mark.parametrize(
    ("rules", "count"),
    [
        ({}, 8),
        ({"fixed": {0: 4}}, 8),
        ({"fixed": {0: 0}}, 2),
        ({"fixed": {0: 0, 1: 1}}, 1),
        ({"allowed": {0: [0, 1, 2]}}, 2),
        ({"forbidden": {0: [3, 5]}}, 4),
        ({"placement": np.outer(np.eye(9)[0], np.arange(9) // 3)}, 2),
    ],
)
def test_rules_and_costs_narrow_a_square_floors_symmetries(rules, count):
    _, sites = symmetries(Model(plant(3, 3, density=1, **rules)))
    assert 1 + len(sites.images) == count


def test_spare_sites_and_idle_departments_are_twins_unless_a_rule_tells_them_apart():
    flow = np.zeros((4, 4), int)
    flow[0, 1] = 5
    departments, _ = symmetries(Model(Instance(flow, Sites.grid(2, 3), forbidden={3: [0]})))
    assert departments.twins.tolist() == [0, 1, 2, 3, 2, 2]


def test_every_symmetry_keeps_scores_and_rules():
    rng, tried = np.random.default_rng(0), 0
    for seed in range(200):
        model = Model(small_case(seed))
        if not model.size:
            continue
        layout, allowed = rng.permutation(model.size), model.costs().allowed

        def judged(site_of, model=model, allowed=allowed):
            return model.instance.minimised(model.layout(site_of)), allowed[
                np.arange(model.size), site_of
            ].all()

        for moves_sites, symmetry in enumerate(symmetries(model)):
            swaps = np.tile(np.arange(model.size), (model.size, 1))
            for member, twin in enumerate(symmetry.twins):
                swaps[member, [member, twin]] = twin, member
            for image in [*symmetry.images, *swaps]:
                assert judged(image[layout] if moves_sites else layout[image]) == judged(layout), seed
            tried += len(symmetry.images)
    assert tried > 50
