"""Number cells, read by one decimal convention for the whole file."""

import logging
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import Array

from .sheet import Sheet, Typed

log = logging.getLogger("swapyard.formats")

Exact = int | Decimal
DASHES = frozenset(["", "-", "--", "---", "–", "—", "−", "‐"])
_SPACES = " \xa0\u2009\u202f'’"


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = (
        rf"[1-9]\d{{0,2}}(?:(?:,\d\d)*[{grouping}{_SPACES}]\d{{3}})+"
        if grouping == ","
        else rf"[1-9]\d{{0,2}}(?:[.{_SPACES}]\d{{3}})+"
    )
    return re.compile(rf"([-+−–]?)({whole}|\d+|(?=[{mark}]\d))(?:[{mark}](\d*))?([eE][-+]?\d{{1,4}})?")


_CONVENTIONS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


def _reading(text: str, convention: str) -> Exact | None:
    if text in DASHES:
        return 0
    if len(text) > 80:
        return None
    if text.isdecimal():
        return int(text)
    match = _CONVENTIONS["point" if isinstance(text, Typed) else convention].fullmatch(text)
    if match is None:
        return None
    sign, whole, fraction, exponent = match.groups("")
    digits = whole if whole.isdecimal() else re.sub(r"\D", "", whole)
    value = Decimal(f"{'-' if sign.strip('+') else ''}{digits or 0}.{fraction}{exponent}")
    return int(value) if value.adjusted() < 19 and value == int(value) else value


def is_number(text: str) -> bool:
    """Blanks and dashes count."""
    return any(_reading(text, convention) is not None for convention in _CONVENTIONS)


def as_array(values: Sequence[Exact]) -> Array:
    whole = all(isinstance(value, int) and abs(value) < 2**63 for value in values)
    if not whole and all(isinstance(value, int) for value in values):
        raise InputError("the amounts add up to a number that could overflow int64")
    return np.array(values, np.int64 if whole else np.float64)


class Numbers:
    """Gives each distinct text a code, then reads them all once every one has been seen."""

    def __init__(
        self, error: Callable[[str, int, int], InputError], decimal: str | None, delimiter: str | None
    ) -> None:
        self._error, self._decimal, self._delimiter = error, decimal, delimiter
        self._codes: dict[str, int] = {"": 0}
        self._places = [(0, 0)]

    @classmethod
    def of(cls, table: Sheet) -> "Numbers":
        return cls(table.error, table.decimal, table.delimiter)

    def code(self, text: str, row: int, column: int) -> int:
        code = self._codes.setdefault(text, len(self._places))
        if code == len(self._places):
            self._places.append((row, column))
        return code

    def codes(self, texts: Sequence[str], row: int, columns: Iterable[int]) -> list[int]:
        try:
            return list(map(self._codes.__getitem__, texts))
        except KeyError:
            return [self.code(text, row, column) for text, column in zip(texts, columns, strict=False)]

    def values(self) -> list[Exact]:
        """The value of each code."""
        convention, values = self._decimal or self._convention(), []
        for text, place in zip(self._codes, self._places, strict=True):
            value = _reading(text, convention)
            if value is None:
                raise self._error(_why_not(text, convention), *place)
            if abs(value) >= 2**62 if isinstance(value, int) else not -100 <= value.adjusted() < 100:
                raise self._error(f"{text} is too large or too small; a cost could overflow int64", *place)
            values.append(value)
        return values

    def array(self, codes: object) -> Array:
        return as_array(self.values())[np.asarray(codes, np.int32)]

    def _convention(self) -> str:
        """The first cell that reads only one way settles it. Failing that, the delimiter may."""
        doubtful = None
        for text, place in zip(self._codes, self._places, strict=True):
            if ("," in text or "." in text) and not isinstance(text, Typed):
                readable = [name for name in _CONVENTIONS if _reading(text, name) is not None]
                if len(readable) == 1:
                    return readable[0]
                doubtful = doubtful or ((text, place) if readable else None)
        if doubtful is None or self._delimiter == "," or (self._delimiter == " " and "." in doubtful[0]):
            return "point"
        text, place = doubtful
        if self._delimiter == ";" and "," in text:
            log.warning(
                "%s", self._error(f"read {text} with a decimal comma; if not, use --decimal point", *place)
            )
            return "comma"
        either = " or ".join(str(_reading(text, name)) for name in _CONVENTIONS)
        raise self._error(
            f"{text} could be {either}; say which with --decimal point or --decimal comma", *place
        )


def _why_not(text: str, convention: str) -> str:
    if is_number(text):
        return f"{text} does not fit the decimal {convention} of the other numbers; see --decimal"
    if text.startswith("="):
        return f"the formula {text[:40]!r} has no saved value; open the file in a spreadsheet and save it"
    if re.fullmatch(r"[-+]?(nan|inf|infinity|∞)", text.lower()):
        return f"{text!r} is not a finite number"
    return f"{text[:40]!r} is not a number"
