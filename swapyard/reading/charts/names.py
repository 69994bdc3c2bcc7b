"""Charts with names both along the top and down the side."""

from swapyard_solver.plant.names import name_key, suggestion

from ..columns.headings import is_total
from ..columns.list_rows import require_only_titles_above
from ..tables.numbers import is_number
from ..tables.rows import Row
from ..tables.sheet import Sheet
from .chart import Chart, IsValue, Label, by_name, require_full_rows
from .margins import Margins


def find_names(table: Sheet, is_value: IsValue = is_number) -> tuple[Row, int] | None:
    """The heading row and the column that repeat each other's names, if there are such."""
    widest_above = 0
    for index, header in enumerate(table.head[:20]):
        below = table.head[index + 1 :]
        if widest_above < max(3, len(header.filled)):  # titles are narrower than the headings
            for column in sorted({column for row in below for column in row.filled[:3]})[:2]:
                if _repeats_names(header, below, column, _headed_right_of(header, column), is_value):
                    return header, column
            for column in _last_columns(header, below, is_value):
                if _repeats_names(header, below, column, [c for c in header.filled if c < column], is_value):
                    return header, column
        widest_above = max(widest_above, len(header.filled))
    return None


def _headed_right_of(header: Row, column: int) -> list[int]:
    return [other for other in header.filled if other > column]


def _last_columns(header: Row, below: list[Row], is_value: IsValue) -> list[int]:
    """The columns at the right that could hold the names: words, with nothing but values to their left."""
    if not below or not is_value(below[0].cell(header.filled[0])):
        return []
    return [column for column in below[0].filled if not is_value(below[0].cells[column])][:1]


def _repeats_names(header: Row, below: list[Row], column: int, headed: list[int], is_value: IsValue) -> bool:
    names = [name_key(row.cell(column)) for row in below if row.cell(column)]
    headings = [name_key(header.cells[c]) for c in headed if not is_total(header.cells[c])]
    matches, possible = len(set(names) & set(headings)), min(len(names), len(headings))
    corner = header.cell(column)
    if not matches or (corner and is_value(corner) and not corner.isalpha()):
        return False
    if len(set(names[: len(headings) + 1])) < 0.6 * len(names[: len(headings) + 1]):
        return False
    cells = [
        text
        for row in below[: len(headings)]
        for c in headed[:40]
        if c != column + 1 and (text := row.cell(c))
    ]
    if sum(not is_value(cell) for cell in cells) > max(1, len(cells) / 2):
        return False
    if corner:
        return matches >= max(0.6 * possible, min(2, len(headings)))
    if all(map(is_number, headings)):  # these could as well be the first row's values
        return len(set(headings)) == len(headings) > 1 and matches >= max(2, possible - 1)
    return matches >= possible / 2


def named_chart(
    table: Sheet, header: Row, name_column: int, kind: str, is_value: IsValue = is_number
) -> Chart:
    """The chart whose names are in this row and this column."""
    require_only_titles_above(table, header)
    body = [row for row in table.whole if row.number > header.number and any(row.cells)]
    names = {name_key(row.cell(name_column)) for row in body} - {""}
    headed = [c for c in header.filled if c < name_column]
    if sum(name_key(header.cells[c]) in names for c in headed) <= len(headed) / 2:  # names are at the left
        if name_key(header.cell(name_column)) in names:
            header = Row(header.number, ["", *header.cells])  # written with no corner cell
        headed = _headed_right_of(header, name_column)
    across = [Label(header.cells[column], header.number, column) for column in headed]
    spelled = _spelled_out_column(body, name_column, across, is_value)
    margins = Margins(table, across, body, name_column, kind, is_value)
    margins.sort(spelled)
    across, body = margins.across, margins.body
    if not across or not body:
        raise table.error("the chart has names but no cells", header.number)
    down = [Label(row.cell(name_column), row.number, name_column) for row in body]
    columns, rows = by_name(table, across, kind), by_name(table, down, kind)
    labels = _all_labels(table, columns, rows, kind)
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
        margins.total_row,
        margins.total_column,
    )


def _spelled_out_column(
    body: list[Row], name_column: int, across: list[Label], is_value: IsValue
) -> int | None:
    """The column that spells out the names of a chart that is headed by numbers, if it has one."""
    numbered = [row for row in body if row.cell(name_column).isdecimal()]
    for column in (name_column + 1, name_column - 1):
        if column >= 0 and len(numbered) > 1 and not any(is_value(row.cell(column)) for row in numbered):
            return None if any(a.column == column and a.text.isdecimal() for a in across) else column
    return None


def _all_labels(table: Sheet, columns: dict[str, Label], rows: dict[str, Label], kind: str) -> list[Label]:
    """The chart's names. Rows and columns must agree, but a triangle may leave out its empty ones."""
    across, down = list(columns), list(rows)
    if len(down) > 1 and down[1:] == across[:-1] and across[-1] not in rows:
        return [*rows.values(), columns[across[-1]]]
    if len(down) > 1 and across[1:] == down[:-1] and across[0] not in rows:
        return [columns[across[0]], *rows.values()]
    lone_columns = [label for key, label in columns.items() if key not in rows]
    lone_rows = [label for key, label in rows.items() if key not in columns]
    if lone_rows == [rows[down[0]]] and not lone_columns:
        first = lone_rows[0]
        table.warn(f"{first.text!r} has no column, so nothing goes to it", first.row, first.column)
    elif lone_rows:
        label = lone_rows[0]
        hint = suggestion(label.text, [other.text for other in lone_columns])
        cause = f"unknown {kind} {label.text!r}, which has no column"
        raise table.error(
            cause + (hint or "; give it an empty one if it is no mistake"), label.row, label.column
        )
    elif lone_columns:
        label = lone_columns[0]
        cause = f"{kind} {label.text!r} has no row; is the chart cut off? If not, give it an empty row"
        raise table.error(cause, label.row, label.column)
    return list(rows.values())
