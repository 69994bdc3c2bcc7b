"""Number cells, read by one decimal convention for the whole file."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import lru_cache

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import Array

from .cells import DASHES, Typed, Uncalculated, why_spoiled
from .places import FileError, Place, warn
from .sheet import Sheet

Exact = int | Decimal
_SPACES = " \xa0\u2009\u202f'’"
_FULL_WIDTH = str.maketrans("．，－＋", ".,-+")
CURRENCY_SIGN = r"(?:US|[ACRS]|AU|CA|NZ|HK|MX)?[$€£¥₹₺₽₩₪₫฿₴₱￥]|USD|EUR|GBP|CHF|JPY|CNY|INR|Rs\."
# These count only after the number, since TL 1 or CAD 2 could be a department.
_CURRENCY_AFTER = r"zł|Kč|kr\.?|Ft|TL|lei|руб\.?|元|円|PLN|SEK|NOK|DKK|TRY|CAD|AUD|BRL|MXN|ZAR"
_MONEY = re.compile(
    rf"(?P<sign>[-+−]?)(?P<before>{CURRENCY_SIGN})\s*(?P<amount>.+)"
    rf"|(?P<first>.+?)\s*(?P<after>{CURRENCY_SIGN}|{_CURRENCY_AFTER})"
)


def _pattern(mark: str, grouped: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:{grouped}\d{{3}})+|\d+|(?=[{mark}]\d)"
    return re.compile(rf"([-+−–]?)({whole})(?:[{mark}](\d*))?([eE][-+]?\d{{1,4}})?")


_CONVENTIONS = {
    "point": _pattern(".", rf"(?:,\d\d)*[,{_SPACES}]"),  # India groups by twos above the thousands
    "comma": _pattern(",", rf"[.{_SPACES}]"),
}


def _without_currency(text: str) -> tuple[str, str | None]:
    """The amount and the currency of text such as $2.00, 1,50 € or ($5)."""
    bracketed = text.startswith("(") and text.endswith(")")
    money = _MONEY.fullmatch(text[1:-1] if bracketed else text)
    if money is None:
        return text, None
    amount = money["first"] or money["sign"] + money["amount"]
    return ("-" if bracketed else "") + amount.removesuffix(",-"), money["before"] or money["after"]


def _reading(text: str, convention: str) -> Exact | None:
    if len(text) > 80:
        return None
    if text.isdecimal():
        return int(text)
    pattern = _CONVENTIONS["point" if isinstance(text, Typed) else convention]
    match = pattern.fullmatch(text)
    if match is None:
        amount = _without_currency(text.translate(_FULL_WIDTH))[0]
        if amount in DASHES:
            return 0
        if (match := pattern.fullmatch(amount)) is None:
            return None
    sign, whole, fraction, exponent = match.groups("")
    digits = whole if whole.isdecimal() else re.sub(r"\D", "", whole)
    value = Decimal(f"{'-' if sign.strip('+') else ''}{digits or 0}.{fraction}{exponent}")
    return int(value) if value.adjusted() < 19 and value == int(value) else value


@lru_cache(maxsize=4096)
def _is_number(text: str) -> bool:
    return any(_reading(text, convention) is not None for convention in _CONVENTIONS)


def is_number(text: str) -> bool:
    """Whether a cell can be read as a number. Blanks and dashes can: they are zero."""
    return len(text) <= 80 and _is_number(text)


def is_figure(text: str) -> bool:
    """Whether a cell holds a number that is written out, and not a blank or a dash."""
    return text not in DASHES and is_number(text)


def rough_values(texts: Sequence[str]) -> list[float] | None:
    """The cells' values by the first convention that reads them all, for telling what a column is."""
    for convention in _CONVENTIONS:
        values = [value for text in texts if (value := _reading(text, convention)) is not None]
        if len(values) == len(texts):
            return [float(value) for value in values]
    return None


def adds_up(total: str, parts: Sequence[str]) -> bool:
    """Whether a cell is the sum of others, by either decimal convention."""
    for convention in _CONVENTIONS:
        values = [
            float(value) for text in (total, *parts) if (value := _reading(text, convention)) is not None
        ]
        if len(values) > len(parts) and math.isclose(values[0], sum(values[1:]), rel_tol=1e-4):
            return True
    return False


