"""Proofs of instances that are too large to enumerate, and what jobs hand to each other."""

from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest

import swapyard
from swapyard import Instance, Sites
from swapyard_solver.assignment.exact import METHOD, prover, search
from swapyard_solver.assignment.exact.kernels.state import BRANCHED, NODE, new_records
from swapyard_solver.assignment.exact.limits import MOST_SITES
from swapyard_solver.assignment.exact.tree import Tree
from swapyard_solver.job import JobSpec, Signals, Subtree
from tests.support.data import best_known, plant, public
from tests.support.proofs import jobs_of


def proven_score(instance, **options):
    *_, (_, _, best) = jobs_of(METHOD.new_search(instance, {}), **options)
    return best


@pytest.mark.parametrize(
    "name", ["nug14", "tai12b", "chr18a", "esc16a", "esc16d", "els19", "lipa20a", "scr15"]
)
def test_published_optima_are_reached_by_branching_alone(name, poor_first_layout):
    assert proven_score(swapyard.read_instance(public(f"qaplib/{name}.dat"))) == best_known()[name]


def test_a_better_score_from_another_job_prunes_at_once(poor_first_layout):
    instance = plant(4, 5)
    exact, signals = METHOD.new_search(instance, {}), Signals()
    _, subtrees, _ = next(jobs_of(exact, seconds=0.0))
    signals.best_score = subtrees[0].bound
    outcome = exact.run(JobSpec("exact", "improvements", 1, 1, 1, subtrees=tuple(subtrees)), signals)
    assert (outcome.subtrees, outcome.found) == ([], [])


def test_the_bound_never_falls_and_the_frontier_stays_bounded(monkeypatch):
    for module in (prover, search):
        monkeypatch.setattr(module, "SMALL_WORK", -1.0)  # every part is split
    monkeypatch.setattr(prover, "_WORTH_RELAXING", np.inf)
    monkeypatch.setattr(search, "MOST_BEST_FIRST", 20)
    jobs = list(islice(jobs_of(METHOD.new_search(plant(4, 4, density=0.8), {}), seconds=0.0), 60))
    bounds = [min([best, *(subtree.bound for subtree in subtrees)]) for _, subtrees, best in jobs]
    assert bounds == sorted(bounds) and bounds[0] < bounds[-1]
    assert 20 < max(len(subtrees) for _, subtrees, _ in jobs) < 20 + 5 * 16


@pytest.mark.filterwarnings("error")
def test_a_line_with_no_open_choice_has_no_work_left():
    (node,) = new_records(NODE, 1)
    node["size"], node["stage"], node["bounds"] = 3, BRANCHED, np.inf
    tree = SimpleNamespace(_job=SimpleNamespace(cutoff=lambda: 10.0))
    assert Tree._share_left(tree, node) == 0


def test_a_hopeless_proof_says_so_in_its_first_job():
    outcome, subtrees, best = next(jobs_of(METHOD.new_search(plant(6, 6, density=0.8), {}), seconds=0.05))
    assert "out of reach" in outcome.note and subtrees[0].seconds > 86_400
    assert 0 < outcome.certificate.bound <= subtrees[0].bound < best


def test_too_many_free_sites_get_the_bounds_that_fit():
    instance = plant(8, 9)
    (first, _, _), (_, subtrees, best) = islice(jobs_of(METHOD.new_search(instance, {}), seconds=0.02), 2)
    assert "72 sites are free" in first.note and str(MOST_SITES) in first.note
    proven = METHOD.proof.check_certificate(instance, first.certificate.content)
    assert [subtree.bound for subtree in subtrees] == [proven] and 0 < proven < best


def test_pinned_departments_do_not_count_towards_the_limit():
    instance = plant(9, 9, fixed={department: department for department in range(6, 81)})
    usual = swapyard.solve(instance, starts=300, seed=1, workers=1, db=":memory:")
    assert proven_score(instance) == usual.cost


def test_a_large_instance_is_proven_if_its_first_bound_is_met():
    pair = Instance([[0, 3], [0, 0]], Sites.grid(9, 9))
    assert proven_score(pair, seconds=0.02) == 3


def test_a_stopped_job_hands_back_what_it_was_given():
    exact, signals = METHOD.new_search(plant(5, 5), {}), Signals()
    _, subtrees, signals.best_score = next(jobs_of(exact, seconds=0.0))
    signals.stop[0] = 1
    outcome = exact.run(JobSpec("exact", "improvements", 1, 1, 1, subtrees=tuple(subtrees)), signals)
    assert outcome.subtrees == subtrees != [Subtree(b"")]
