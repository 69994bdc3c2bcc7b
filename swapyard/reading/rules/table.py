"""A table of rules of any sort, with a row for each."""

import re
from collections.abc import Iterator
from typing import Any

from swapyard_solver.errors import InputError
from swapyard_solver.plant.names import Names, name_key, suggestion
from swapyard_solver.plant.rules import RULES, PlaceRule, Rule

from ..columns.finding import is_units
from ..columns.headings import is_total
from ..tables.numbers import Numbers
from ..tables.rows import Row
from ..tables.sheet import Sheet

_EXPECTED = (
    "a table of rules has the headings rule, department, other and value, as in apart,Paint,Welding,20; "
    "or two columns of departments, and apart or near"
)
_OTHER_WORDS = {
    "apart": r"(keep |kept )?apart|min(imum|\.)?( distance| gap)?|at least|separat\w+|far",
    "near": r"(keep |kept )?near|max(imum|\.)?( distance| gap)?|at most|within|close",
    "fix": r"fixed",
    "allow": r"allowed",
    "forbid": r"forbidden",
}
_VALUES = r"(value|distance|gap)\b"
_NOTES = r"notes?|comments?|remarks?|reasons?|why|description"


def _rule_called(text: str) -> type[Rule] | None:
    word = re.sub(r"\s*[(\[].*", "", name_key(text).replace("_", " "))  # without a unit
    names = (name for name in RULES if word == name or re.fullmatch(_OTHER_WORDS.get(name, name), word))
    return RULES.get(next(names, ""))


def is_rule_heading(text: str) -> bool:
    """Whether a cell in the first row marks a table of rules beyond doubt."""
    return name_key(text) in ("rule", "apart", "near")


def read_rule_table(table: Sheet, departments: Names) -> Iterator[tuple[Rule, int]]:
    """Each rule, and its row. A rule is named in a cell of its row, or in the heading above its value."""
    rows = [row for row in table.whole if row.filled]
    first = next((k for k, row in enumerate(rows) if any(map(departments.has, row.texts))), len(rows))
    header = next((row for row in reversed(rows[:first]) if len(row.filled) > 1), Row(0, []))
    if header.filled and _rule_called(header.texts[0]) and not _rule_called(header.texts[-1]):
        first, header = rows.index(header), Row(0, [])  # a rule whose departments are all misspelt
    elif header.filled:
        first = rows.index(header) + 1
    if first == len(rows):
        raise table.error(f"it has no rules; {_EXPECTED}")
    notes = [column for column in header.filled if re.fullmatch(_NOTES, name_key(header.cell(column)))]
    headed = {column: rule for column in header.filled if (rule := _rule_called(header.cell(column)))}
    numbers = Numbers.of(table)
    listed: list[tuple[type[Rule], list[str], Any, int]] = []
    for row in rows[first:]:
        if _is_no_rule(row, header, departments):
            continue
        cells = sorted(set(row.filled) - set(notes), key=lambda column: (_rank(header.cell(column)), column))
        for rule, columns in _rules_in(table, row, cells, headed, departments):
            takes_place = issubclass(rule, PlaceRule)
            named = columns[:1] if takes_place else columns[:-1]
            for column in named:
                with table.at(row.number, column):
                    departments.find(row.cell(column))
            if len(named) < 2 - takes_place:
                raise table.error(
                    f"{rule.name} needs two departments and a distance", row.number, columns[-1]
                )
            last = columns[-1]
            place = [row.cell(column) for column in columns[1:]] or None
            value = place if takes_place else numbers.code(row.cell(last), row.number, last)
            listed.append((rule, [row.cell(column) for column in named], value, row.number))
    values = numbers.values()
    for rule, names, value, number in listed:
        with table.at(number):
            given = (*names, value if issubclass(rule, PlaceRule) else float(values[value]))
            found = list(rule.read([given], departments))
        yield from ((each, number) for each in found)


def _rank(heading: str) -> int:
    """A rule's department comes first and its value last, wherever their columns stand."""
    word = name_key(heading)
    return 1 if re.match(_VALUES, word) else -1 if word == "department" else 0


def _is_no_rule(row: Row, header: Row, departments: Names) -> bool:
    """Whether a row only gives units or a total."""
    if not header.filled or any(departments.has(text) or _rule_called(text) for text in row.texts):
        return False
    return is_units(row, header) or any(map(is_total, row.texts))


def _rules_in(
    table: Sheet, row: Row, cells: list[int], headed: dict[int, type[Rule]], departments: Names
) -> list[tuple[type[Rule], list[int]]]:
    """The row's rules, each with the columns of its departments and then of its value."""
    if valued := [column for column in cells if column in headed]:
        others = [column for column in cells if column not in headed]
        return [(headed[column], [*others, column]) for column in valued]
    for column in sorted(cells, key=lambda column: departments.has(row.cell(column))):
        if (rule := _rule_called(row.cell(column))) and len(cells) > 1:
            return [(rule, [other for other in cells if other != column])]
    if not cells:
        return []
    hints = (suggestion(text, RULES) for text in row.texts if not departments.has(text))
    with table.at(row.number, cells[0]):
        raise InputError(f"this row has no rule{next(filter(None, hints), f'; {_EXPECTED}')}")
