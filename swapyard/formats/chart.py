"""Finding a square chart in a table: its names if any, and its cells in the order of its rows."""

import logging
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from swapyard_solver.arithmetic import Array, require_size
from swapyard_solver.names import name_key, suggestion

from .numbers import DASHES, Numbers, as_array, is_number
from .table import Row, Table

log = logging.getLogger("swapyard.formats")

TOTAL = (
    r"((grand|row|column|col) )?(totals?|sums?|σ|∑|summe"
    r"|gesamt|toplam|totale|totaal|suma|somme|итого|合計|合计)"
    r"( \(?(in|out|from|to|flows?|trips|loads|sent|received|inbound|outbound)\)?)?:?"
)
IsValue = Callable[[str], bool]


@dataclass(frozen=True)
class Label:
    text: str
    row: int
    column: int


@dataclass(frozen=True)
class Chart:
    """Entry [i][j] is in `rows[i]`, column `columns[j]`. None is a row or column left out as empty."""

    table: Table
    rows: list[Row | None]
    columns: list[int | None]
    labels: list[Label] | None
    total_row: Row | None = None
    total_column: int | None = None

    @property
    def names(self) -> list[str] | None:
        return None if self.labels is None else [label.text for label in self.labels]

    def matrix(self, translate: Callable[[str], str] | None = None) -> Array:
        numbers, size = Numbers.of(self.table), len(self.rows)
        codes = np.zeros((size, size), np.int32)
        columns = [column or 0 for column in self.columns]
        for i, row in enumerate(self.rows):
            if row is not None:
                texts = [row.cell(column) for column in self.columns]
                texts[i] = "" if texts[i] in ("x", "X", "×", "*") else texts[i]  # a crossed-out diagonal
                codes[i] = numbers.codes(
                    list(map(translate, texts)) if translate else texts, row.number, columns
                )
        stated = [
            (numbers.code(row.cell(column), row.number, column), row.number, column, axis, index)
            for axis, pairs in enumerate(
                ([(self.total_row, c) for c in self.columns], [(r, self.total_column) for r in self.rows])
            )
            for index, (row, column) in enumerate(pairs)
            if row and column is not None and row.cell(column) and is_number(row.cell(column))
        ]
        values = as_array(numbers.values())
        matrix, totals = values[codes], values[[total[0] for total in stated]]
        sums = matrix.sum(axis=0, dtype=float), matrix.sum(axis=1, dtype=float)
        for total, (_, number, column, axis, index) in zip(totals, stated, strict=True):
            if not np.isclose(total, sums[axis][index], rtol=1e-3):
                place = self.table.place(number, column)
                log.warning(
                    "%s: the total says %s but the cells add up to %g; totals are ignored",
                    place,
                    total,
                    sums[axis][index],
                )
                break
        return matrix


def is_total(text: str) -> bool:
    return re.fullmatch(TOTAL, name_key(text)) is not None


def find_names(table: Table, is_value: IsValue = is_number) -> tuple[Row, int] | None:
    """The heading row and the column that repeat each other's names, if there are such."""
    widest_above = 0
    for index, header in enumerate(table.head[:20]):
        below = table.head[index + 1 :]
        if widest_above < max(3, len(header.filled)):  # titles are narrower than the headings
            for column in sorted({column for row in below for column in row.filled[:3]})[:2]:
                if _repeats_names(header, below, column, is_value):
                    return header, column
        widest_above = max(widest_above, len(header.filled))
    return None


def _repeats_names(header: Row, below: list[Row], column: int, is_value: IsValue) -> bool:
    names = [name_key(row.cell(column)) for row in below if row.cell(column)]
    headings = [name_key(cell) for cell in header.cells[column + 1 :] if cell and not is_total(cell)]
    matches, possible = len(set(names) & set(headings)), min(len(names), len(headings))
    cells = [cell for row in below for cell in row.cells[column + 2 : column + 40] if cell]
    corner = header.cell(column)
    if (
        not matches
        or (corner and is_value(corner) and not corner.isalpha())
        or len(set(names)) < 0.6 * len(names)
    ):
        return False
    if sum(not is_value(cell) for cell in cells) > max(1, len(cells) / 2):
        return False
    if not corner and all(map(is_number, headings)):  # these could as well be the first row's values
        return len(set(headings)) == len(headings) > 1 and matches >= max(2, possible - 1)
    return matches >= possible / 2 if not corner else matches >= max(0.6 * possible, min(2, len(headings)))


