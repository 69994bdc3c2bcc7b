"""The figures of an explanation."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from swapyard_db.queries.records import difference
from swapyard_solver.plant.matrices import Array, Number
from swapyard_solver.problem import Layout, Problem
from swapyard_solver.rounding import without_noise

from .accounts import Account, payback_of
from .move_order import moves_in_order

SPREAD, DRAWS = 0.2, 200  # by how much volumes may be out, and how many cases of that are tried
_MOST_LISTED, _MOST_POINTS = 20, 5_000
_RATING_OF_A = 4


@dataclass(frozen=True)
class Explanation:
    """What a layout saves, and why. Its attributes are the keys of `swapyard explain --json`.

    Those that begin with `baseline` are for today's layout. Any that needs today's layout, equipment,
    routings, ratings or a cost of moving is None without it.
    """

    instance: str
    length_unit: str | None
    currency: str | None
    period: str | None
    cost: Number
    closeness: Number | None
    distance: float
    hours: float | None
    equipment: list[dict[str, Any]] | None
    flows: list[dict[str, Any]]
    parts: list[dict[str, Any]] | None
    intensity: list[list[float]]
    a_pairs_apart: list[list[str]] | None
    x_pairs_adjacent: list[list[str]] | None
    baseline_cost: Number | None = None
    baseline_distance: float | None = None
    baseline_hours: float | None = None
    baseline_equipment: list[dict[str, Any]] | None = None
    saving: Number | None = None
    move_cost: float | None = None
    payback: float | None = None
    moves: list[dict[str, Any]] | None = None
    robustness: dict[str, float] | None = None

    def as_dict(self) -> dict[str, Any]:
        """The attributes, as the command line's `--json` prints them."""
        return dict(vars(self))


def explain(problem: Problem, layout: Layout, today: Layout | None) -> Explanation:
    after, before = Account(problem, layout), None if today is None else Account(problem, today)
    known, (cost, closeness), shares = (
        problem.annotations,
        problem.measure(layout),
        _shares_of_parts(problem, after),
    )
    a_pairs, x_pairs = _ratings_missed(problem, layout)
    heaviest = np.argsort(-after.amounts, kind="stable")[:_MOST_POINTS]
    columns = after.amounts, *(account.lengths for account in (after, before) if account)
    compared: dict[str, Any] = {}
    if today is not None and before is not None:
        compared = _compared(problem, layout, today) | {
            "baseline_distance": without_noise(before.distance),
            "baseline_hours": before.hours and without_noise(before.hours),
            "robustness": _robustness(before, after, shares),
        }
    return Explanation(
        problem.name,
        known.length_unit,
        known.currency,
        known.period,
        cost,
        closeness,
        without_noise(after.distance),
        after.hours and without_noise(after.hours),
        _fleet(problem, layout),
        _costliest_flows(problem, before, after),
        None if shares is None else _costliest_parts(list(known.parts), shares, before, after),
        np.column_stack(columns)[heaviest].tolist(),
        a_pairs,
        x_pairs,
        **compared,
    )


def _fleet(problem: Problem, layout: Layout) -> list[dict[str, Any]] | None:
    if problem.plain is problem:
        return None
    equipped: Any = problem
    return problem.fields_of(equipped.with_fleet(layout))["equipment"]


def _compared(problem: Problem, layout: Layout, today: Layout) -> dict[str, Any]:
    baseline_cost = problem.measure(today)[0]
    saving = difference(baseline_cost, problem.measure(layout)[0])
    payback = payback_of(problem, layout, saving)
    return {
        "baseline_cost": baseline_cost,
        "baseline_equipment": _fleet(problem, today),
        "saving": saving,
        "move_cost": payback and payback.move_cost,
        "payback": payback and payback.periods,
        "moves": moves_in_order(problem, layout, today),
    }


def _costliest(before: Array | None, after: Array) -> list[int]:
    """The positions of those that cost most in either layout, costliest first."""
    most = after if before is None else np.maximum(before, after)
    return [index for index in np.argsort(-most, kind="stable")[:_MOST_LISTED].tolist() if most[index] > 0]


def _costliest_flows(problem: Problem, before: Account | None, after: Account) -> list[dict[str, Any]]:
    return [
        {
            "from": problem.departments[after.sources[flow]],
            "to": problem.departments[after.targets[flow]],
            "amount": after.amounts[flow].item(),
            "baseline_distance": None if before is None else without_noise(before.lengths[flow]),
            "distance": without_noise(after.lengths[flow]),
            "baseline_cost": None if before is None else without_noise(before.costs[flow]),
            "cost": without_noise(after.costs[flow]),
        }
        for flow in _costliest(None if before is None else before.costs, after.costs)
    ]


def _shares_of_parts(problem: Problem, account: Account) -> Any:
    """A sparse matrix of the share that each part has in each flow, or None if the parts are not known."""
    if not problem.annotations.parts:
        return None
    from scipy.sparse import csr_matrix

    names = problem.departments
    flow_of = {
        (names[i], names[j]): k for k, (i, j) in enumerate(zip(account.sources, account.targets, strict=True))
    }
    entries = [
        (amount, part, flow_of[source, target])
        for part, moves in enumerate(problem.annotations.parts.values())
        for source, target, amount in moves
        if (source, target) in flow_of
    ]
    if not entries:
        return None
    amounts, parts, flows = map(np.array, zip(*entries, strict=True))
    shape = len(problem.annotations.parts), len(account.amounts)
    return csr_matrix((amounts / account.amounts[flows], (parts, flows)), shape)


def _costliest_parts(
    names: list[str], shares: Any, before: Account | None, after: Account
) -> list[dict[str, Any]]:
    old, new = None if before is None else shares @ before.costs, shares @ after.costs
    return [
        {
            "part": names[part],
            "baseline_cost": None if old is None else without_noise(old[part]),
            "cost": without_noise(new[part]),
        }
        for part in _costliest(old, new)
    ]


def _ratings_missed(
    problem: Problem, layout: Layout
) -> tuple[list[list[str]] | None, list[list[str]] | None]:
    """The A pairs that are not neighbours, and the X pairs that are. An X is any rating below 0."""
    ratings = problem.ratings
    if ratings is None:
        return None, None
    adjacent = problem.plain.neighbours(problem.plain_layout(layout))
    rating_of_a = problem.annotations.rating_of_a or max(ratings.max(), _RATING_OF_A)

    def named(pairs: Array) -> list[list[str]]:
        return [
            [problem.departments[first], problem.departments[second]] for first, second in np.argwhere(pairs)
        ]

    return named((ratings >= rating_of_a) & ~adjacent), named((ratings < 0) & adjacent)


def _robustness(before: Account, after: Account, shares: Any) -> dict[str, float]:
    """The saving in each period, when each part's volume, or else each flow, is out by up to `SPREAD`."""
    random, savings = np.random.default_rng(0), []
    for _ in range(DRAWS):
        errors = random.uniform(-SPREAD, SPREAD, len(after.amounts) if shares is None else shares.shape[0])
        factors = 1 + (errors if shares is None else shares.T @ errors)
        savings.append(before.cost_with(factors) - after.cost_with(factors))
    figures = zip(
        ("least", "low", "median", "high", "most"), np.percentile(savings, (0, 5, 50, 95, 100)), strict=True
    )
    found = {key: without_noise(value) for key, value in figures}
    return {
        "spread": SPREAD,
        "draws": DRAWS,
        **found,
        "share_that_saves": float(np.mean(np.array(savings) > 0)),
    }
