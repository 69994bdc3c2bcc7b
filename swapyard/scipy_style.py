"""`quadratic_assignment`, with the arguments and the result of SciPy's function of that name."""

import math
import operator
import threading
import time
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from swapyard_solver.assignment import tabu
from swapyard_solver.assignment.instance import Instance
from swapyard_solver.assignment.relaxation import Limits, relaxed_layout
from swapyard_solver.errors import InputError
from swapyard_solver.job import Found, JobSpec, Signals
from swapyard_solver.method import Method, Request, Search
from swapyard_solver.options import MAX_STARTS, as_seconds, whole_number
from swapyard_solver.plant.matrices import Array, require_size
from swapyard_solver.plant.sites import Sites
from swapyard_solver.registry import choose_method

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

_ITERATIONS_PER_NODE = 10  # of tabu search, in each start
# A start's time grows with the cube of the size. By default there are as many as fit in a few milliseconds.
_CUBE_ALLOWED, _MOST_DEFAULT_STARTS = 1_000_000, 16


@dataclass(frozen=True)
class _Options:
    """SciPy's options with SciPy's defaults, and then Swapyard's own."""

    maximize: bool = False
    partial_match: Any = None
    rng: Any = None
    P0: Any = "barycenter"
    shuffle_input: bool = False
    maxiter: int = 30
    tol: float = 0.03
    partial_guess: Any = None
    time: float | str | None = None
    starts: int | None = None


def quadratic_assignment(
    A: ArrayLike, B: ArrayLike, method: str = "faq", options: Mapping[str, Any] | None = None
) -> "OptimizeResult":
    """Find a permutation p that makes the sum of `A[i][j] * B[p[i]][p[j]]` small.

    It stands in for `scipy.optimize.quadratic_assignment`. `method` and SciPy's tuning options decide
    where Swapyard's search begins. `options` also takes `time`, in seconds, and `starts`, to search harder.
    The result has `col_ind`, the permutation; `fun`, its sum; and `nit`, the number of starts made.
    Bad arguments raise `InputError`, which is a `ValueError`.
    """
    from scipy.optimize import OptimizeResult

    if not isinstance(method, str) or method.lower() not in ("faq", "2opt"):
        raise InputError(f"method must be faq or 2opt, not {method!r}")
    chosen = _checked_options(options or {})
    first, second = _square(A, "A"), _square(B, "B")
    if first.shape != second.shape:
        raise InputError("`A` and `B` matrices must be of equal size")
    permutation, starts_made = _solve(first, second, method.lower() == "faq", chosen)
    value = (first * second[permutation][:, permutation]).sum()
    return OptimizeResult(col_ind=permutation, fun=value, nit=starts_made)


def _checked_options(options: Mapping[str, Any]) -> _Options:
    from scipy.optimize import OptimizeWarning

    known = {field.name for field in fields(_Options)}
    if unknown := [str(name) for name in options if name not in known]:
        warnings.warn(f"Unknown solver options: {', '.join(unknown)}", OptimizeWarning, stacklevel=3)
    chosen = _Options(**{name: value for name, value in options.items() if name in known})
    if isinstance(chosen.P0, str) and chosen.P0 not in ("barycenter", "randomized"):
        raise InputError("Invalid 'P0' parameter string; use barycenter, randomized or a matrix")
    if operator.index(chosen.maxiter) <= 0:
        raise InputError("'maxiter' must be a positive integer")
    if not chosen.tol > 0:
        raise InputError("'tol' must be a positive float")
    if chosen.starts is not None:
        chosen = replace(chosen, starts=whole_number(chosen.starts, "starts", 1, MAX_STARTS))
    return chosen


