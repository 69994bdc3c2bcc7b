"""Headings that take two rows, such as "Process" above "Step 1", "Step 2" and "Step 3"."""

import re

from ..tables.cells import why_spoiled
from ..tables.numbers import is_figure
from ..tables.rows import Row
from .headings import DEPARTMENT, FROM, OPERATION, OTHER, ROUTE, STEP, TO, role_of


def whole_headings(header: Row, rows: list[Row]) -> Row:
    """A row of headings, joined with the row below or above it if that is its other half."""
    by_number = {row.number: row for row in rows}
    above, below = by_number.get(header.number - 1), by_number.get(header.number + 1)
    body = [row for row in rows if row.number > header.number]
    if below is not None and _is_lower_half(header, below, body[1:]):
        return _joined(header, below)
    if above is not None and _is_upper_half(above, header, body):
        width = max(len(above.cells), len(header.cells))
        return Row(header.number, [header.cell(c) or above.cell(c) for c in range(width)])
    return header


def _is_lower_half(upper: Row, lower: Row, body: list[Row]) -> bool:
    own = [c for c in lower.filled if c not in lower.covered and lower.cells[c] != upper.cell(c)]
    texts = [lower.cells[column] for column in own]
    if not body or len(texts) < 2 or any(map(why_spoiled, texts)):
        return False
    counts_steps = texts == [str(k + 1) for k in range(len(texts))]
    in_body = {text for row in body for text in row.texts}
    if not counts_steps and (any(map(is_figure, texts)) or not in_body.isdisjoint(texts)):
        return False
    if all(role_of(lower.cells[c]) is role_of(upper.cell(c)) is not None for c in own):
        return not counts_steps  # the same headings in another language
    subdivides = any(
        column - 1 in own and upper.cell(column) in ("", upper.cell(column - 1)) for column in own
    )
    has_no_name = upper.filled[0] not in own  # a row of data would have one under the first heading
    return subdivides and (has_no_name or (not counts_steps and all(map(role_of, texts))))


def _is_upper_half(upper: Row, lower: Row, body: list[Row]) -> bool:
    """Whether a row heads columns that the row below leaves blank. A title in the corner does not."""
    if any(map(is_figure, upper.texts)) or (len(upper.filled) == 1 and upper.filled[0] < lower.filled[0]):
        return False
    alone = [column for column in upper.filled if not lower.cell(column)]
    are_used = all(sum(bool(row.cell(column)) for row in body) > len(body) / 2 for column in alone)
    return are_used and any(role_of(upper.cells[column]) for column in alone)


def _joined(upper: Row, lower: Row) -> Row:
    cells, group = [], ""
    for column in range(max(len(upper.cells), len(lower.cells))):
        group, member = upper.cell(column) or group, lower.cell(column)
        cells.append(_heading(group, member) if member not in ("", group) else upper.cell(column))
    return Row(lower.number, cells)


def _heading(group: str, member: str) -> str:
    """One heading for a column, from the heading over its group and its own."""
    both = f"{group} {member}".strip()
    if member.isdecimal():
        are_steps = not STEP.matches(both) and (ROUTE.matches(group) or OPERATION.matches(group))
        return f"step {member}" if are_steps else both
    if role_of(member) is role_of(group) is not None:
        return group
    if role_of(member) is None and any(role.matches(group) for role in (DEPARTMENT, OPERATION, ROUTE)):
        return member  # the name of a machine or of a step
    if role_of(member) in (None, OTHER) or role_of(group) in (FROM, TO):
        return both
    unit = re.search(r"\s*[(\[].*", group)
    return member + (unit[0] if unit else "")
