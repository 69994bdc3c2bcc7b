"""Steepest descent and robust tabu search, both on the table of swaps."""

from ...vectors.compiler import called, inlined
from ...vectors.intrinsics import at, is_set, put
from ...vectors.random import below
from .layout import keep_as_best, log_step, return_to_best, saves
from .state import BEST_COST, COST, HELD, KernelModel, SearchBudget, SwapTable, Workspace
from .table import best_open_swap, fill_table, has_bit, is_stored, make_swap, position_of, set_bit


@called
def steepest_descent(model: KernelModel, work: Workspace, table: SwapTable) -> None:
    fill_table(model, work, table)
    while not is_set(work.stop):
        i, j = best_open_swap(table)
        if i < 0 or not saves(model, work, i, j, at(table.change, position_of(table, i, j))):
            break
        make_swap(model, work, table, i, j)
        log_step(work, i, j)


@called
def tabu_search(model: KernelModel, work: Workspace, table: SwapTable, budget: SearchBudget) -> None:
    """Search from a priced layout, improving on `best`.

    A swapped pair is held for a random tenure, unless swapping it would beat the best. A search
    that stops finding better layouts returns to the best one since it began, and kicks it.
    """
    fill_table(model, work, table)
    idle = kicks_due = 0
    for iteration in range(budget.iterations):
        if is_set(work.stop):
            break
        if idle > budget.patience:
            return_to_best(model, work)
            fill_table(model, work, table)
            idle, kicks_due = 0, 1 + budget.kick // 2 + below(work.random, budget.kick + 1)
        i, j = best_open_swap(table)
        if kicks_due or i < 0:
            i, j = _random_legal_swap(model, work, table)
            kicks_due = max(kicks_due - 1, 0)
        i, j = _review_holds(work, table, iteration, i, j)
        if i < 0:
            continue
        tenure = budget.shortest_tenure + below(
            work.random, budget.longest_tenure - budget.shortest_tenure + 1
        )
        _hold(work, table, i, j, iteration + tenure)
        make_swap(model, work, table, i, j)
        idle += 1
        if work.counters[COST] < work.counters[BEST_COST]:
            keep_as_best(work)
            idle = 0


@inlined
def _random_legal_swap(model: KernelModel, work: Workspace, table: SwapTable) -> tuple[int, int]:
    for _ in range(32):
        i, j = below(work.random, model.real), below(work.random, model.size)
        if is_stored(table, i, j) and i != j and has_bit(table, table.legal, position_of(table, i, j)):
            return i, j
    return -1, -1


@inlined
def _review_holds(work: Workspace, table: SwapTable, iteration: int, i: int, j: int) -> tuple[int, int]:
    """Release expired holds. Return the swap (i, j), or a held one that is better and beats the best."""
    holds, count, entry = table.holds, work.counters[HELD], 0
    needed = work.counters[BEST_COST] - work.counters[COST]
    if i >= 0:
        needed = min(needed, at(table.change, position_of(table, i, j)))
    while entry < count:
        position = at(holds, (entry, 0))
        if at(table.change, position) < needed and has_bit(table, table.legal, position):
            needed, i, j = at(table.change, position), at(holds, (entry, 2)), at(holds, (entry, 3))
        if at(holds, (entry, 1)) <= iteration:
            set_bit(table, table.held, position, False)
            count -= 1
            for field in range(4):
                put(holds, (entry, field), at(holds, (count, field)))
        else:
            entry += 1
    work.counters[HELD] = count
    return i, j


@inlined
def _hold(work: Workspace, table: SwapTable, i: int, j: int, expiry: int) -> None:
    position, entry = position_of(table, i, j), work.counters[HELD]
    if not has_bit(table, table.held, position):
        set_bit(table, table.held, position, True)
        put(table.holds, (entry, 0), position)
        put(table.holds, (entry, 1), expiry)
        put(table.holds, (entry, 2), i)
        put(table.holds, (entry, 3), j)
        work.counters[HELD] += 1