def named_chart(
    table: Table, header: Row, name_column: int, kind: str, is_value: IsValue = is_number
) -> Chart:
    body = [row for row in table.whole if row.number > header.number and any(row.cells[name_column:])]
    if any(name_key(header.cell(name_column)) == name_key(row.cell(name_column)) != "" for row in body):
        header = Row(header.number, ["", *header.cells])  # written with no corner cell
    across = [Label(header.cells[c], header.number, c) for c in header.filled if c > name_column]
    spelled = _spelled_out_column(body, name_column, across, is_value)
    across = [label for label in across if label.column != spelled]
    keys = {name_key(label.text) for label in across}
    while (
        body
        and len(body[-1].filled) == 1
        and name_key(body[-1].cell(name_column)) not in keys
        and len(body) > len(keys)
    ):
        body.pop()  # a footnote
    total_row = body.pop() if len(body) > 1 and is_total(body[-1].cell(name_column)) else None
    total_column = across.pop().column if len(across) > 1 and is_total(across[-1].text) else None
    down = [Label(row.cell(name_column), row.number, name_column) for row in body]
    columns, rows = _by_name(table, across, kind), _by_name(table, down, kind)
    labels = _all_labels(table, columns, rows, kind)
    known = {name_column, spelled, total_column, *(label.column for label in across)}
    for row in body:
        for column in row.filled:
            if column > name_column and column not in known:
                raise table.error(f"{row.cells[column][:40]!r} is under no {kind}'s name", row.number, column)
    require_full_rows(table, body, [label.column for label in across])
    by_number = {row.number: row for row in body}
    order = [name_key(label.text) for label in labels]
    if spelled is not None and len(labels) == len(body):
        labels = [Label(row.cell(spelled), row.number, spelled) for row in body]
        _by_name(table, labels, kind)
    return Chart(
        table,
        [by_number[rows[key].row] if key in rows else None for key in order],
        [columns[key].column if key in columns else None for key in order],
        labels,
        total_row,
        total_column,
    )


def _spelled_out_column(
    body: list[Row], name_column: int, across: list[Label], is_value: IsValue
) -> int | None:
    """Charts headed by numbers often spell the names out in a column beside them."""
    numbered = [row for row in body if row.cell(name_column).isdecimal()]
    for column in (name_column + 1, name_column - 1):
        if column >= 0 and len(numbered) > 1 and not any(is_value(row.cell(column)) for row in numbered):
            return None if any(a.column == column and a.text.isdecimal() for a in across) else column
    return None


def _by_name(table: Table, labels: list[Label], kind: str) -> dict[str, Label]:
    with table.at():
        require_size(len(labels), kind)
    found: dict[str, Label] = {}
    for label in labels:
        if not name_key(label.text):
            raise table.error(
                f"this row has no {kind}'s name; label a row of totals Total", label.row, label.column
            )
        if found.setdefault(name_key(label.text), label) is not label:
            raise table.error(f"duplicate {kind} {label.text!r}", label.row, label.column)
    return found


def _all_labels(table: Table, columns: dict[str, Label], rows: dict[str, Label], kind: str) -> list[Label]:
    """Rows and columns must agree, except that a triangle may leave out its empty row and column."""
    across, down = list(columns), list(rows)
    if len(down) > 1 and down[1:] == across[:-1] and across[-1] not in rows:
        return [*rows.values(), columns[across[-1]]]
    if len(down) > 1 and across[1:] == down[:-1] and across[0] not in rows:
        return [columns[across[0]], *rows.values()]
    lone_columns = [label for key, label in columns.items() if key not in rows]
    for label in (label for key, label in rows.items() if key not in columns):
        hint = suggestion(label.text, [other.text for other in lone_columns])
        raise table.error(
            f"unknown {kind} {label.text!r}, which has no column{hint}", label.row, label.column
        )
    for label in lone_columns:
        raise table.error(f"{kind} {label.text!r} has no row; is the chart cut off?", label.row, label.column)
    return list(rows.values())


def require_full_rows(table: Table, body: list[Row], columns: list[int]) -> None:
    """In text, a row that stops early has lost cells, unless the rows form a lower triangle."""
    lengths = np.searchsorted(columns, [len(row.cells) for row in body]).tolist()
    growing = lengths[0] <= 1 and lengths == list(range(lengths[0], lengths[0] + len(body)))
    if table.delimiter is not None and not growing:
        for row, length in zip(body, lengths, strict=True):
            if length < len(columns):
                cause = f"the row has {length} of {len(columns)} cells; the chart is ragged or cut off"
                raise table.error(cause, row.number, len(row.cells))


