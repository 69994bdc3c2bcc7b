"""Annealing the order of a single row with no gaps, in which one pass prices all of a machine's places.

When a machine passes its neighbour, each moves by the other's length. What that costs depends only on how
much of each one's flow lies before it and how much after, which is its `balance`.
"""

from ...vectors.compiler import inlined
from ...vectors.intrinsics import at, is_set, put, value_at
from ...vectors.random import below
from .state import DRAWS, Cooling, Model, Workspace

_USUAL_REACH = 12  # places; one move in eight looks along the whole row


def anneal_order(model: Model, work: Workspace, cooling: Cooling, spacing: float) -> None:
    """Anneal `ranked`, with `spacing` between neighbours, and then make every move that saves."""
    for rank in range(model.size):
        machine, balance = at(work.ranked, rank), 0.0
        for other in range(model.size):
            weight = value_at(model.weight, (machine, at(work.ranked, other)))
            balance += weight if other < rank else -weight
        put(work.balance, machine, balance)
    temperature, width = cooling.temperature, cooling.end - cooling.first
    for _ in range(cooling.stages):
        for move in range(cooling.moves):
            if move & 1023 == 0 and is_set(work.stop):
                return
            rank = cooling.first + below(work.random, width)
            reach = _USUAL_REACH if move & 7 else width
            lowest, highest = max(cooling.first, rank - reach), min(cooling.end - 1, rank + reach)
            _reinsert(model, work, rank, lowest, highest, temperature, spacing)
        temperature *= cooling.cooling
    for _ in range(model.size):  # a limit, as rounding could make a circle of moves seem to save
        changed = False
        for rank in range(cooling.first, cooling.end):
            changed |= _reinsert(model, work, rank, 0, model.size - 1, 0.0, spacing)
        if not changed:
            return


@inlined
def _reinsert(
    model: Model, work: Workspace, rank: int, lowest: int, highest: int, temperature: float, spacing: float
) -> bool:
    """Move a machine to a place in that range, and return whether it is a new one.

    The cheapest place after Gumbel noise is a draw from the Boltzmann distribution over all of them.
    """
    machine, noise = at(work.ranked, rank), below(work.random, DRAWS)
    length = 2 * value_at(model.half, machine) + spacing
    chosen, least = rank, -temperature * value_at(model.gumbel, noise + rank)
    for step, places in ((1, highest - rank), (-1, rank - lowest)):
        change, behind = 0.0, step * value_at(work.balance, machine)
        for distance in range(1, places + 1):
            place = rank + step * distance
            other = at(work.ranked, place)
            weight = value_at(model.weight, (machine, other))
            its_own = (2 * value_at(model.half, other) + spacing) * (behind + weight)
            change += its_own + length * (weight - step * value_at(work.balance, other))
            behind += 2.0 * weight
            noisy = change - temperature * value_at(model.gumbel, noise + place)
            if noisy < least:
                chosen, least = place, noisy
    step = 1 if chosen > rank else -1
    for distance in range(abs(chosen - rank)):
        place = rank + step * distance
        other = at(work.ranked, place + step)
        passed = 2.0 * step * value_at(model.weight, (machine, other))
        put(work.balance, machine, value_at(work.balance, machine) + passed)
        put(work.balance, other, value_at(work.balance, other) - passed)
        put(work.ranked, place, other)
    put(work.ranked, chosen, machine)
    return chosen != rank
