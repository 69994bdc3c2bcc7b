"""Telling whether rows begin a table of their own, by what their words mean."""

from ..charts.names import find_names
from ..tables.numbers import is_figure
from ..tables.places import Place
from ..tables.rows import Row
from ..tables.sheet import Sheet
from .headings import FROM, PART, STEP, role_of


def begins_with_headings(rows: list[Row]) -> bool:
    """Whether the first row has known headings, or has the names of a chart that the rows below repeat."""
    first = rows[0]
    roles = set(map(role_of, first.texts[:100]))
    known = roles - {None, STEP}
    # Departments too can be called Load or Machine, so some known words are not enough.
    is_headed = len(known) > 1 and (known == roles or not known.isdisjoint((FROM, PART)))
    if is_headed and not any(map(is_figure, first.texts)):
        return True
    if len(set(first.texts)) < len(first.texts):
        return False
    found = find_names(Sheet(Place(""), lambda: iter(rows), None, None))
    return found is not None and found[0].number == first.number
