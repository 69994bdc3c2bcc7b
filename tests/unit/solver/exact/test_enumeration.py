"""Whole proofs, and every bound on the way, against enumeration."""

import numpy as np

from swapyard_solver.assignment.exact import METHOD, prover, search, tree
from tests.support.proofs import jobs_of, optimum, small_case


def require_true_proof(seed, most_sites=8, rng=None, seconds=1.0):
    """Returns the kinds of certificate that it gave, and how many jobs it took."""
    instance = small_case(seed, most_sites)
    least, kinds, jobs = optimum(instance), set(), 0
    tolerance = 0 if instance.minimised.exact else 2e-9 * abs(least)
    for outcome, subtrees, best in jobs_of(METHOD.new_search(instance, {}), rng, seconds):
        assert min([best, *(subtree.bound for subtree in subtrees)]) <= least + tolerance, seed
        if outcome.certificate:
            proven = METHOD.proof.check_certificate(instance, outcome.certificate.content)
            assert outcome.certificate.bound <= proven <= least, seed
            kinds.add(outcome.certificate.content[:1])
        jobs += 1
    assert least <= best <= least + tolerance, seed
    return kinds, jobs


def test_proofs_end_at_the_optimum():
    for seed in range(100):
        require_true_proof(seed)


def test_proofs_from_a_poor_first_layout(poor_first_layout):
    kinds = set().union(*(require_true_proof(seed)[0] for seed in range(100, 400)))
    assert kinds >= {b"G", b"L"}


def test_jobs_that_are_cut_short_shuffled_and_lost(poor_first_layout, monkeypatch):
    rng, jobs = np.random.default_rng(0), 0
    for seed in range(400, 520):
        monkeypatch.setattr(tree, "_MOST_STEPS", int(rng.integers(1, 8)))
        jobs += require_true_proof(seed, rng=rng, seconds=0.0)[1]
    assert jobs > 300


def test_relaxing_and_splitting_every_part(poor_first_layout, monkeypatch):
    for module in (prover, search):
        monkeypatch.setattr(module, "SMALL_WORK", -1.0)
    monkeypatch.setattr(prover, "_WORTH_RELAXING", 1e-9)
    monkeypatch.setattr(prover, "saving_seconds", lambda size: 4e-4)  # so that jobs end in mid-relaxation
    rng = np.random.default_rng(1)
    kinds = [require_true_proof(seed, 7, rng, seconds=0.0)[0] for seed in range(520, 580)]
    assert b"S" in set().union(*kinds)
