"""The currency and the period that a heading or a cell states."""

import re

from .headings import plain_words

_PERIODS = {
    "year": r"years?|yr|annual\w*|yearly|annum|p\.? ?a\.?|jahr\w*|jährlich|año|anual|annuel\w*",
    "month": r"months?|monthly|mo|monat\w*|mois|mes",
    "week": r"weeks?|weekly|wk|woche\w*|semaine|semana",
    "day": r"days?|daily|tag|täglich|jour|día",
    "shift": r"shifts?|schicht",
}
_CURRENCY = r"[$€£¥₹₺]|\b(EUR|USD|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|CZK|TRY|BRL|MXN)\b"


def period_in(heading: str) -> str | None:
    """Such as "year" for "Annual Qty", or "day" for "trips/day"."""
    words = plain_words(heading)
    return next(
        (period for period, said in _PERIODS.items() if re.search(rf"(?<!\w)({said})(?!\w)", words)), None
    )


def currency_in(text: str) -> str | None:
    found = re.search(_CURRENCY, text.replace("_", " "))
    return found and found[0]
