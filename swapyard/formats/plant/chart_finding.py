"""Finding a chart in a table, whether it has names on both sides, on one, or on none."""

from swapyard_solver.plant.matrices import require_size

from ..tables.numbers import DASHES, is_number
from ..tables.sheet import Row, Sheet
from .chart import Chart, IsValue, Label, by_name, is_total, require_full_rows
from .chart_names import find_names, named_chart


def read_chart(table: Sheet, kind: str, is_value: IsValue = is_number, named: bool | None = None) -> Chart:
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


def _one_sided_chart(table: Sheet, kind: str, is_value: IsValue) -> Chart:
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
    if headed and not all(is_total(top.cells[column]) for column in top.filled):
        columns = [column for column in top.filled if not is_total(top.cells[column])]
        labels = [Label(top.cells[column], top.number, column) for column in columns]
        if len(columns) < len(top.filled):  # totals, perhaps with an unlabelled row of them
            body = body[:-1] if len(body) == len(columns) + 1 else body
            body = [Row(row.number, row.cells[: columns[-1] + 1]) for row in body]
    elif sided:
        labels = [Label(row.cell(side), row.number, side) for row in body]
        columns = list(range(side + 1, side + 1 + len(body)))
    else:
        return _bare_chart(table, rows, filled)
    by_name(table, labels, kind)
    _require_square(table, body, columns)
    return Chart(table, [*body], [*columns], labels)


def _bare_chart(table: Sheet, rows: list[Row], filled: list[Row]) -> Chart:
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


def _require_square(table: Sheet, body: list[Row], columns: list[int]) -> None:
    for row in body:
        if any(row.cells[columns[-1] + 1 :]):
            cause = f"the row has more than {len(columns)} cells; the chart is ragged"
            raise table.error(cause, row.number, row.filled[-1])
    require_full_rows(table, body, columns)
    if len(body) != len(columns):
        cause = f"the chart has {len(body)} rows and {len(columns)} columns, so it is cut off or not a chart"
        raise table.error(f"{cause}; see --shape", body[-1].number, columns[-1])
