"""Changing a layout until it keeps every rule. From then on, a search makes only swaps that keep them."""

from ...vectors.compiler import called, inlined
from ...vectors.intrinsics import at, is_set, put
from ...vectors.random import below
from .gaps import breaks, broken_after_swap, has_gaps
from .state import KernelModel, Workspace

_MOVES, _MOVES_FOR_A_LINK = 200, 50  # after which a layout that still breaks a limit is given up
_FOLLOWING_PERCENT, _CARELESS_PERCENT, _RANDOM_PERCENT = 90, 10, 2  # of moves


@inlined
def repair(model: KernelModel, work: Workspace, may_be_misplaced: bool) -> bool:
    """Returns whether the layout now keeps every rule. Only limits on gaps can defeat it."""
    if may_be_misplaced:
        _seat_misplaced(model, work)
    return not has_gaps(model) or _mend_gaps(model, work)


@called
def _mend_gaps(model: KernelModel, work: Workspace) -> bool:
    """Move a department of some broken limit, again and again: the min-conflicts heuristic."""
    i = -1
    for move in range(_MOVES + _MOVES_FOR_A_LINK * len(model.gap_owner)):
        link = _random_broken_link(model, work, i)
        if link < 0:
            return True
        if move > _MOVES and is_set(work.stop):
            break
        i = at(model.gap_owner, link)
        j = _whom_to_displace(model, work, link)
        here = at(work.site, i)
        put(work.site, i, at(work.site, j))
        put(work.site, j, here)
        if not at(model.allowed, (j, here)):
            _seat_misplaced(model, work)
    return False


@inlined
def _random_broken_link(model: KernelModel, work: Workspace, moved: int) -> int:
    """A link that the layout breaks, or -1 if there is none.

    Mostly it belongs to a partner of the department that has just moved, so that a chain of --near follows.
    """
    leader = moved if below(work.random, 100) < _FOLLOWING_PERCENT else -1
    chosen, follower, count, followers = -1, -1, 0, 0
    for link in range(len(model.gap_owner)):
        i, partner = at(model.gap_owner, link), at(model.gap_partner, link)
        if breaks(model, link, at(work.site, i), at(work.site, partner)):
            count += 1
            chosen = link if below(work.random, count) == 0 else chosen
            if partner == leader:
                followers += 1
                follower = link if below(work.random, followers) == 0 else follower
    return follower if followers else chosen


@inlined
def _whom_to_displace(model: KernelModel, work: Workspace, link: int) -> int:
    """The department whose swap with the link's owner leaves fewest limits broken, with ties at random.

    So as not to go in circles, a careless move minds only this link, and a random one minds none.
    """
    i, partner = at(model.gap_owner, link), at(model.gap_partner, link)
    chance, chosen, least, ties = below(work.random, 100), i, 0, 0
    for j in range(model.size):
        if j == i or not at(model.allowed, (i, at(work.site, j))):
            continue
        harm = 0
        if chance >= _CARELESS_PERCENT + _RANDOM_PERCENT:
            harm = broken_after_swap(model, work, i, j) + broken_after_swap(model, work, j, i)
            harm -= broken_after_swap(model, work, j, j)
            harm = 2 * harm + (at(model.allowed, (j, at(work.site, i))) == 0)
        elif chance >= _RANDOM_PERCENT:
            harm += breaks(model, link, at(work.site, j), at(work.site, i if partner == j else partner))
        if ties == 0 or harm < least:
            least, ties = harm, 0
        if harm == least:
            ties += 1
            if below(work.random, ties) == 0:
                chosen = j
    return chosen


@called
def _seat_misplaced(model: KernelModel, work: Workspace) -> None:
    """Unseat the departments that may not be where they are, and seat each along an augmenting path."""
    site, occupant = work.site, work.occupant
    for i in range(model.size):
        legal = model.allowed[i, site[i]]
        occupant[site[i]] = i if legal else -1
        site[i] = site[i] if legal else -1
    for i in range(model.size):
        if site[i] < 0:
            vacancy = _path_to_vacancy(model, work, i)
            while vacancy >= 0:
                mover = work.scratch[0, vacancy]
                occupant[vacancy] = mover
                left = site[mover]
                site[mover] = vacancy
                vacancy = left


@inlined
def _path_to_vacancy(model: KernelModel, work: Workspace, newcomer: int) -> int:
    """An empty site that a chain of moves can fill. `scratch[0]` then says who moves to each site of it."""
    reached_by, queue = work.scratch[0], work.scratch[1]
    for s in range(model.size):
        reached_by[s] = -1
    queue[0], head, tail = newcomer, 0, 1
    while head < tail:
        department, offset = queue[head], below(work.random, model.size)
        head += 1
        for turn in range(offset, offset + model.size):
            s = turn if turn < model.size else turn - model.size
            if reached_by[s] < 0 and model.allowed[department, s]:
                reached_by[s] = department
                if work.occupant[s] < 0:
                    return s
                queue[tail] = work.occupant[s]
                tail += 1
    return -1  # unreachable: an Instance's rules can be kept