def read_chart(table: Table, kind: str, is_value: IsValue = is_number, named: bool | None = None) -> Chart:
    """`named` settles whether a first row and column of numbers are names."""
    found = None if named is False else find_names(table, is_value)
    if found is None:
        return _one_sided_chart(table, kind, is_value)
    chart = named_chart(table, *found, kind, is_value)
    header, column = found
    if named is None and not header.cell(column) and all(map(is_value, chart.names or [])):
        diagonal = {row.cell(c) for row, c in zip(chart.rows, chart.columns, strict=True) if row}
        names = [(len(name), name) for name in chart.names or []]
        if diagonal == {""} and names != sorted(names):
            cause = "the first row and column could be names or values; say --shape chart or --shape matrix"
            raise table.error(f"{cause}, or write a word or a 0 in this corner", header.number, column)
    return chart


def _one_sided_chart(table: Table, kind: str, is_value: IsValue) -> Chart:
    """A chart with names along the top, down the side, or nowhere."""
    rows = table.whole
    filled = [row for row in rows if any(row.cells)]
    width = max(len(row.filled) for row in filled)

    def worded(row: Row) -> bool:
        return sum(not is_value(row.cells[c]) for c in row.filled[:50]) > len(row.filled[:50]) / 2

    def is_note(row: Row) -> bool:
        return worded(row) and len(row.filled) < min(width, 3) and len(filled) > 1

    while is_note(filled[0]):
        title = filled.pop(0)
        rows = [row for row in rows if row.number > title.number]
    while is_note(filled[-1]) and len(filled) > width:
        note = filled.pop()
        rows = [row for row in rows if row.number < note.number]
    top, side = filled[0], min(row.filled[0] for row in filled)
    counting = [str(k) for k in range(len(filled))]
    headed = len(filled) > 1 and (
        worded(top) or (len(filled) > 3 and top.cells in (counting[:-1], counting[1:]))
    )
    body = filled[1:] if headed else filled
    sided = sum(not is_value(row.cell(side)) for row in body) > max(1, len(body) / 2)
    if headed and sided:  # names on both sides, but not the same ones
        return named_chart(table, top, side, kind, is_value)
    labels = None
    if headed:
        labels, columns = [Label(top.cells[c], top.number, c) for c in top.filled], top.filled
    elif sided:
        labels = [Label(row.cell(side), row.number, side) for row in body]
        columns = list(range(side + 1, side + 1 + len(body)))
    else:
        return _bare_chart(table, rows, filled)
    _by_name(table, labels, kind)
    _require_square(table, body, columns)
    return Chart(table, [*body], [*columns], labels)


def _bare_chart(table: Table, rows: list[Row], filled: list[Row]) -> Chart:
    """With no names, an empty row or column may be padding, or may be a department's zeros."""
    columns = sorted({column for row in filled for column in row.filled})
    with table.at():
        require_size(len(columns), "column")
    if any(len(row.filled) < len(columns) for row in filled):
        width = max(len(row.cells) for row in filled)
        drawn = [row for row in rows if len(row.cells) == width]
        diagonal = [row.cell(column) for row, column in zip(filled, columns, strict=False)]
        if len(filled) != len(columns) or not all(cell in DASHES or cell == "0" for cell in diagonal):
            if table.delimiter and len(drawn) == width and all(len(row.cells) == width for row in filled):
                return Chart(table, [*drawn], [*range(width)], None)
            if len(filled) == len(columns):
                require_full_rows(table, filled, columns)
                if all(row.filled[0] >= column for row, column in zip(filled, columns, strict=True)):
                    return Chart(table, [*filled, None], [None, *columns], None)
                if all(row.filled[-1] <= column for row, column in zip(filled, columns, strict=True)):
                    return Chart(table, [None, *filled], [*columns, None], None)
    if len(columns) > len(filled) and sum(len(row.filled) == len(filled) for row in filled) > len(filled) / 2:
        columns = columns[: len(filled)]  # most rows agree, so blame the long one
    _require_square(table, filled, columns)
    return Chart(table, [*filled], [*columns], None)


def _require_square(table: Table, body: list[Row], columns: list[int]) -> None:
    for row in body:
        if row.filled[-1] > columns[-1]:
            cause = f"the row has more than {len(columns)} cells; the chart is ragged"
            raise table.error(cause, row.number, row.filled[-1])
    require_full_rows(table, body, columns)
    if len(body) != len(columns):
        cause = f"the chart has {len(body)} rows and {len(columns)} columns, so it is cut off or not a chart"
        raise table.error(f"{cause}; see --shape", body[-1].number, columns[-1])
