"""The columns of a list: its heading row, and which column plays which role."""

import itertools
import re
from collections.abc import Mapping, Sequence
from functools import cached_property

from swapyard_solver.plant.grids import column_name, column_number
from swapyard_solver.plant.names import listing, name_key, suggestion

from ..tables.cells import DASHES, why_spoiled
from ..tables.numbers import CURRENCY_SIGN, is_figure, is_number
from ..tables.rows import Row
from ..tables.sheet import Sheet
from .advice import MAX_TRIALS, Choice, ColumnsError
from .heading_rows import whole_headings
from .headings import AMOUNT, FROM, MEASURES, PERIOD, Role, role_of

_TITLE_ROWS = 20  # the most that can stand above the headings
_SYNONYMS = {"amount": "volume", "volume": "amount"}
_NAMING_ROLES = ("from", "to", "part", "route", "department", "site")  # the others hold numbers
_UNITS = (
    rf"{CURRENCY_SIGN}|[mck]?m|m[2²]|ft[2²]?|sq\.? ?(ft|m)|kg|t|h|hrs?|hours?|min|s|pcs|ea|stk|units|trips"
    r"|loads|pallets|met(er|re)s?|feet|%|no\.?|text|name|number|dept|department"
)
_RATE = rf".*(/|\bper |\bpro )\s*({_UNITS}|{PERIOD}|[adw]|trip|load|move|unit|pc)\b.{{0,9}}"
_UNIT = re.compile(rf"[(\[].*[)\]]|(in )?({_UNITS})|{_RATE}", re.IGNORECASE)