def _square(values: Any, name: str) -> Array:
    """A finite square matrix in 64 bits, so that products of narrow integers cannot wrap around."""
    matrix = np.atleast_2d(values.toarray() if hasattr(values, "toarray") else np.asarray(values))
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"`{name}` must be square")
    if matrix.ndim != 2:
        raise InputError("`A` and `B` must have exactly two dimensions")
    if matrix.dtype.kind not in "biufO":
        raise InputError(f"`{name}` must hold real numbers")
    floats = matrix.astype(np.float64)
    if not np.isfinite(floats).all():
        raise InputError(f"`{name}` must hold finite numbers")
    # No sum of products of two such matrices can leave int64.
    fits = matrix.dtype.kind in "biu" and np.vdot(floats, floats) < 2.0**62
    return matrix.astype(np.int64) if fits else floats


def _pairs(given: Any, name: str, size: int) -> Array:
    """Checked rows of a node of A and a node of B."""
    pairs = np.empty((0, 2), int) if given is None else np.atleast_2d(given).astype(int)
    if len(pairs) > size:
        raise InputError(f"`{name}` can have only as many seeds as there are nodes")
    if pairs.shape[1] != 2:
        raise InputError(f"`{name}` must have two columns")
    if pairs.ndim != 2:
        raise InputError(f"`{name}` must have exactly two dimensions")
    if (pairs < 0).any():
        raise InputError(f"`{name}` must contain only positive indices")
    if (pairs >= size).any():
        raise InputError(f"`{name}` entries must be less than number of nodes")
    if any(len(set(column)) < len(pairs) for column in pairs.T.tolist()):
        raise InputError(f"`{name}` column entries must be unique")
    return pairs


def _solve(first: Array, second: Array, relax: bool, chosen: _Options) -> tuple[Array, int]:
    """The best permutation found, and the number of starts made."""
    size = len(first)
    seconds = math.inf if chosen.time is None else as_seconds(chosen.time)
    matched = _pairs(chosen.partial_match, "partial_match", size)
    guessed = _pairs(chosen.partial_guess, "partial_guess", size)
    layout = np.full(size, -1)
    layout[matched[:, 0]] = matched[:, 1]
    if len(matched) == size:
        return layout, 0
    relax = relax and not len(guessed)
    require_size(size, "node")
    random = _generator(chosen, relax)
    instance = _instance(-first if chosen.maximize else first, second, dict(matched.tolist()))
    method, search = _search_for(instance, chosen)

    began = time.perf_counter()  # compiling is over, and is not charged to `time`
    if relax:
        _fill_by_relaxing(layout, instance, chosen, random, deadline=began + seconds / 2)
    else:
        _fill_by_guessing(layout, guessed, random)
    seed, given = int(random.integers(2**63)), (tuple(layout.tolist()),)
    spec = JobSpec(method.name, "improvements", seed, 0, _start_count(chosen, size), given=given)
    return _run(method, search, spec, seconds - (time.perf_counter() - began))


def _generator(chosen: _Options, relax: bool) -> np.random.Generator:
    """With no `rng`, the result varies from call to call only where SciPy's would."""
    rng = chosen.rng
    if rng is None or rng is np.random:
        randomized = isinstance(chosen.P0, str) and chosen.P0 == "randomized"
        varies = randomized or chosen.shuffle_input or not relax
        rng = np.random.randint(2**31) if varies else 0
    elif isinstance(rng, np.random.RandomState):
        rng = rng.randint(2**31)
    return np.random.default_rng(rng)


def _instance(flow: Array, distance: Array, fixed: dict[int, int]) -> Instance:
    try:
        return Instance(flow, Sites(distance), fixed=fixed, warn=False)
    except InputError:  # numbers too large for exact sums; scaling them changes no ranking
        flow, distance = (matrix / (3 * np.abs(matrix).max() or 1) for matrix in (flow, distance))
        return Instance(flow, Sites(distance), fixed=fixed, warn=False)


def _search_for(instance: Instance, chosen: _Options) -> tuple[Method, Search]:
    """With `time` alone, what `solve` would choose. Otherwise short tabu searches, which repeat."""
    if chosen.time is not None and chosen.starts is None:
        method = choose_method(None, Request(instance, time_alone=True, parameters={}))
        return method, method.new_search(instance, {})
    return tabu.METHOD, tabu.new_search(instance, iterations=_ITERATIONS_PER_NODE * instance.size)


