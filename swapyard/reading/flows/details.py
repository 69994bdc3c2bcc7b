"""What the rows of a list or of routings say besides amounts: whose move each is, and what may carry it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from swapyard_solver.plant.annotations import PartMove
from swapyard_solver.plant.equipment import CarrierLimit
from swapyard_solver.plant.names import name_key

from ..columns.finding import Columns
from ..columns.headings import AMOUNT, PART, VOLUME, Role
from ..columns.labels import period_in
from ..tables.cells import DASHES
from ..tables.numbers import Exact
from ..tables.rows import Row

CARRIERS = Role(
    "equipment",
    (
        r"((allowed|permitted|handling|only) )?(equipment|carriers?|vehicles?|transport(er)?)"
        r"( (types?|allowed|only))?",
        r"(carried|handled|moved) by|(allowed|permitted) types?|types|only|transport mode",
    ),
)
_MOST_MOVES = 100_000  # whose parts are remembered; nobody reads a longer account part by part


class Details(NamedTuple):
    parts: dict[str, list[PartMove]]
    limits: list[CarrierLimit]
    period: str | None


class DetailsOfMoves:
    """Collects the details as `Moves` is given its moves."""

    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        taken = {role: column for column, role in columns.taken.items()}
        self._part = taken.get(PART, next(iter(columns.candidates(PART)), None))
        self._carriers = next(iter(columns.candidates(CARRIERS)), None)
        amount = taken.get(AMOUNT, taken.get(VOLUME))
        under = columns.units.cell(amount) if columns.units else ""
        self._period = None if amount is None else period_in(f"{columns.heading(amount)} {under}")
        self._part_of_move: list[str] = []
        self._limits: dict[tuple[int, int, str], int] = {}  # the first row of each

    def note(self, here: int, there: int, row: Row, part: str | None) -> None:
        if len(self._part_of_move) <= _MOST_MOVES and (part or self._part is not None):
            self._part_of_move.append(part or row.cell(self._part))
        if self._carriers is not None and name_key(row.cell(self._carriers)) not in ("any", "all", *DASHES):
            self._limits.setdefault((here, there, row.cell(self._carriers)), row.number)

    def collected(self, names: Sequence[str], moves: Iterator[tuple[int, int, Exact]]) -> Details:
        """`moves` gives each move's two departments and amount, in the order in which they were noted."""
        parts: defaultdict[str, list[PartMove]] = defaultdict(list)
        if len(self._part_of_move) <= _MOST_MOVES:
            for part, (here, there, amount) in zip(self._part_of_move, moves, strict=False):
                if part and amount and here != there:
                    parts[part].append((names[here], names[there], float(amount)))
        limits = [
            CarrierLimit(
                names[here], names[there], (text,), str(self._columns.table.place(row, self._carriers))
            )
            for (here, there, text), row in self._limits.items()
        ]
        return Details(dict(parts), limits, self._period)
