"""A layout with `placed` kept up to date, so that any swap's effect reads in O(1)."""

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from ...vectors.intrinsics import at, lanes, load, put, splat, store, wrapped
from .gaps import broken_after_swap, has_gaps
from .state import BEST_COST, BEST_STEP, COST, LOGGED, STEP, KernelModel, Workspace


@called
def price_layout(model: KernelModel, work: Workspace) -> None:
    """Fill `occupant`, `placed`, `own` and the cost from `site`."""
    site, placed = work.site, work.placed
    doubled_halves = odd = linear = 0
    for i in range(model.size):
        put(work.occupant, site[i], i)
        for column in range(0, model.size, 2 * lanes(placed)):
            # Two vectors share each link's look-ups; the second may repeat the first.
            second = column + lanes(placed) if column + lanes(placed) < model.size else column
            left, right = load(model.linear, (i, column)), load(model.linear, (i, second))
            for term in range(len(model.flow_columns)):
                for link in range(model.link_start[term, i], model.link_start[term, i + 1]):
                    flow = splat(placed, at(model.link_flow, link))
                    there = at(site, at(model.link_department, link))
                    left = left + flow * load(model.distance_columns, (term, there, column))
                    right = right + flow * load(model.distance_columns, (term, there, second))
            store(placed, (i, column), left)
            store(placed, (i, second), right)
        work.own[i] = at(placed, (i, site[i]))
        # Every flow is in two departments' sums; halving as we go keeps within int64.
        quadratic = work.own[i] - at(model.linear, (i, site[i]))
        doubled_halves += quadratic >> 1
        odd += quadratic & 1
        linear += at(model.linear, (i, site[i]))
    work.counters[COST] = doubled_halves + (odd >> 1) + linear


@inlined
def change_of(model: KernelModel, work: Workspace, i: int, here: int, own: int, j: int) -> int:
    """What swapping i and j adds to the cost. `here` and `own` are i's, so loops need not reload them."""
    there = at(work.site, j)
    moved = at(work.placed, (i, there)) + at(work.placed, (j, here)) - at(work.own, j)
    return wrapped(
        work.placed, moved - own + at(model.pair_flow, (i, j)) * at(model.pair_distance, (here, there))
    )


@inlined
def may_swap(model: KernelModel, work: Workspace, i: int, j: int) -> bool:
    if has_gaps(model) and broken_after_swap(model, work, i, j) + broken_after_swap(model, work, j, i):
        return False
    return (at(model.allowed, (i, at(work.site, j))) & at(model.allowed, (j, at(work.site, i)))) != 0


@inlined
def saves(model: KernelModel, work: Workspace, i: int, j: int, change: int) -> bool:
    """Whether a swap is allowed and saves more than rounding could account for."""
    return change < -(at(model.slack, i) + at(model.slack, j)) and may_swap(model, work, i, j)


@inlined
def swap(model: KernelModel, work: Workspace, i: int, j: int, change: int) -> None:
    """Swap two departments: a rank-one update of `placed` for each term."""
    placed, here, there = work.placed, at(work.site, i), at(work.site, j)
    flows, distances, flow_change = model.flow_columns, model.distance_columns, work.flow_change
    for term in range(len(flows)):
        for column in range(0, model.real, lanes(placed)):
            store(flow_change, (0, column), load(flows, (term, i, column)) - load(flows, (term, j, column)))
        if model.size <= lanes(placed):
            step = load(distances, (term, there, 0)) - load(distances, (term, here, 0))
            for k in range(model.real):
                store(placed, (k, 0), load(placed, (k, 0)) + splat(placed, at(flow_change, (0, k))) * step)
        else:
            _update_wide_rows(model, work, term, here, there)
    exchange(work, i, j, change)
    for k in range(model.real):
        put(work.own, k, at(placed, (k, at(work.site, k))))


@inlined
def _update_wide_rows(model: KernelModel, work: Workspace, term: int, here: int, there: int) -> None:
    """Update only the rows whose flow differs: four vectors at a time up to `wide`, and singly beyond."""
    placed, distances, width = work.placed, model.distance_columns, lanes(work.placed)
    rows = 0
    for k in range(model.real):  # listed without a branch, which would be mispredicted
        put(work.scratch, (0, rows), k)
        rows += at(work.flow_change, (0, k)) != 0
    wide = (model.size + width - 1) // (4 * width) * (4 * width)
    for column in range(0, model.size, width):
        step = load(distances, (term, there, column)) - load(distances, (term, here, column))
        store(work.distance_change, (0, column), step)
        if column >= wide:
            for row in range(rows):
                k = at(work.scratch, (0, row))
                flow = splat(placed, at(work.flow_change, (0, k)))
                store(placed, (k, column), load(placed, (k, column)) + flow * step)
    if not wide:
        return
    for row in range(rows):
        k = at(work.scratch, (0, row))
        flow = splat(placed, at(work.flow_change, (0, k)))
        for column in range(0, wide, 4 * width):
            for part in range(column, column + 4 * width, width):
                store(
                    placed, (k, part), load(placed, (k, part)) + flow * load(work.distance_change, (0, part))
                )


@inlined
def exchange(work: Workspace, i: int, j: int, change: int) -> None:
    """Move the two departments and count the step, leaving `placed` as it is."""
    here, there = at(work.site, i), at(work.site, j)
    put(work.site, i, there)
    put(work.site, j, here)
    put(work.occupant, there, i)
    put(work.occupant, here, j)
    work.counters[COST] += change
    work.counters[STEP] += 1


@inlined
def log_step(work: Workspace, i: int, j: int) -> None:
    """Note a swap that was just made, if the log has room."""
    step = work.counters[LOGGED] = work.counters[STEP]
    if step < len(work.log):
        put(work.log, (step, 0), i)
        put(work.log, (step, 1), j)
        put(work.log, (step, 2), work.counters[COST])


@inlined
def copy_layout(source: Array, target: Array) -> None:
    for column in range(0, len(source), lanes(source)):
        store(target, column, load(source, column))


@inlined
def return_to_best(model: KernelModel, work: Workspace) -> None:
    copy_layout(work.best, work.site)
    price_layout(model, work)


@inlined
def keep_as_best(work: Workspace) -> None:
    copy_layout(work.site, work.best)
    work.counters[BEST_COST], work.counters[BEST_STEP] = work.counters[COST], work.counters[STEP]
