"""`quadratic_assignment` against the meanings of SciPy's."""

import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse

from swapyard import InputError
from swapyard.scipy_style import quadratic_assignment

# SciPy warns if the global generator was ever seeded, as Hypothesis does in other tests.
pytestmark = pytest.mark.filterwarnings("ignore:The NumPy global RNG was seeded:FutureWarning")

METHODS = ["faq", "2opt"]


def matrices(size, seed=0):
    return np.random.default_rng(seed).integers(-3, 10, (2, size, size))


def value(first, second, permutation):
    return (first * second[np.ix_(permutation, permutation)]).sum()


def relabelled_graph(size, seed=0):
    """A random graph, a copy with its nodes renumbered, and the renumbering."""
    rng = np.random.default_rng(seed)
    graph, renumbering = np.triu(rng.random((size, size)) < 0.3, 1).astype(int), rng.permutation(size)
    graph += graph.T
    back = np.argsort(renumbering)
    return graph, graph[np.ix_(back, back)], renumbering


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("matched", [None, [[4, 0], [1, 3]], [2, 2]])
def test_the_enumerated_optimum_is_found_and_truly_stated(method, maximize, matched):
    first, second = matrices(6)
    result = quadratic_assignment(first, second, method, {"maximize": maximize, "partial_match": matched})
    pairs = [] if matched is None else np.atleast_2d(matched)
    allowed = [p for p in itertools.permutations(range(6)) if all(p[i] == s for i, s in pairs)]
    assert tuple(result.col_ind) in allowed
    assert result.fun == value(first, second, result.col_ind)
    assert result.fun == (max if maximize else min)(value(first, second, p) for p in allowed)
    assert isinstance(result, scipy.optimize.OptimizeResult) and result["nit"] >= 1


@pytest.mark.parametrize("options", [{}, {"maximize": True}, {"partial_match": [[0, 7], [5, 2]]}])
def test_no_worse_than_scipy(options):
    first, second = matrices(40)
    ours, theirs = (
        solver(first, second, options=options).fun
        for solver in (quadratic_assignment, scipy.optimize.quadratic_assignment)
    )
    assert ours >= theirs if options.get("maximize") else ours <= theirs


def test_a_large_graph_is_matched_to_its_copy_from_a_few_seeds():
    graph, copy, renumbering = relabelled_graph(120)
    options = {"maximize": True, "partial_match": list(enumerate(renumbering[:6]))}
    assert quadratic_assignment(graph, copy, options=options).col_ind.tolist() == renumbering.tolist()


def test_a_guess_or_a_matrix_of_shares_is_where_the_search_begins():
    graph, copy, renumbering = relabelled_graph(120)

    def matches(method, **options):
        return quadratic_assignment(graph, copy, method, {"maximize": True, "rng": 1, **options}).fun

    assert matches("2opt") < graph.sum()
    assert matches("2opt", partial_guess=list(enumerate(renumbering[:100]))) == graph.sum()
    assert matches("faq", P0=np.eye(120)[renumbering], maxiter=1) == graph.sum()


def test_a_match_overrides_a_guess():
    options = {"partial_match": [[0, 1]], "partial_guess": [[0, 2], [3, 1], [4, 4]]}
    found = quadratic_assignment(*matrices(6), "2OPT", options).col_ind
    assert found[0] == 1 and sorted(found) == list(range(6))


@pytest.mark.parametrize("method", METHODS)
def test_with_nothing_to_choose_no_start_is_made(method):
    empty = quadratic_assignment(np.empty((0, 0)), np.empty((0, 0)), method)
    assert (empty.col_ind.tolist(), empty.fun, empty.nit) == ([], 0, 0)
    first, second = matrices(3)
    result = quadratic_assignment(first, second, method, {"partial_match": [[2, 0], [0, 1], [1, 2]]})
    assert (result.col_ind.tolist(), result.fun, result.nit) == (
        [1, 2, 0],
        value(first, second, [1, 2, 0]),
        0,
    )
    assert quadratic_assignment([[2]], 3, method).fun == 6