def as_array(values: Sequence[Exact]) -> Array:
    """The values as int64 if all are whole, else as float64."""
    whole = all(isinstance(value, int) and abs(value) < 2**63 for value in values)
    if not whole and all(isinstance(value, int) for value in values):
        raise InputError("the amounts add up to a number that could overflow int64")
    return np.array(values, np.int64 if whole else np.float64)


class Numbers:
    """Gives each distinct text a code, then reads them all once every one has been seen.

    `place` says where a row and a column are, for messages.
    """

    def __init__(
        self,
        place: Callable[[int, int], Place],
        decimal: str | None,
        delimiter: str | None,
        quiet: bool = False,
    ) -> None:
        self._place, self._decimal, self._delimiter, self._quiet = place, decimal, delimiter, quiet
        self._codes: dict[str, int] = {"": 0}
        self._cells = [(0, 0)]  # where each text was first seen

    @classmethod
    def of(cls, table: Sheet) -> "Numbers":
        """A reader for the numbers in one table."""
        return cls(table.place, table.decimal, table.delimiter, table.quiet)

    def code(self, text: str, row: int, column: int) -> int:
        """The code of a cell's text. A blank's is 0."""
        code = self._codes.setdefault(text, len(self._cells))
        if code == len(self._cells):
            self._cells.append((row, column))
        return code

    def codes(self, texts: Sequence[str], row: int, columns: Iterable[int]) -> list[int]:
        """The codes of several cells in one row."""
        try:
            return list(map(self._codes.__getitem__, texts))
        except KeyError:
            return [self.code(text, row, column) for text, column in zip(texts, columns, strict=False)]

    def values(self, any_size: bool = False) -> list[Exact]:
        """The value of each code. One too large to compute with is refused, unless `any_size` is set."""
        convention, values = self._decimal or self._convention(), []
        for text, cell in zip(self._codes, self._cells, strict=True):
            value = _reading(text, convention)
            if value is None:
                raise FileError(self._place(*cell), _why_not(text, convention))
            too_large = abs(value) >= 2**62 if isinstance(value, int) else value.adjusted() >= 100
            if too_large and not any_size:
                raise FileError(self._place(*cell), f"{text} is too large; a cost could overflow int64")
            values.append(value)
        self._require_one_currency()
        return values

    def array(self, codes: object) -> Array:
        """An array of codes, with each replaced by its value."""
        return as_array(self.values())[np.asarray(codes, np.int32)]

    def _require_one_currency(self) -> None:
        first = None
        for text, cell in zip(self._codes, self._cells, strict=True):
            if text[:1].isdecimal() and text[-1:].isdecimal():
                continue
            currency = _without_currency(text)[1]
            first = first or currency
            if currency not in (None, first):
                cause = f"{text} is in another currency than the numbers in {first}; convert them to one"
                raise FileError(self._place(*cell), cause)

    def _convention(self) -> str:
        """The decimal mark of the first cell that reads only one way, or else the delimiter's usual one."""
        doubtful = None
        for text, cell in zip(self._codes, self._cells, strict=True):
            if ("," in text or "." in text) and not isinstance(text, Typed):
                readings = {name: _reading(text, name) for name in _CONVENTIONS}
                readable = [name for name, value in readings.items() if value is not None]
                if len(readable) == 1:
                    return readable[0]
                if doubtful is None and readings["point"] != readings["comma"]:
                    doubtful = text, self._place(*cell)
        if doubtful is None or self._delimiter == ",":
            return "point"
        text, place = doubtful
        if self._delimiter == " " and "." in text:
            return "point"
        if self._delimiter == ";" and "," in text:
            if not self._quiet:
                warn(place, f"read {text} with a decimal comma; if not, use --decimal point")
            return "comma"
        either = " or ".join(str(_reading(text, name)) for name in _CONVENTIONS)
        raise FileError(place, f"{text} could be {either}; say which with --decimal point or --decimal comma")


def _why_not(text: str, convention: str) -> str:
    if is_number(text):
        return f"{text} does not fit the decimal {convention} of the other numbers; see --decimal"
    if text.startswith("="):  # a formula in a text file
        text = Uncalculated(text)
    if re.fullmatch(r"[-+]?(nan|inf|infinity|∞)", text.lower()):
        return f"{text!r} is not a finite number"
    return why_spoiled(text) or f"{text[:40]!r} is not a number"
