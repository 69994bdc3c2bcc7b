"""The units of a drawing, by the codes that DXF has for them."""

from ..columns.units import unit_named

NO_UNITS = 0
_CODES = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6, "km": 7, "yd": 10, "dm": 14}
_METRES = {3: 1609.344, 13: 1e-6, 15: 10.0, 16: 100.0, 21: 1200 / 3937, 22: 100 / 3937}  # of rarer codes


def metres_in(label: str | None) -> float | None:
    """The length of the unit that a label such as "ft" names, if it names one."""
    stated = unit_named(label or "")
    return float(stated.unit.metres) if stated else None


def code_of(label: str | None) -> int:
    stated = unit_named(label or "")
    return _CODES.get(stated.unit.symbol, NO_UNITS) if stated else NO_UNITS


def metres_in_code(code: int) -> float | None:
    labels = {its: label for label, its in _CODES.items()}
    return metres_in(labels.get(code)) or _METRES.get(code)
