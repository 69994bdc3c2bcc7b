"""The cheapest fleet for a layout: which type carries each flow.

Whole units make this a packing problem. A few choices are all tried, and more go to SciPy's HiGHS, which
is stopped after a number of nodes and never by the clock, so that one layout always gets one fleet.
"""

import math

import numpy as np

from ..plant.matrices import Array
from .handling import Handling

_MOST_TRIED = 20_000  # ways of choosing
_MOST_FLOWS = 600  # that HiGHS chooses for one by one; more are bundled
_BUNDLES = 200
_HIGHS = {"node_limit": 100, "mip_rel_gap": 1e-6}


def amortised_costs(handling: Handling, lengths: Array) -> Array:
    """Each flow's cost on each type if units were hired by the hour; infinite where it cannot go."""
    costs = (
        handling.running_costs(lengths) + handling.hours(lengths) * handling.fixed_cost / handling.unit_hours
    )
    return np.where(handling.can_carry(lengths), costs, math.inf)


def least_possible(handling: Handling, lengths: Array) -> float:
    """No fleet costs less than this for these lengths."""
    return float(amortised_costs(handling, lengths).min(axis=1).sum())


def is_quick(handling: Handling) -> bool:
    """Whether every choice is tried, which takes about a millisecond."""
    return bool(np.log(handling.permitted.sum(axis=1)).sum() <= math.log(_MOST_TRIED))


def best_carriers(handling: Handling, lengths: Array) -> Array:
    """A flow that is beyond every reach, as one of today's may be, gets the type that reaches furthest."""
    able = handling.can_carry(lengths)
    stranded = np.flatnonzero(~able.any(axis=1))
    able[stranded, (handling.permitted[stranded] * handling.reach.clip(max=1e300)).argmax(axis=1)] = True
    costs, hours = handling.running_costs(lengths), handling.hours(lengths)
    amortised = np.where(able, costs + hours * handling.fixed_cost / handling.unit_hours, math.inf)
    each_alone = amortised.argmin(axis=1)
    if not handling.fixed_cost.any() or not len(lengths):
        return each_alone
    if np.log(able.sum(axis=1)).sum() <= math.log(_MOST_TRIED):
        return _by_trying_all(handling, able, costs, hours)
    bundles = _bundles(able, amortised, hours)
    together = _by_highs(handling, bundles, able, costs, hours)
    candidates = [each_alone] if together is None else [each_alone, together[bundles]]
    return min(candidates, key=lambda carriers: handling.use(lengths, carriers).total)


def _by_trying_all(handling: Handling, able: Array, costs: Array, hours: Array) -> Array:
    types = np.eye(able.shape[1])
    choices = [np.flatnonzero(row) for row in able]
    # A row for each way of choosing so far: its running cost, then each type's hours, then its flows.
    totals = np.zeros((1, 1 + 2 * len(types)))
    for flow, its in enumerate(choices):
        steps = np.column_stack([costs[flow, its], types[its] * hours[flow], types[its]])
        totals = (totals[:, None] + steps).reshape(-1, totals.shape[1])
    worked, carried = np.hsplit(totals[:, 1:], 2)
    best = int((totals[:, 0] + handling.units(worked, carried > 0) @ handling.fixed_cost).argmin())
    carriers = np.zeros(len(choices), int)
    for flow, its in reversed(list(enumerate(choices))):
        best, position = divmod(best, len(its))
        carriers[flow] = its[position]
    return carriers


def _bundles(able: Array, amortised: Array, hours: Array) -> Array:
    """A number for each flow. Those with one number take one type, as they differ little in which suits."""
    if len(able) <= _MOST_FLOWS:
        return np.arange(len(able))
    flows = np.arange(len(able))
    first, second = np.argsort(amortised, axis=1, kind="stable")[:, :2].T
    regret = (amortised[flows, second] - amortised[flows, first]) / (hours[flows, first] + 1e-300)
    rank = np.argsort(np.lexsort((regret, second, first))) * _BUNDLES // len(able)
    return np.unique(np.column_stack([able, first, second, rank]), axis=0, return_inverse=True)[1].ravel()


def _by_highs(handling: Handling, bundles: Array, able: Array, costs: Array, hours: Array) -> Array | None:
    """Each bundle's type. The variables are whether a bundle takes a type, and then each type's units."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    count, types = bundles.max() + 1, able.shape[1]
    summed = sparse.csr_matrix((np.ones(len(bundles)), (bundles, np.arange(len(bundles)))))
    # The share of a unit that each takes. Where one unit can do all the work, any share will do.
    shares = np.where(np.isinf(handling.unit_hours), 1 / count, summed @ (hours / handling.unit_hours))
    takes_one = sparse.hstack(
        [sparse.kron(sparse.eye(count), np.ones((1, types))), sparse.csr_matrix((count, types))]
    )
    has_units = sparse.hstack([*(sparse.diags(row) for row in shares), -sparse.eye(types)])
    prices = np.concatenate([(summed @ costs).ravel(), handling.fixed_cost])
    most = np.concatenate([(summed @ ~able == 0).ravel(), np.full(types, math.inf)])
    found = milp(
        prices / max(prices.max(), 1e-300) * 1e4,
        constraints=[LinearConstraint(takes_one, 1, 1), LinearConstraint(has_units * 1e3, -math.inf, 0)],
        integrality=np.ones(len(prices)),
        bounds=Bounds(0, most),
        options=_HIGHS,
    )
    return None if found.x is None else found.x[:-types].reshape(count, types).argmax(axis=1)
