"""Turning a stored value into a cell's text, and recognising dates, errors and uncalculated formulas."""

import datetime
import math
import re
from typing import Any

BLANKS = " \t\r\n\xa0\u2009\u202f\u3000\ufeff\u200b\x1a\0"
DASHES = frozenset(["", "-", "--", "---", "–", "—", "−", "‐"])

# A spreadsheet's errors, which each language spells its own way: #N/A, #NV, #REF!, #¡VALOR!, Err:502.
_ERROR = re.compile(
    r"#(N/[ADB]|NV|N\.A\.|Н/Д|YOK|SAKNAS|I/T|BRAK|N/D!|GETTING_DATA|[¡¿]?[^\W\d][\w/.]*[!?])|Err:\d{3}"
)
_DAY, _MONTH, _YEAR = r"(0?[1-9]|[12]\d|3[01])", r"(0?[1-9]|1[0-2])", r"(19|20)\d\d"
_MONTH_NAME = r"(jan|feb|fév|m[aä]r|mrz|a[pbv]r|ma[yi]|jun|jul|aug|ago|sep|o[ck]t|nov|d[eéi][cz]|ene)\.?"
_DATES = (
    rf"{_YEAR}[-/.]{_MONTH}[-/.]{_DAY}",
    rf"{_DAY}[-/.]{_DAY}[-/.]{_YEAR}",
    rf"{_DAY}(-|\. ?){_MONTH_NAME}(-\d{{2,4}})?",
)
_DATE = re.compile(rf"({'|'.join(_DATES)})([ T]\d\d?:\d\d.*)?", re.IGNORECASE)


class Typed(str):
    """A number that was stored as one, so that no decimal convention applies to it."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Typed) and str(self) == str(other)

    __hash__ = str.__hash__


class Date(str):
    """A date or a time that was stored as one."""


class Uncalculated(str):
    """A formula whose value was not saved with it."""


def cell_text(value: Any) -> str:
    """A stored value as text. NaN is a blank, as it is in pandas."""
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return str(int(value)) if value.is_integer() and abs(value) < 2**63 else Typed(float(value))
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Date(str(value).removesuffix(" 00:00:00"))
    return "" if value is None else str(value).strip(BLANKS)


def to_xlsx_text(text: str) -> str:
    """Text as .xlsx stores it. There _x0041_ stands for A, so an underscore that begins one is escaped."""
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)|[\0-\x08\x0b-\x1f]", lambda found: f"_x{ord(found[0]):04X}_", text)


def from_xlsx_text(text: str) -> str:
    """Undo `to_xlsx_text`. No program needs to escape a letter, so _x0041_ is left as it was typed."""
    if "_x" not in text:
        return text
    return re.sub(r"_x(005[Ff]|00[01][0-9A-Fa-f])_", lambda found: chr(int(found[1], 16)), text)


def why_spoiled(text: str) -> str | None:
    """Why a cell cannot be used, if it holds a date, an error or an uncalculated formula."""
    if isinstance(text, Uncalculated):
        formula = "this formula" if text == "=" else f"the formula {text[:40]!r}"
        return (
            f"{formula} was never calculated, so it has no saved value; "
            "open the file in a spreadsheet, recalculate it and save it"
        )
    if _ERROR.fullmatch(text):
        return f"the cell holds the error {text[:40]}; mend its formula"
    if isinstance(text, Date) or _DATE.fullmatch(text):
        return (
            f"the cell holds a date or time, {text[:40]}, which a spreadsheet makes of text such as 1-3-4; "
            "format the cell as text and type it again"
        )
    return None
