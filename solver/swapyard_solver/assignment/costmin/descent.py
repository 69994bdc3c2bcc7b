"""CostMinimization (Çınar and Tahtasakal), as docs/method.md states it."""

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from ...vectors.intrinsics import at, is_set, put
from ..kernels.layout import change_of, log_step, saves, swap
from ..kernels.state import KernelModel, Workspace
from .rounds import Rounds


@inlined
def cost_minimization(model: KernelModel, rounds: Rounds, work: Workspace) -> None:
    """Improve a priced layout until no swap saves."""
    _move_far_departments(model, rounds, work)
    sweep_pairs(model, work)


@called
def _move_far_departments(model: KernelModel, rounds: Rounds, work: Workspace) -> None:
    """Phase 1. A round after one with no swap is skipped unless it admits more pairs of sites."""
    for i in range(model.size):
        work.pull[i] = 0
    settled = -1  # a department known to have no saving swap
    level = admitted = number = 0
    while number <= rounds.last_round and len(model.free) > 1 and not is_set(work.stop):
        if level < len(rounds.level_round) and rounds.level_round[level] == number:
            _admit_pairs(rounds, work, admitted, rounds.level_end[level])
            admitted = rounds.level_end[level]
            level += 1
        most_pulled = _most_pulled(model, work)
        swapped = False
        while most_pulled != settled:
            partner, change = _best_partner(model, work, most_pulled)
            if partner < 0:
                settled = most_pulled
            else:
                swap(model, work, most_pulled, partner, change)
                log_step(work, most_pulled, partner)
                reach = rounds.first_reach - number * rounds.unit
                _update_pull(model, rounds, work, most_pulled, partner, reach)
                swapped = True
        if swapped:
            number += 1
        elif level < len(rounds.level_round):
            number = rounds.level_round[level]
        else:
            break


@inlined
def _admit_pairs(rounds: Rounds, work: Workspace, first: int, end: int) -> None:
    """Add the flows over these pairs of sites to their departments' pulls."""
    for pair in range(first, end):
        here, there = at(rounds.pairs, (pair, 0)), at(rounds.pairs, (pair, 1))
        i, k = at(work.occupant, here), at(work.occupant, there)
        link_cost = at(rounds.flow, (0, i, k)) * at(rounds.distance, (0, here, there))
        put(work.pull, i, at(work.pull, i) + link_cost)


@inlined
def _most_pulled(model: KernelModel, work: Workspace) -> int:
    chosen = at(model.free, 0)
    largest = at(work.pull, chosen)
    for index in range(1, len(model.free)):
        i = at(model.free, index)
        if at(work.pull, i) > largest:
            chosen, largest = i, at(work.pull, i)
    return chosen


@inlined
def _best_partner(model: KernelModel, work: Workspace, i: int) -> tuple[int, int]:
    """The department whose swap with i saves most, or -1, and the change in cost."""
    partner, least = -1, 0
    here, own = at(work.site, i), at(work.own, i)
    for j in range(model.size):
        change = change_of(model, work, i, here, own, j)
        if change < least and saves(model, work, i, j, change):
            partner, least = j, change
    return partner, least


@called
def _update_pull(model: KernelModel, rounds: Rounds, work: Workspace, i: int, j: int, reach: int) -> None:
    """Bring `pull` up to date after i and j have swapped. Gathering first lets the sums vectorise."""
    far_i, far_j, pull = work.far[0], work.far[1], work.pull
    _gather_far(model, work, rounds.distance[-1], i, j, reach)
    to_i, to_j = rounds.flow[1, i], rounds.flow[1, j]
    for k in range(model.real):
        pull[k] += (to_i[k] - to_j[k]) * (far_i[k] - far_j[k])
    if len(rounds.distance) > 1:
        _gather_far(model, work, rounds.distance[0], i, j, reach)
    from_i, from_j = rounds.flow[0, i], rounds.flow[0, j]
    pull_i = pull_j = 0
    for k in range(model.real):
        pull_i += from_i[k] * far_i[k]
        pull_j += from_j[k] * far_j[k]
    pull[i], pull[j] = pull_i, pull_j


@inlined
def _gather_far(model: KernelModel, work: Workspace, distance: Array, i: int, j: int, reach: int) -> None:
    site_i, site_j = at(work.site, i), at(work.site, j)
    for k in range(model.real):
        to_i, to_j = at(distance, (site_i, at(work.site, k))), at(distance, (site_j, at(work.site, k)))
        put(work.far, (0, k), to_i * (to_i >= reach))
        put(work.far, (1, k), to_j * (to_j >= reach))


@inlined
def _first_saving(model: KernelModel, work: Workspace, i: int, first: int, end: int) -> tuple[int, int]:
    """The first department of that range whose swap with i saves, or `end`, and the change in cost."""
    here, own = at(work.site, i), at(work.own, i)
    for j in range(first, end):
        change = change_of(model, work, i, here, own, j)
        if change < 0 and saves(model, work, i, j, change):
            return j, change
    return end, 0


@called
def sweep_pairs(model: KernelModel, work: Workspace) -> None:
    """Phase 2. It ends once every pair has been tried since the last swap: the sweep's rest would be idle."""
    quiet_rows = i = 0
    while quiet_rows < model.real and not is_set(work.stop):
        quiet_rows += 1
        j, change = _first_saving(model, work, i, i + 1, model.size)
        while j < model.size:
            quiet_rows = 0
            swap(model, work, i, j, change)
            log_step(work, i, j)
            for moved in (i, j):
                lower, change = _first_saving(model, work, moved, 0, moved)
                while lower < moved:
                    swap(model, work, lower, moved, change)
                    log_step(work, lower, moved)
                    lower, change = _first_saving(model, work, moved, lower + 1, moved)
            j, change = _first_saving(model, work, i, j + 1, model.size)
        i = i + 1 if i + 1 < model.real else 0
