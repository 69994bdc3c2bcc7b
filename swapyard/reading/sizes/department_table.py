"""A table with a row for each department, read as people keep it.

It may have ids beside names, run across the sheet, have no names at all, or be a chart with further
columns. A reader says which fields it wants, and gets each department's numbers in one unit:

    table = DepartmentTable(sheet, [Field(WIDTH, power=1), Field(COUNT)], departments, chosen)
    width = table.find(WIDTH)
    records, unit = table.records()
"""

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from swapyard_solver.plant.names import Names, listing, name_key

from ..columns.finding import Columns
from ..columns.headings import DEPARTMENT, Role
from ..columns.list_rows import data_rows
from ..columns.units import (
    FOOT,
    METRE,
    StatedUnit,
    Unit,
    common_unit,
    split_quantity,
    unit_in_heading,
    unit_named,
)
from ..tables.cells import DASHES
from ..tables.numbers import Numbers, is_figure
from ..tables.places import Place
from ..tables.rows import Row
from ..tables.sheet import Sheet

_NAME = Role("department", (*DEPARTMENT.patterns, "activity|function|space|zone"))
_UNIT = Role("unit", ("units?|uom|einheit|unité",))
_YES = {"yes", "y", "true", "1", "1.0", "x", "ja", "j", "oui", "si", "sí", "wahr", "✓"}
_NO = {"no", "n", "false", "0", "0.0", "nein", "non", "falsch", "none", "never", "fixed"}
_NO_VALUE = {"none", "any", "no limit", "n/a", "na", *DASHES}


class Field(NamedTuple):
    """A column of numbers that a reader can use."""

    role: Role
    power: int = 0  # 1 for a length, 2 for an area, and 0 for a number that has no such unit
    suffix: str = ""  # text that may follow the number, as :1 follows a ratio


class Record(NamedTuple):
    """A department's name, its row, and the number in each of the reader's columns that has one."""

    name: str
    row: int
    values: dict[int, float]


class _Quantity(NamedTuple):
    """A number that is still to be read, or one of several that add up to a cell's value."""

    record: Record
    column: int
    code: int
    unit: Unit | None


def is_quantity(text: str) -> bool:
    """Whether a cell holds a number, with or without a unit."""
    return is_figure(split_quantity(text)[0][0])