@pytest.mark.parametrize("kind", [int, np.random.default_rng, np.random.RandomState])
@pytest.mark.parametrize("options", [{"P0": "randomized"}, {"shuffle_input": True, "starts": 3}])
def test_the_same_rng_gives_the_same_result_even_in_threads(kind, options):
    def solve(seed):
        return tuple(quadratic_assignment(*matrices(30), options={**options, "rng": kind(seed)}).col_ind)

    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(solve, [1, 2, 3, 4] * 2))
    assert found[:4] == found[4:] == [solve(seed) for seed in (1, 2, 3, 4)] and len(set(found)) > 1


def test_without_an_rng_results_vary_only_where_scipys_do():
    def distinct_results(method):
        return len({tuple(quadratic_assignment(*matrices(60), method).col_ind) for _ in range(3)})

    assert distinct_results("faq") == 1 < distinct_results("2opt")


def test_starts_are_counted_and_more_are_never_worse():
    few, many = (quadratic_assignment(*matrices(30), options={"rng": 5, "starts": n}) for n in (1, 40))
    assert (few.nit, many.nit) == (1, 40) and many.fun < few.fun


@pytest.mark.parametrize("options", [{"time": 0.05}, {"time": "1ms", "starts": 10**15}, {"time": 1e-9}])
def test_time_ends_the_search(options):
    first, second = matrices(30)
    result = quadratic_assignment(first, second, options={**options, "partial_match": [[3, 9]]})
    assert sorted(result.col_ind) == list(range(30)) and result.col_ind[3] == 9
    assert result.fun == value(first, second, result.col_ind)


@pytest.mark.parametrize(
    ("convert", "scale"),
    [
        (lambda matrix: matrix.tolist(), 1),
        (lambda matrix: (matrix * 25).astype(np.uint8), 25),
        (lambda matrix: matrix / 7, 1 / 7),
        (lambda matrix: matrix * 10**15, 1e15),
        (lambda matrix: matrix * 1e120, 1e120),
        (scipy.sparse.csr_array, 1),
    ],
)
def test_any_type_of_matrix_has_the_same_optimum(convert, scale):
    first, second = np.abs(matrices(7))
    expected = quadratic_assignment(first, second).fun * scale**2
    assert quadratic_assignment(convert(first), convert(second)).fun == pytest.approx(expected)


SQUARE = np.ones((3, 3))


@pytest.mark.parametrize(
    ("first", "method", "options"),
    [
        (np.ones((3, 4)), "faq", {}),
        (np.ones((3, 3, 3)), "faq", {}),
        (np.ones((4, 4)), "faq", {}),
        (SQUARE * np.nan, "faq", {}),
        (SQUARE, "simplex", {}),
        *((SQUARE, "faq", {"partial_match": bad}) for bad in ([[0, 1, 2]], [[0, -1]], [[0, 3]])),
        *((SQUARE, "2opt", {"partial_guess": bad}) for bad in ([[0, 1], [0, 2]], [[0, 1], [2, 1]])),
        *((SQUARE, "faq", {"P0": bad}) for bad in ("middle", SQUARE, np.eye(2))),
        (SQUARE, "faq", {"maxiter": 0}),
        (SQUARE, "faq", {"tol": -1}),
    ],
)
def test_what_scipy_refuses_is_refused(first, method, options):
    with pytest.raises(ValueError):
        scipy.optimize.quadratic_assignment(first, SQUARE, method, options)
    with pytest.raises(InputError):
        quadratic_assignment(first, SQUARE, method, options)


def test_an_unknown_option_gives_scipys_warning():
    with pytest.warns(scipy.optimize.OptimizeWarning, match="Unknown solver options: speed"):
        quadratic_assignment(SQUARE, SQUARE, options={"speed": 11})


def test_no_database_or_file_is_touched(tmp_path):
    program = (
        "import sys; from swapyard.scipy_style import quadratic_assignment\n"
        "quadratic_assignment([[0, 1], [2, 0]], [[0, 3], [1, 0]])\n"
        "assert not {'sqlalchemy', 'sqlite3'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
    assert not list(tmp_path.iterdir())


def test_a_directed_graph_draws_no_advice_about_distances(caplog):
    graph = np.triu(np.ones((6, 6), int), 1)
    assert quadratic_assignment(graph, graph, options={"maximize": True}).fun == 15
    assert "triangular" not in caplog.text
