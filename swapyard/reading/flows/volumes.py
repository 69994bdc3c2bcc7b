"""How many of each part are made: from a column of the routings, or from a table of their own."""

from collections import defaultdict
from collections.abc import Mapping

from swapyard_solver.plant.names import listing, name_key

from ..columns.finding import Columns
from ..columns.headings import PART, VOLUME
from ..columns.list_rows import data_rows
from ..tables.cells import Typed
from ..tables.numbers import Exact, Numbers
from ..tables.rows import Row
from ..tables.sheet import Sheet
from .amounts import find_amount
from .moves import Moves


class Volumes:
    """A list of parts and their volumes. A part's rows add up, as the lines of orders do."""

    def __init__(self, table: Sheet, chosen: Mapping[str, str]) -> None:
        self._table = table
        columns = Columns(table, _applicable(table, chosen))
        self.heading = None if (part := _part_column(columns)) is None else columns.heading(part)
        volume = find_amount(columns, VOLUME) if columns.header else _second_column(columns)
        if part is None or volume is None:
            raise columns.missing("it must list parts and their volumes, as in part,volume", PART, VOLUME)
        columns.warn_of_guesses()
        numbers = Numbers.of(table)
        codes: defaultdict[str, list[int]] = defaultdict(list)
        self._unused: dict[str, str] = {}
        repeated, blank = [], []
        for row in data_rows(columns, [part], volume):
            name = row.cell(part)
            table.require_name(name, "part", row.number, part)
            if name_key(name) in codes:
                repeated.append((row.number, part))
            if not row.cell(volume):
                blank.append((row.number, volume))
            codes[name_key(name)].append(numbers.code(row.cell(volume), row.number, volume))
            self._unused[name_key(name)] = name
        values = numbers.values()
        self._volumes = {key: sum(values[code] for code in found) for key, found in codes.items()}
        table.warn_of_each("this part is listed above too, and its volumes were added", repeated)
        table.warn_of_each("the volume is blank, so this row adds nothing", blank)

    def of(self, part: str) -> Exact | None:
        """A part's volume, or None if it is not listed."""
        self._unused.pop(name_key(part), None)
        return self._volumes.get(name_key(part))

    def code(self, moves: Moves, row: Row, column: int) -> int:
        """The code, among the numbers of `moves`, of the volume of the part that a cell names."""
        volume = self.of(row.cell(column))
        if volume is None:
            moves.remark(
                f"this part has no volume in {self._table.name}, so it adds nothing", row.number, column
            )
        return moves.numbers.code(Typed(volume or 0), row.number, column)

    def report_unused(self) -> None:
        """Warn of parts that have a volume and no routing. If that is all of them, refuse."""
        parts = listing(map(repr, self._unused.values()))
        if len(self._unused) == len(self._volumes):
            raise self._table.error(f"none of its parts has a routing: {parts or 'it lists none'}")
        if self._unused:
            self._table.warn(f"there is no routing for {parts}, whose volume adds nothing")


def find_volume(columns: Columns, volumes: Volumes | None) -> int | None:
    """The routings' own column of volumes, if it is the one to use. Warns if there is no volume at all."""
    if volumes is not None:
        for column in VOLUME.columns(columns.first):
            columns.table.warn(f"{columns.label(column)} is not used, as --volumes is given")
        return None
    volume = find_amount(columns, VOLUME)
    if volume is None and columns.choice(VOLUME) is None:
        columns.table.warn("there is no column of volumes, so each part counts once; see --volumes")
    return volume


def find_part(columns: Columns, volumes: Volumes | None) -> int | None:
    """The column that names the parts: of several, the one that is headed as the volumes' is."""
    if volumes is not None and volumes.heading and columns.choice(PART) is None:
        for column in columns.all:
            if name_key(columns.heading(column)) == name_key(volumes.heading):
                return columns.take(PART, column)
    return _part_column(columns)


def _part_column(columns: Columns) -> int | None:
    if columns.has(PART):
        return columns.take(PART, columns.candidates(PART)[0])
    free = columns.unknown()
    return columns.guess(PART, free[0]) if free else None


def _second_column(columns: Columns) -> int | None:
    return columns.guess(VOLUME, columns.all[1]) if len(columns.all) == 2 else None


def _applicable(table: Sheet, chosen: Mapping[str, str]) -> dict[str, str]:
    """What --columns says of the table of volumes. A part column that it lacks is the routings' own."""
    cells = {name_key(text) for row in table.head for text in row.texts}
    return {
        role: heading
        for role, heading in chosen.items()
        if role in ("volume", "amount") or (role == "part" and name_key(heading) in cells)
    }