class DepartmentTable:
    """Finds the departments' names in a table, and reads the columns that its caller then takes.

    `known` are the departments of the flows. They tell ids from names, and give the order of a table
    that has neither. `chosen` is what --columns says.
    """

    def __init__(
        self, sheet: Sheet, fields: Sequence[Field], known: Names, chosen: Mapping[str, str]
    ) -> None:
        self._fields, self._known = {field.role: field for field in fields}, known
        self.runs_across = self._runs_across(sheet)
        self.sheet = _Transposed(sheet) if self.runs_across else sheet
        chart_header = self._chart_header(self.sheet)
        self._is_chart = chart_header is not None
        self.columns = Columns(self.sheet, chosen, header=chart_header)
        if self.columns.header is None:  # as when the names have no heading
            worded = (row for row in self.sheet.head if not any(map(is_quantity, row.texts)))
            header = next((row for row in worded if sum(map(self._is_heading, row.texts)) > 1), None)
            self.columns = Columns(self.sheet, chosen, header=header)
        elif all(map(is_quantity, self.columns.header.texts[1:] or "-")):
            self.columns = Columns(self.sheet, chosen, headed=False)  # "40 m2" is not a heading
        self._find_row_of_units()
        self.name_column: int | None = None
        self.was_converted = False  # whether `records` changed any number's unit

    def _find_row_of_units(self) -> None:
        """`Columns` knows only the commonest units under headings, and not inches or yards."""
        columns = self.columns
        if columns.header and columns.units is None and columns.body:
            texts = [text for text in columns.body[0].texts if text not in DASHES]
            if texts and all(map(unit_named, texts)) and not any(map(self._known.has, texts)):
                columns.units = columns.body.pop(0)

    def _is_heading(self, text: str) -> bool:
        """Whether a cell is the heading of a field, and not a number or a department such as B or D."""
        if is_quantity(text) or self._known.has(text):
            return False
        return any(role.matches(text) for role in self._fields)

    def _chart_header(self, sheet: Sheet) -> Row | None:
        """The top row of a from-to chart that has one of the fields as a further column."""
        for row in sheet.head:
            names_most = self._count_known(row.texts) > max(1, len(self._known) / 2)
            if names_most and any(map(self._is_heading, row.texts)):
                return row
        return None

    def _runs_across(self, sheet: Sheet) -> bool:
        """Whether each department has a column, and not a row."""
        rows = [row for row in sheet.head if len(row.filled) > 1]
        if not rows or self._chart_header(sheet):
            return False
        if any(self._is_heading(text) for row in rows for text in row.texts[1:]):
            return False
        labels = [row.texts[0] for row in rows if is_quantity(row.texts[1])]
        if any(map(self._is_heading, labels)):
            return True
        if len(rows) == 1:
            return all(map(is_quantity, rows[0].texts))
        down = itertools.zip_longest(*(row.cells for row in rows), fillvalue="")
        return self._count_known(rows[0].texts) > max(map(self._count_known, down))

    def _count_known(self, texts: Iterable[str]) -> int:
        return len({name_key(text) for text in texts if self._known.has(text)})

    def holds_numbers(self, column: int) -> bool:
        """Whether at least half of a column's first cells are numbers, with or without units."""
        sample = [text for text in self.columns.sample(column) if name_key(text) not in _NO_VALUE]
        return sum(is_quantity(text) or text.startswith("=") for text in sample) >= len(sample) / 2

    def candidates(self, role: Role) -> list[int]:
        """The column that --columns gives a role, or else the free ones whose headings fit it best."""
        columns = self.columns
        if columns.choice(role) is not None or columns.header is None:
            return columns.candidates(role)
        spoken_for = {name_key(heading) for heading in columns.chosen.values()}

        def is_free(column: int, heading: str) -> bool:
            is_flow = self._is_chart and self._known.has(heading)
            # A heading such as Area or Space may stand over names.
            holds_names = self._fields[role].power == 2 and not self.holds_numbers(column)
            return not (column in columns.taken or name_key(heading) in spoken_for or is_flow or holds_names)

        headings = [text if is_free(c, text) else "" for c, text in enumerate(columns.header.cells)]
        return role.columns(Row(columns.header.number, headings))

    def find(self, role: Role) -> int | None:
        """Give a role to its column, if it has one. Several such columns are an error."""
        return self.columns.take_one(role, self.candidates(role))

    def answers(self, role: Role) -> dict[int, bool]:
        """Take a column of yes and no, if there is one, and give the answer in each row that has one."""
        column, answers = self.columns.find(role), {}
        for row in self.sheet.rows(after=self.columns.first.number) if column is not None else ():
            text = name_key(row.cell(column))
            if text in _YES or text in _NO:
                answers[row.number] = text in _YES
            elif text and text not in DASHES and not role.matches(text) and row != self.columns.units:
                raise self.sheet.error(
                    f"{role.name} must be yes or no, not {text[:40]!r}", row.number, column
                )
        return answers

    def find_names(self) -> int | None:
        """Take the column that names the departments as the flows do. Call it after finding the fields."""
        columns = self.columns
        if columns.choice(DEPARTMENT) is not None:
            self.name_column = columns.find(DEPARTMENT)
            return self.name_column
        free = [column for column in columns.all if column not in columns.taken and columns.sample(column)]
        headed = [column for column in columns.candidates(_NAME) if column in free]
        worded = [column for column in columns.unknown() if column in free and not self.holds_numbers(column)]
        if not columns.taken and len(free) < 2:  # the only column must hold the numbers
            return None
        # Other numbers can match a few numbered departments by chance, so most of the cells must match.
        matches = {column: self._count_known(columns.sample(column)) for column in [*headed, *free]}
        matching = [c for c in matches if matches[c] > min(len(self._known), len(columns.body)) / 2]
        if matching:
            self.name_column = columns.take(DEPARTMENT, max(matching, key=matches.__getitem__))
        elif headed:
            self.name_column = columns.take(DEPARTMENT, headed[0])
        elif worded or free:
            self.name_column = columns.guess(DEPARTMENT, (worded or free)[0])
        return self.name_column

    def unused_numbers(self) -> list[int]:
        """The columns of numbers that have no role, apart from ids and a chart's flows."""
        columns = self.columns
        counting = [str(number + 1) for number in range(len(columns.body))]
        return [
            column
            for column in columns.all
            if column not in columns.taken and columns.sample(column) and self.holds_numbers(column)
            if not self._known.has(columns.heading(column))
            if column > (self.name_column or 0) or columns.sample(column) != counting
        ]

    def records(self, total: int | None = None) -> tuple[list[Record], Unit | None]:
        """Each department's numbers, and the unit that lengths and areas are in if the table states any.

        `total` is the column that a row of totals would add up.
        """
        fields = {c: self._fields[role] for c, role in self.columns.taken.items() if role in self._fields}
        unit_column = next(iter(self.columns.candidates(_UNIT)), None)
        numbers, records, quantities = Numbers.of(self.sheet), [], []
        for name, row in self._named_rows(total):
            records.append(Record(name, row.number, {}))
            for column, field in fields.items():
                text = row.cell(column)
                if name_key(text) in _NO_VALUE:
                    continue
                parts = split_quantity(text) if field.power else [(text.removesuffix(field.suffix), None)]
                for figure, stated in parts:
                    unit = self._unit_of(stated, row, column, unit_column) if field.power else None
                    quantities.append(
                        _Quantity(records[-1], column, numbers.code(figure, row.number, column), unit)
                    )
        common = common_unit(quantity.unit for quantity in quantities if quantity.unit)
        self._warn_of_bare_numbers([q for q in quantities if fields[q.column].power], common)
        values = numbers.values()
        for record, column, code, unit in quantities:
            value = (
                unit.convert(values[code], common, fields[column].power) if unit and common else values[code]
            )
            record.values[column] = record.values.get(column, 0) + float(value)
        self.was_converted = any(quantity.unit not in (None, common) for quantity in quantities)
        return records, common

    def _named_rows(self, total: int | None) -> list[tuple[str, Row]]:
        sheet, column = self.sheet, self.name_column
        rows = list(data_rows(self.columns, [] if column is None else [column], total, known=self._known))
        if not rows:
            raise sheet.error("it has headings but no rows")
        if column is None:
            if len(rows) != len(self._known):
                cause = f"it has numbers for {len(rows)} departments, and the flows have {len(self._known)}"
                raise sheet.error(f"{cause}; put the departments' names beside the numbers")
            if not all(name.isdecimal() for name in self._known):
                sheet.warn(f"it names no departments, so they were taken in order: {listing(self._known)}")
            return list(zip(self._known, rows, strict=True))
        named: dict[str, tuple[str, Row]] = {}
        for row in rows:
            name = row.cell(column)
            sheet.require_name(name, "department", row.number, column)
            if name_key(name) in named:
                raise sheet.error(f"duplicate department {name!r}", row.number, column)
            named[name_key(name)] = name, row
        return list(named.values())

    def _unit_of(
        self, in_cell: StatedUnit | None, row: Row, column: int, unit_column: int | None
    ) -> Unit | None:
        """A cell's own unit, or else the one under or in its heading, or in its row's column of units."""
        columns = self.columns
        under_heading = unit_named(columns.units.cell(column)) if columns.units else None
        stated = in_cell or under_heading or unit_in_heading(columns.heading(column))
        role = columns.taken[column]
        if stated and stated.power > self._fields[role].power:
            cause = f"the {role.name} is a length, and cannot be in {stated.unit.named(2)}"
            raise self.sheet.error(cause, row.number, column)
        stated = stated or unit_named(row.cell(unit_column))
        return stated.unit if stated else None

    def _warn_of_bare_numbers(self, quantities: list[_Quantity], common: Unit | None) -> None:
        """Warn of numbers with no known unit, unless it is plain that all are in metres or all in feet."""
        if common is None:
            return
        is_plain = {q.unit for q in quantities if q.unit} in ({METRE}, {FOOT})
        bare = [
            (q.record.row, q.column)
            for q in quantities
            if q.unit is None and (not is_plain or re.search(r"[(\[]", self.columns.heading(q.column)))
        ]
        self.sheet.warn_of_each(
            f"this number has no known unit, and was taken to be in {common.plural}", bare
        )


class _Transposed(Sheet):
    """A table with its rows as columns. Messages still name the cells as they are in the file."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._source_rows = [row for row in sheet.whole if len(row.filled) > 1]
        down = itertools.zip_longest(*(row.cells for row in self._source_rows), fillvalue="")
        rows = [Row(number, list(cells)) for number, cells in enumerate(down, 1)]
        super().__init__(sheet.origin, lambda: iter(rows), sheet.delimiter, sheet.decimal)
        self.quiet, self.held = sheet.quiet, sheet.held

    def place(self, row: int | None = None, column: int | None = None) -> Place:
        """Where a cell is in the file. A row here is no row there, so it has only the file's place."""
        if row is None or column is None or column >= len(self._source_rows):
            return self.origin
        return self._sheet.place(self._source_rows[column].number, row - 1)
