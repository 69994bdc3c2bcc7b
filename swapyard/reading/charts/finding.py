"""Finding a chart in a table, whether it has names on both sides, on one, or on none."""

from swapyard_solver.plant.matrices import require_size

from ..columns.headings import is_total
from ..tables.cells import DASHES, why_spoiled
from ..tables.numbers import is_number
from ..tables.rows import Row
from ..tables.sheet import Sheet
from .chart import Chart, IsValue, Label, by_name, require_full_rows
from .margins import are_sums
from .names import find_names, named_chart


def read_chart(table: Sheet, kind: str, is_value: IsValue = is_number, named: bool | None = None) -> Chart:
    """The chart in a table. `named` settles whether a first row and column of numbers are names."""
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


def _one_sided_chart(table: Sheet, kind: str, is_value: IsValue) -> Chart:
    """A chart with names along the top, down one side, or nowhere."""
    rows = _without_titles(table, is_value)
    filled = [row for row in rows if any(row.cells)]
    top = filled[0]
    counting = [str(k) for k in range(len(filled))]
    numbered = len(filled) > 3 and top.cells in (counting[:-1], counting[1:])
    headed = len(filled) > 1 and (_is_worded(top, is_value) or numbered)
    body = filled[1:] if headed else filled
    left, right = min(row.filled[0] for row in filled), max(row.filled[-1] for row in filled)
    named_left = sum(not is_value(row.cell(left)) for row in body) > max(1, len(body) / 2)
    named_right = right - left == len(body) > 1 and not any(is_value(row.cell(right)) for row in body)
    if headed and named_left:  # names on both sides, but not the same ones
        return named_chart(table, top, left, kind, is_value)
    if headed and not all(map(is_total, top.texts)):
        columns = [column for column in top.filled if not is_total(top.cells[column])]
        if len(columns) < len(top.filled):  # totals, perhaps with an unlabelled row of them
            body = body[:-1] if len(body) == len(columns) + 1 else body
            body = [row.between(0, columns[-1]) for row in body]
        body, columns = _without_margins(table, body, columns, is_value)
        labels = [Label(top.cells[column], top.number, column) for column in columns]
    elif named_left:
        body = body[:-1] if is_total(body[-1].cell(left)) else body
        body, _ = _without_margins(table, body, list(range(left + 1, max(right, left + 1) + 1)), is_value)
        columns = list(range(left + 1, left + 1 + len(body)))
        labels = [Label(row.cell(left), row.number, left) for row in body]
    elif named_right:
        labels = [Label(row.cell(right), row.number, right) for row in body]
        body, columns = [row.between(0, right - 1) for row in body], list(range(left, right))
    else:
        rows = _without_side_notes(table, rows, left + len(filled) - 1, is_value)
        return _bare_chart(table, rows, [row for row in rows if any(row.cells)])
    by_name(table, labels, kind)
    _require_square(table, body, columns)
    return Chart(table, [*body], [*columns], labels)


def _is_worded(row: Row, is_value: IsValue) -> bool:
    texts = row.texts[:50]
    return sum(not is_value(text) for text in texts) > len(texts) / 2


def _without_titles(table: Sheet, is_value: IsValue) -> list[Row]:
    """The rows, less any titles and footnotes, and a first line that only gives the chart's size."""
    width = max(len(row.filled) for row in table.head)
    filled = [row for row in table.whole if any(row.cells)]
    after, before = 0, table.whole[-1].number + 1

    def is_note(row: Row) -> bool:
        return _is_worded(row, is_value) and len(row.filled) < min(width, 3) and len(filled) > 1

    while is_note(filled[0]):
        after = filled.pop(0).number
    while is_note(filled[-1]) and len(filled) > width:
        before = filled.pop().number
    if _is_size_line(filled[0], filled[1:]):
        after = filled[0].number
    return [row for row in table.whole if after < row.number < before]


def _is_size_line(first: Row, others: list[Row]) -> bool:
    size = len(others)
    if size < 2 or first.texts not in ([str(size)], [str(size)] * 2) or first.filled[0] > others[0].filled[0]:
        return False
    return (
        len(first.filled) < size
        and all(row.filled == others[0].filled for row in others)
        and len(others[0].filled) == size
    )


def _without_margins(
    table: Sheet, body: list[Row], columns: list[int], is_value: IsValue
) -> tuple[list[Row], list[int]]:
    """Leave out side notes, and one row or column too many if it adds up the others."""
    last_entry = columns[min(len(columns), len(body)) - 1]
    body = _without_side_notes(table, body, last_entry, is_value)
    *others, last = columns
    if len(columns) == len(body) + 1 and are_sums(
        [(row.cell(last), list(map(row.cell, others))) for row in body]
    ):
        table.warn("this column adds up the others, and was taken as their totals", body[0].number, last)
        return [row.between(0, last - 1) for row in body], others
    *above, bottom = body
    if len(above) == len(columns) and are_sums(
        [(bottom.cell(c), [row.cell(c) for row in above]) for c in columns]
    ):
        table.warn("this row adds up the others, and was taken as their totals", bottom.number)
        return above, columns
    return body, columns


def _without_side_notes(table: Sheet, rows: list[Row], last: int, is_value: IsValue) -> list[Row]:
    """Cut each row off at any words to the right of the column `last`."""
    kept, notes = [], []
    for row in rows:
        beyond = [column for column in range(last + 1, len(row.cells)) if row.cells[column]]
        words = [c for c in beyond if not is_value(row.cells[c]) and not why_spoiled(row.cells[c])]
        if words and words[0] > row.filled[0]:
            notes.append((row.number, words[0]))
            row = row.between(0, words[0] - 1)
        kept.append(row)
    table.warn_of_each("ignored as a note", notes)
    return kept


def _bare_chart(table: Sheet, rows: list[Row], filled: list[Row]) -> Chart:
    """A chart with no names. An empty row or column in it may be padding, or a department's zeros."""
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


def _require_square(table: Sheet, body: list[Row], columns: list[int]) -> None:
    for row in body:
        if any(row.cells[columns[-1] + 1 :]):
            cause = f"the row has more than {len(columns)} cells; the chart is ragged"
            raise table.error(cause, row.number, row.filled[-1])
    require_full_rows(table, body, columns)
    if len(body) != len(columns):
        cause = f"the chart has {len(body)} rows and {len(columns)} columns, so it is cut off or not a chart"
        raise table.error(f"{cause}; see --shape", body[-1].number, columns[-1])
