"""Small made-up instances with every kind of rule, their optima by enumeration, and a proof's jobs."""

from functools import cache
from itertools import permutations

import numpy as np

from swapyard import InputError, Instance, Sites
from swapyard_solver.job import JobSpec, Signals, Subtree


def _numbers(rng, shape, style):
    whole = rng.integers(0, 10, shape)
    return {
        "small": whole,
        "ties": whole // 7,
        "signed": whole - 4,
        "decimal": whole * 0.25 + rng.integers(0, 2, shape) / 10,
        "float": whole * rng.random(shape),
        "tiny": whole * rng.random(shape) * 1e-40,
        "outliers": whole + 10**6 * (rng.random(shape) < 0.08),
        "huge": whole * 10**7 + rng.integers(0, 3, shape),
    }[style]


def small_case(seed, most_sites=8):
    """Grids and repeated departments give symmetries, which the rules then keep or break."""
    rng = np.random.default_rng(seed)
    styles = ["small", "ties", "signed", "decimal", "float", "tiny", "outliers", "huge"]
    style = str(rng.choice(styles, p=[0.3, 0.15, 0.1, 0.1, 0.1, 0.05, 0.1, 0.1]))
    options = {}
    if rng.random() < 0.5:
        shapes = [(rows, columns) for rows in (1, 2, 3) for columns in (2, 3, 4)]
        sites = Sites.grid(*rng.choice([s for s in shapes if 4 <= s[0] * s[1] <= most_sites]).tolist())
    else:
        size = int(rng.integers(2, most_sites + 1))
        sites = _numbers(rng, (size, size), style)
        sites = sites + sites.T if rng.random() < 0.5 else sites
    size = len(sites)
    count = size if rng.random() < 0.6 else int(rng.integers(max(1, size - 4), size + 1))

    flow = _numbers(rng, (count, count), style) * (rng.random((count, count)) < rng.choice([0.3, 0.7, 1]))
    flow = flow + flow.T if rng.random() < 0.4 else flow
    if rng.random() < 0.3:
        copies = rng.integers(0, count, count)
        flow = flow[np.ix_(copies, copies)]
    elif rng.random() < 0.2:
        flow = sum(np.roll(flow, step, (0, 1)) for step in range(count))
    if rng.random() < 0.3:
        options["placement"] = 3 * _numbers(rng, (count, size), style) * (rng.random((count, 1)) < 0.5)
    if isinstance(sites, Sites) and rng.random() < 0.25:
        ratings = np.triu(rng.integers(-2, 5, (count, count)), 1)
        options |= {"ratings": ratings, "objective": "closeness"}

    def some(members, most):
        return rng.permutation(members)[: rng.integers(1, most + 1)].tolist()

    rules = {
        "fixed": dict(zip(some(count, 2), some(size, 2), strict=False)),
        "allowed": dict.fromkeys(some(count, 3), some(size, size)),
        "forbidden": {department: some(size, 2) for department in some(count, 3)},
    }
    rules = {name: rule for name, rule in rules.items() if rng.random() < 0.25}
    try:
        return Instance(flow, sites, **options, **rules)
    except InputError:  # the rules contradict each other
        return Instance(flow, sites, **options)


@cache
def _all_layouts(sites, departments):
    return np.array(list(permutations(range(sites), departments)), np.int8).T.copy()


def optimum(instance):
    """The least score of all the layouts that keep the rules."""
    objective, count = instance.minimised, len(instance.flow)
    layouts = _all_layouts(instance.size, count)
    if instance.allowed is not None:
        layouts = layouts[:, instance.allowed[np.arange(count)[:, None], layouts].all(axis=0)]
    totals = np.zeros(layouts.shape[1], np.int64 if objective.exact else float)
    lengths = objective.length.ravel()
    for i, k in np.argwhere(objective.weight):
        totals += objective.weight[i, k] * lengths.take(layouts[i] * instance.size + layouts[k])
    if objective.linear is not None:
        totals += objective.linear[np.arange(count)[:, None], layouts].sum(axis=0)
    return instance.check(layouts[:, totals.argmin()]).score


def jobs_of(search, rng=None, seconds=1.0, **fields):
    """Yield each job's outcome, the open subtrees and the best score. With `rng`, some jobs are lost."""
    signals, subtrees, number = Signals(), [Subtree(b"")], 0
    while subtrees:
        subtrees.sort(key=lambda subtree: subtree.rank)
        taken = min(64, (len(subtrees) + 1) // 2)
        if rng is not None:
            rng.shuffle(subtrees)
            taken = rng.integers(1, 4)
        given = tuple(subtrees[:taken])
        spec = JobSpec(
            "exact",
            "improvements",
            1,
            number,
            1,
            seconds,
            subtrees=given,
            open_subtrees=len(subtrees),
            **fields,
        )
        outcome, number = search.run(spec, signals), number + 1
        if rng is None or rng.random() > 0.2:
            subtrees = subtrees[taken:] + outcome.subtrees
            if outcome.found:
                signals.best_score = search.instance.check(outcome.found[-1].layout).score
            yield outcome, subtrees, signals.best_score