class Columns:
    """Finds the headings of a list, and keeps track of the role that each column is given.

    `chosen` is what --columns says: a heading, a column's letter or its number for each role.
    `headed` settles whether a first row with no known headings is a row of headings all the same,
    and `header` gives that row outright.
    """

    def __init__(
        self,
        table: Sheet,
        chosen: Mapping[str, str] | None = None,
        headed: bool | None = None,
        header: Row | None = None,
    ) -> None:
        self.table, self.chosen = table, dict(chosen or {})
        self.taken: dict[int, Role] = {}
        self._guessed: list[int] = []
        self._set_aside: set[int] = set()
        self.header = header or (None if headed is False else self._best_headings())
        # The row that shows which columns there are: the headings, or else the first full row.
        self.first = self.header or self._first_full_row()
        if self.header is None and (self._heads_numbers(self.first) if headed is None else headed):
            self.header = self.first
        if self.header is not None and header is None:
            self.header = self.first = whole_headings(self.header, table.head)
        below = [row for row in table.head if self.header is None or row.number > self.header.number]
        self.units = below[0] if self.header and below and is_units(below[0], self.header) else None
        self.body = [row for row in below if row.number >= self.first.number and row is not self.units]

    def _best_headings(self) -> Row | None:
        """The first of the rows that have most known headings, if any has two."""
        asked = {name_key(heading) for heading in self.chosen.values()}
        best, most, widest = None, 1, 0
        for row in self.table.head[:_TITLE_ROWS]:
            texts = row.texts[:100]
            # Headings may hold numbers, as in from,to,2026 or part,volume,1,2,3, but data is likelier to.
            opens_table = len(texts) > widest and any(role_of(text) in (FROM, AMOUNT) for text in texts)
            is_data = any(map(is_figure, texts)) and not opens_table
            if not is_data and not any(map(why_spoiled, texts)):
                words = [text for text in texts if not is_number(text)]
                known = len({role_of(text) for text in words} - {None})
                known += sum(name_key(text) in asked for text in words)
                continues = best is not None and row.covered and row.number == best.number + 1
                if known > most or (known == most and continues):
                    best, most = row, known
            widest = max(widest, len(texts))
        return best

    def _first_full_row(self) -> Row:
        full = min(3, max(len(row.filled) for row in self.table.head))
        return next(row for row in self.table.head if len(row.filled) >= full)

    def _heads_numbers(self, row: Row) -> bool:
        """Whether a row of unknown words is a heading: one is known, or stands over numbers."""
        if any(is_number(text) or why_spoiled(text) for text in row.texts):
            return False
        below = [other for other in self.table.head if other.number > row.number]
        over_numbers = [c for c in row.filled if any(is_figure(other.cell(c)) for other in below)]
        # 1O or NaN over numbers is more likely a bad number than a heading.
        worded = [c for c in over_numbers if not re.match(r"\d|(nan|inf)$", row.cells[c].lower())]
        return bool(worded) or any(map(role_of, row.texts))

    @cached_property
    def all(self) -> list[int]:
        """Every column: those with a heading, and any to their left that has none."""
        unheaded = [c for c in range(self.first.filled[0]) if sum(bool(row.cell(c)) for row in self.body) > 1]
        return [*unheaded, *self.first.filled] if self.header else self.first.filled

    def heading(self, column: int) -> str:
        """A column's heading, or nothing."""
        return self.header.cell(column) if self.header else ""

    def label(self, column: int) -> str:
        """How a message names a column."""
        return repr(self.heading(column)[:40]) if self.heading(column) else f"column {self.letter(column)}"

    def sample(self, column: int) -> list[str]:
        """A column's first cells that hold anything."""
        return [row.cell(column) for row in self.body if row.cell(column) not in DASHES]

    def is_numeric(self, column: int) -> bool:
        """Whether at least half of a column's first cells are numbers, or should have been."""
        sample = self.sample(column)
        numbers = sum(is_number(text) or text.startswith("=") for text in sample)
        return numbers >= len(sample) / 2

    def has_empty_diagonal(self) -> bool:
        """Whether the rows under the headings are a square of numbers with nothing on its diagonal."""
        body, across = self.body, self.first.filled
        return (
            self.header is not None
            and len(body) == len(across)
            and all(row.cell(column) in {"0", *DASHES} for row, column in zip(body, across, strict=True))
            and all(is_number(text) for row in body for text in row.texts)
        )

    def unknown(self, *fitting: Role) -> list[int]:
        """The columns that have no role yet, and whose headings say nothing or one of `fitting`."""
        free = [c for c in self.all if c not in self.taken and c not in self._set_aside]
        return [column for column in free if self._stated_role(column) in (None, *fitting)]

    def set_aside(self, column: int) -> None:
        """Keep a column from being taken by its position."""
        self._set_aside.add(column)

    def _stated_role(self, column: int) -> Role | None:
        """The role that a column's heading gives. A measure such as "Area" over names gives none."""
        role = role_of(self.heading(column))
        holds_names = any(text[0].isalpha() for text in self.sample(column)) and not self.is_numeric(column)
        return None if role in MEASURES and holds_names else role

    def choice(self, role: Role) -> str | None:
        """What --columns says for a role."""
        return self.chosen.get(role.name) or self.chosen.get(_SYNONYMS.get(role.name, ""))

    def candidates(self, role: Role) -> list[int]:
        """The column that --columns names for a role, or else the free ones whose headings fit best."""
        if (choice := self.choice(role)) is not None:
            return self._chosen_column(role, choice)
        if self.header is None:
            return []
        spoken_for = {name_key(heading) for heading in self.chosen.values()}
        free = [
            "" if column in self.taken or name_key(text) in spoken_for else text
            for column, text in enumerate(self.header.cells)
        ]
        return role.columns(Row(self.header.number, free))

    def _chosen_column(self, role: Role, choice: str) -> list[int]:
        headed = [column for column in self.all if name_key(self.heading(column)) == name_key(choice)]
        if headed or choice.lower() == "none":
            return headed
        column = -1
        if re.fullmatch("[A-Z]{1,2}", choice):  # a letter is the sheet's own, even in a range
            column = column_number(choice) - (self.table.cells.left if self.table.cells else 0)
        elif re.fullmatch("[0-9]{1,4}", choice):
            column = int(choice) - 1
        if column >= 0 and (column in self.all or self.sample(column)):
            return [column]
        headings = self.header.texts if self.header else []
        cause = f"there is no column {choice!r} for {role.name}{suggestion(choice, headings)}"
        alike = [c for c in self.all if suggestion(choice, [self.heading(c)])]
        raise self.unclear(cause, [{role: column} for column in alike or self._likely_columns(role)])

    def has(self, role: Role) -> bool:
        """Whether some column is headed or chosen for a role."""
        return bool(self.candidates(role))

    def find(self, role: Role) -> int | None:
        """Give a role to the column that is headed or chosen for it. Several such columns are an error."""
        return self.take_one(role, self.candidates(role))

    def take_one(self, role: Role, columns: list[int]) -> int | None:
        """Give a role to the only one of these columns, if there is any."""
        if len(columns) > 1:
            candidates = listing(map(self.label, columns))
            cause = f"the {role.name} could be any of {candidates}"
            raise self.unclear(cause, [{role: column} for column in columns])
        return self.take(role, columns[0]) if columns else None

    def take(self, role: Role, column: int) -> int:
        """Give a role to a column."""
        if self.taken.setdefault(column, role).name != role.name:
            cause = f"{self.label(column)} cannot be both {self.taken[column].name} and {role.name}"
            raise self.table.error(cause, self.first.number, column)
        return column

    def guess(self, role: Role, column: int) -> int:
        """Give a role to a column whose heading does not say so. `warn_of_guesses` will tell."""
        self._guessed.append(column)
        return self.take(role, column)

    def warn_of_guesses(self) -> None:
        """Say which role each guessed column was given."""
        if self._guessed:
            roles = ", ".join(f"{self.label(c)} as {self.taken[c].name}" for c in sorted(self._guessed))
            remark = f"took {roles}; if that is wrong, head the columns so or use --columns"
            self.table.warn(remark, self.first.number)

    def missing(self, cause: str, *roles: Role) -> ColumnsError:
        """An error for roles that have no column. It lists the headings, and proposes a --columns."""
        likely = itertools.product(*map(self._likely_columns, roles))
        distinct = (columns for columns in likely if len(set(columns)) == len(roles))
        first = itertools.islice(distinct, MAX_TRIALS)
        return self.unclear(cause, [dict(zip(roles, columns, strict=True)) for columns in first])

    def unclear(self, cause: str, options: Sequence[Mapping[Role, int | None]]) -> ColumnsError:
        """As `missing`, but with the ways to settle it given, best first. None leaves a role out."""
        problem = f"{cause}; its columns are {listing(map(self.label, self.all), most=20)}".replace(
            "?; its", "? Its"
        )
        proposals = [self._as_choice(option) for option in options]
        return ColumnsError.proposing(self.table.place(self.first.number), problem, proposals)

    def _likely_columns(self, role: Role) -> list[int]:
        """The columns that could play a role. Those whose headings say nothing else come first."""
        if own := [column for column, taken in self.taken.items() if taken.name == role.name]:
            return own
        free = [column for column in self.all[:40] if column not in self.taken and self.sample(column)]
        if role.name not in (*_NAMING_ROLES, "rating"):
            free = [column for column in free if self.is_numeric(column)]

        def unlikeliness(column: int) -> tuple[bool, bool, bool]:
            heading = self.heading(column)
            return not role.matches(heading), self.is_numeric(column), role_of(heading) is not None

        return sorted(free, key=unlikeliness)

    def _as_choice(self, option: Mapping[Role, int | None]) -> Choice:
        """What --columns says already, with these roles added or changed."""
        replaced = {name for role in option for name in (role.name, _SYNONYMS.get(role.name))}
        kept = {name: column for name, column in self.chosen.items() if name not in replaced}
        return kept | {role.name: "none" if c is None else self.reference(c) for role, c in option.items()}

    def reference(self, column: int) -> str:
        """How --columns can name a column: by its heading if that is unique and plain, else by position."""
        heading, keys = self.heading(column), [name_key(self.heading(other)) for other in self.all]
        if re.fullmatch(r"[^=;'\"\n]{1,40}", heading) and keys.count(name_key(heading)) == 1:
            return heading
        return self.letter(column) if str(column + 1) in keys else str(column + 1)

    def letter(self, column: int) -> str:
        """A column's letter on its sheet."""
        return column_name((self.table.place(1, column).column or column + 1) - 1)

    def unused(self) -> list[int]:
        """The columns that hold something and were given no role."""
        return [column for column in self.all if column not in self.taken and self.sample(column)]

    def ignored(self) -> str:
        """For the summary: the columns of numbers that play no part."""
        unused = [column for column in self.unused() if self.is_numeric(column)]
        return f" (not using {listing(map(self.label, unused))})" if unused else ""


def is_units(row: Row, header: Row) -> bool:
    """Whether the row under the headings gives their units, as in ",,trips/day,$/trip", or only dashes."""
    texts = [text for text in row.texts if text not in DASHES]
    if any(is_number(text) or why_spoiled(text) for text in texts):
        return False
    # Units in unknown words are told by the blanks under the first two headings, where names would be.
    unnamed = len(header.filled) > 2 and all(row.cell(column) in DASHES for column in header.filled[:2])
    return all(map(_UNIT.fullmatch, texts)) or (unnamed and all(map(header.cell, row.filled)))