def _start_count(chosen: _Options, size: int) -> int:
    if chosen.starts is not None:
        return chosen.starts
    if chosen.time is not None:
        return MAX_STARTS
    return min(_MOST_DEFAULT_STARTS, max(1, _CUBE_ALLOWED // size**3))


def _open_places(layout: Array) -> tuple[Array, Array]:
    """The nodes of A, and those of B, that are not matched yet in a layout which has -1 for such nodes."""
    is_open = np.ones(len(layout), bool)
    is_open[layout[layout >= 0]] = False
    return np.flatnonzero(layout < 0), np.flatnonzero(is_open)


def _fill_by_guessing(layout: Array, guessed: Array, random: np.random.Generator) -> None:
    """Take each guess that no match overrides, and match the remaining nodes at random."""
    rows, columns = _open_places(layout)
    usable = guessed[np.isin(guessed[:, 0], rows) & np.isin(guessed[:, 1], columns)]
    layout[usable[:, 0]] = usable[:, 1]
    rows, columns = _open_places(layout)
    layout[rows] = random.permutation(columns)


def _fill_by_relaxing(
    layout: Array, instance: Instance, chosen: _Options, random: np.random.Generator, deadline: float
) -> None:
    rows, columns = _open_places(layout)
    shares = _first_shares(chosen.P0, len(rows), random)
    if chosen.shuffle_input:
        order = random.permutation(len(rows))
        columns, shares = columns[order], shares[:, order]
    flow, distance = instance.flow.astype(float), instance.distance.astype(float)
    matched_rows = np.flatnonzero(layout >= 0)
    matched_columns = layout[matched_rows]
    linear = flow[rows][:, matched_rows] @ distance[columns][:, matched_columns].T
    linear += flow[matched_rows][:, rows].T @ distance[matched_columns][:, columns]
    limits = Limits(chosen.maxiter, chosen.tol, deadline)
    places = relaxed_layout(flow[rows][:, rows], distance[columns][:, columns], linear, shares, limits)
    layout[rows] = columns[places]


def _first_shares(start: Any, size: int, random: np.random.Generator) -> Array:
    """The doubly stochastic matrix that `P0` stands for."""
    if isinstance(start, str):
        even = np.full((size, size), 1 / size)
        if start == "barycenter":
            return even
        # Any mean of permutation matrices is doubly stochastic.
        return (even + sum(np.eye(size)[random.permutation(size)] for _ in range(9))) / 10
    shares = np.atleast_2d(start).astype(float)
    if shares.shape != (size, size):
        raise InputError("`P0` matrix must have shape m' x m', where m'=n-m")
    if (shares < 0).any() or not np.allclose([shares.sum(axis=0), shares.sum(axis=1)], 1):
        raise InputError("`P0` matrix must be doubly stochastic")
    return shares


def _run(method: Method, search: Search, spec: JobSpec, seconds: float) -> tuple[Array, int]:
    """Run `spec` in as many jobs as it takes. Returns the best layout, and the number of starts made."""
    signals, began, total = Signals(), time.perf_counter(), spec.count
    alarm = threading.Timer(min(seconds, threading.TIMEOUT_MAX), signals.stop.fill, [1])
    if seconds < math.inf:
        spec = replace(spec, horizon=max(seconds, 1e-3))
        alarm.start()
    found: list[Found] = []
    try:
        while spec.count > 0 and not (found and signals.stop[0]):
            outcome = search.run(spec, signals)
            found += outcome.found
            state = spec.state
            if method.state is not None and outcome.state is not None:
                state = method.state.merge(state, outcome.state)
            done, elapsed = spec.first + outcome.starts_done, time.perf_counter() - began
            spec = replace(spec, first=done, count=total - done, elapsed=elapsed, state=state)
    finally:
        alarm.cancel()
    best = min(found, key=lambda each: each.score)
    return np.asarray(best.layout), max(1, spec.first)
