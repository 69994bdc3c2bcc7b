"""Calls the kernels on one thread: from a random order or from a layout, how hot, and for how long."""

import numpy as np

from ..plant.matrices import Array
from ..vectors.compiler import entry_point
from .kernels.annealing import anneal_rows
from .kernels.ordering import anneal_order
from .kernels.state import Cooling
from .line import Line
from .model import Rows, both_ways, new_model, new_workspace

# Heats are temperatures in units of a typical length times the root of a machine's squared flows.
_ORDER_MELTS = 1 / 16  # for each machine
_ORDER_FREEZES = 0.02
_FIRST_HEATS = (0.12, 0.6)  # of rows that are folded from an annealed order
_REHEATS = (0.04, 0.5)
_COLD = 0.012
_ORDERING_SHARE, _MOST_ORDERS = 0.4, 6  # of a first layout's moves, and how many orders share them
_STAGES = 32
_LEAST_STRETCH = 10  # machines that are reheated together


class Annealer:
    """A *move* is its unit of effort. It reads no clock, so the same random numbers give the same layout."""

    def __init__(self, line: Line, flow: Array) -> None:
        self._line, self._weight = line, both_ways(flow)
        self._model = model = new_model(line, self._weight)
        self._work, self.size = new_workspace(model.size), model.size
        self._spacing = line.spacing
        self._only_order_counts = model.rows == 1 and not model.is_limited and self._spacing is not None
        self._heat_unit = model.typical_length * float(np.sqrt(np.square(self._weight).sum() / model.size))
        self._has_span = np.ones((model.rows, model.size), bool)
        if line.spans is not None:
            self._has_span = np.array([[len(its) > 0 for its in row] for row in line.spans])
        self.from_random(np.random.default_rng(0), 1, np.ones(1, np.int32))  # compiles

    def cost(self, rows: Rows) -> float:
        """In the kernels' units. It only ranks layouts."""
        along, across = (np.abs(axis[:, None] - axis) for axis in (rows.position, rows.row))
        return float((self._weight * (along + self._line.aisle_width * across)).sum() / 2)

    def from_random(self, random: np.random.Generator, moves: int, stop: Array) -> Rows | None:
        """Anneal the order of one plain row, fold that into the real rows, and anneal those."""
        share = 1.0 if self._only_order_counts else _ORDERING_SHARE
        heat = max(1.0, _ORDER_MELTS * self.size)
        tries = 1 if self._only_order_counts else int(random.integers(1, _MOST_ORDERS + 1))
        each = round(share * moves / tries)
        orders = (
            self._ordered(random.permutation(self.size), random, each, heat, stop) for _ in range(tries)
        )
        rows = self._folded(min(orders, key=self._cost_in_one_row))
        if self._only_order_counts:
            return rows
        # Limits and the cost of crossing the aisle can call for quite another order.
        is_plain = not self._model.is_limited and self._model.aisle_width == 0
        heat = _between(random, *(_FIRST_HEATS if is_plain else (_FIRST_HEATS[1], 4 * heat)))
        return self._annealed(rows, random, moves, heat, stop)

    def reheated(self, rows: Rows, random: np.random.Generator, moves: int, stop: Array) -> Rows | None:
        """Anneal a random stretch again, which may be the whole. A shorter one takes fewer of the moves."""
        width = min(self.size, round(_between(random, _LEAST_STRETCH, 2 * self.size)))
        first = int(np.clip(random.integers(-width // 2, self.size), 0, self.size - width))
        stretch, moves = (first, first + width), moves * width // self.size
        if self._only_order_counts:
            heat = _between(random, 0.1, 1) * max(1.0, _ORDER_MELTS * width)
            return self._folded(self._ordered(np.argsort(rows.position), random, moves, heat, stop, stretch))
        return self._annealed(rows, random, moves, _between(random, *_REHEATS), stop, stretch)

    def _cost_in_one_row(self, order: Array) -> float:
        lengths, position = self._line.lengths[order], np.zeros(self.size)
        position[order] = lengths.cumsum() - lengths / 2
        return self.cost(Rows(np.zeros(self.size, np.int64), position))

    def spread_out(self, rows: Rows) -> Rows:
        """The same rows and order, with machines pushed east until none overlaps its neighbour."""
        row = np.where(
            self._has_span[rows.row, np.arange(self.size)], rows.row, self._has_span.argmax(axis=0)
        )
        position, last = rows.position.astype(float), [-1, -1]
        for machine in np.argsort(position, kind="stable").tolist():
            earlier, last[row[machine]] = last[row[machine]], machine
            if earlier >= 0:
                position[machine] = max(
                    position[machine], position[earlier] + self._pitch(row[machine], earlier, machine)
                )
        return Rows(row, position)

    def _pitch(self, row: int, earlier: int, later: int) -> float:
        lengths, room = self._line.lengths, self._line.room[row]
        return (lengths[earlier] + lengths[later]) / 2 + max(room[0, earlier], room[1, later])

    def _folded(self, order: Array) -> Rows:
        """Each machine in turn joins the shortest row that it may stand in."""
        lengths, spans = self._line.lengths, self._model.spans
        row, ends = np.zeros(self.size, np.int64), np.zeros(self._model.rows)
        for machine in order.tolist() if self._model.rows == 2 else ():
            row[machine] = np.where(self._has_span[:, machine], ends, np.inf).argmin()
            ends[row[machine]] += lengths[machine]
        position = np.zeros(self.size)
        for number, room in enumerate(self._line.room):
            members = order[row[order] == number]
            gaps = np.append(0, np.maximum(room[0, members[:-1]], room[1, members[1:]]))[: len(members)]
            position[members] = np.cumsum(lengths[members] + gaps) - lengths[members] / 2
        middle = (spans.min() + spans.max()) / 2 if len(spans) else 0.0
        return Rows(row, position + round(middle - position.max() / 2))

    def _ordered(
        self,
        order: Array,
        random: np.random.Generator,
        moves: int,
        heat: float,
        stop: Array,
        stretch: tuple[int, int] | None = None,
    ) -> Array:
        work = self._work._replace(stop=stop)
        work.ranked[:], work.random[0] = order, random.integers(2**63)
        spacing = float(self._line.room.mean()) if self._spacing is None else self._spacing
        cooling = self._cooling(moves, heat, _ORDER_FREEZES, stretch)
        entry_point(anneal_order, "rows")(self._model, work, cooling, spacing)
        return work.ranked.copy()

    def _annealed(
        self,
        rows: Rows,
        random: np.random.Generator,
        moves: int,
        heat: float,
        stop: Array,
        stretch: tuple[int, int] | None = None,
    ) -> Rows | None:
        work = self._work._replace(stop=stop)
        work.best_row[:], work.best_position[:], work.random[0] = *rows, random.integers(2**63)
        if self._line.spans is None:  # a layout that wandered far would lose precision in float32
            work.best_position[:] -= np.sort(rows.position)[self.size // 2]
        work.ranked[:] = np.argsort(rows.position, kind="stable")
        is_valid = entry_point(anneal_rows, "rows")(
            self._model, work, self._cooling(moves, heat, _COLD, stretch)
        )
        return Rows(work.best_row.copy(), work.best_position.copy()) if is_valid else None

    def _cooling(
        self, moves: int, first_heat: float, last_heat: float, stretch: tuple[int, int] | None
    ) -> Cooling:
        # At first the heat can break a limit by a machine's length. At last all the flows together cannot.
        strongest = 4 * float(np.abs(self._weight).sum()) or 1.0
        weakest = min(first_heat * self._heat_unit / self._model.typical_length or 1.0, strongest)
        return Cooling(
            _STAGES,
            max(2, moves // _STAGES),
            first_heat * self._heat_unit,
            _rounded((last_heat / first_heat) ** (1 / _STAGES)),
            weakest,
            _rounded((strongest / weakest) ** (1 / _STAGES)),
            *(stretch or (0, self.size)),
        )


def _rounded(power: float) -> float:
    """Without the last digits, in which libraries differ."""
    return float(f"{power:.6g}")


def _between(random: np.random.Generator, low: float, high: float) -> float:
    """A random number whose logarithm is uniform."""
    return _rounded(low * (high / low) ** random.random())
