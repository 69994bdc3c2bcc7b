"""A certificate proves a true bound or nothing, whatever its bytes are."""

import numpy as np
import pytest

from swapyard import Instance, SwapyardError
from swapyard_solver.assignment.exact.certificates import (
    EIGENVALUES,
    GILMORE_LAWLER,
    check_certificate,
    linear_certificate,
    semidefinite_certificate,
)
from swapyard_solver.assignment.exact.model import Model
from swapyard_solver.assignment.exact.semidefinite import Relaxation
from swapyard_solver.assignment.exact.symmetry import symmetries
from tests.support.data import plant
from tests.support.proofs import optimum, small_case


def relaxed(instance, steps, symmetric=True, saved=b""):
    model = Model(instance)
    relaxation = Relaxation(model.costs(), symmetries(model) if symmetric else None, saved)
    for _ in range(steps):
        relaxation.step()
    return relaxation


def bound_of(instance, relaxation):
    return check_certificate(instance, semidefinite_certificate(relaxation.proven()[1]))


def test_no_kind_of_bound_is_above_the_optimum():
    rng, tight = np.random.default_rng(0), 0
    for seed in range(100):
        instance = small_case(seed, 6)
        least, size = optimum(instance), Model(instance).size
        contents = [GILMORE_LAWLER, EIGENVALUES]
        if size > 2:
            contents.append(linear_certificate(*rng.normal(0, 0.01, (2, size, size, size))))
            contents.append(semidefinite_certificate(relaxed(instance, 60).proven()[1]))
        bounds = [check_certificate(instance, content) for content in contents]
        assert max(bounds) <= least, seed
        tight += size > 2 and bounds[-1] == least
    assert tight > 30  # so a bound that was a little too high would have shown


def test_symmetry_and_saving_leave_the_semidefinite_bound_as_it_is():
    instance = plant(3, 4)
    plain = bound_of(instance, relaxed(instance, 40, symmetric=False))
    assert plain > max(check_certificate(instance, kind) for kind in (GILMORE_LAWLER, EIGENVALUES))
    assert bound_of(instance, relaxed(instance, 40)) == plain
    assert bound_of(instance, relaxed(instance, 20, saved=relaxed(instance, 20).saved())) == plain


def test_a_dual_that_claims_too_much_is_refused():
    instance = plant(3, 3)
    dual = relaxed(instance, 40).proven()[1]
    raised = dual + 1e-3 * np.abs(dual).max() * np.eye(len(dual), dtype=np.float32)
    with pytest.raises(SwapyardError, match="proves nothing"):
        check_certificate(instance, semidefinite_certificate(raised))


def test_damaged_certificates_are_refused():
    instance = plant(3, 3)
    sound = semidefinite_certificate(relaxed(instance, 10).proven()[1])
    not_a_number = np.float32("nan").tobytes()
    for content in (b"", b"G!", b"?" + sound[1:], b"L" + sound[1:], sound[:-4], sound[:-4] + not_a_number):
        with pytest.raises(SwapyardError, match="certificate of plant"):
            check_certificate(instance, content)
    with pytest.raises(SwapyardError, match="another instance"):
        check_certificate(plant(2, 4), sound)


def test_the_eigenvalue_bound_is_the_stronger_on_a_large_dense_plant():
    dense = plant(8, 9, density=0.8)
    assert check_certificate(dense, EIGENVALUES) > 1.1 * check_certificate(dense, GILMORE_LAWLER)
    one_way = Instance(dense.flow, dense.distance + np.triu(dense.distance))
    assert 0 < check_certificate(one_way, EIGENVALUES) <= one_way.cost_at(np.arange(72))
