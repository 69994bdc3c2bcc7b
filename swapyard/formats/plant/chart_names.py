"""Charts with names both along the top and down the side."""

from swapyard_solver.plant.names import name_key, suggestion

from ..tables.numbers import is_number
from ..tables.sheet import Row, Sheet
from .chart import NOTES, Chart, IsValue, Label, by_name, is_total, require_full_rows


def find_names(table: Sheet, is_value: IsValue = is_number) -> tuple[Row, int] | None:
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
    table: Sheet, header: Row, name_column: int, kind: str, is_value: IsValue = is_number
) -> Chart:
    body = [row for row in table.whole if row.number > header.number and any(row.cells[name_column:])]
    if any(name_key(header.cell(name_column)) == name_key(row.cell(name_column)) != "" for row in body):
        header = Row(header.number, ["", *header.cells])  # written with no corner cell
    across = [Label(header.cells[c], header.number, c) for c in header.filled if c > name_column]
    spelled = _spelled_out_column(body, name_column, across, is_value)
    named = {name_key(row.cell(name_column)) for row in body}
    notes = [column for column in header.find(NOTES) if name_key(header.cells[column]) not in named]
    across = [label for label in across if label.column not in (spelled, *notes)]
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
    columns, rows = by_name(table, across, kind), by_name(table, down, kind)
    labels = _all_labels(table, columns, rows, kind)
    known = {name_column, spelled, total_column, *notes, *(label.column for label in across)}
    for row in body:
        for column in row.filled:
            if column > name_column and column not in known:
                raise table.error(f"{row.cells[column][:40]!r} is under no {kind}'s name", row.number, column)
    require_full_rows(table, body, [label.column for label in across])
    by_number = {row.number: row for row in body}
    order = [name_key(label.text) for label in labels]
    if spelled is not None and len(labels) == len(body):
        labels = [Label(row.cell(spelled), row.number, spelled) for row in body]
        by_name(table, labels, kind)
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


def _all_labels(table: Sheet, columns: dict[str, Label], rows: dict[str, Label], kind: str) -> list[Label]:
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
