"""Units of length and area: finding them in headings and cells, and converting between them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from .headings import plain_words


@dataclass(frozen=True)
class Unit:
    """A unit of length. An area is in the square of one, so that a hectare is a square hectometre."""

    symbol: str
    plural: str
    metres: Decimal
    spellings: str  # a pattern
    is_metric: bool = True

    def named(self, power: int = 1) -> str:
        """The unit in words, such as "metres" or, with a power of 2, "square metres"."""
        return f"square {self.plural}" if power == 2 else self.plural

    def convert(self, value: int | Decimal, to: "Unit", power: int = 1) -> Decimal:
        """A length, or with a power of 2 an area, in another unit."""
        return value * self.metres**power / to.metres**power


_METRE = r"m[eèé]t(?:er|re|ro|ri)s?"
METRE = Unit("m", "metres", Decimal(1), rf"m|mtrs?|{_METRE}")
FOOT = Unit("ft", "feet", Decimal("0.3048"), r"ft|feet|foot|footage|['’′]", is_metric=False)
_HECTOMETRE = Unit("hm", "hectometres", Decimal(100), "hm")
_ACRE_SIDE = Unit("acre side", "sides of an acre", Decimal("4046.8564224").sqrt(), "", is_metric=False)
_LENGTHS = (
    METRE,
    FOOT,
    Unit("mm", "millimetres", Decimal("0.001"), rf"mm|milli{_METRE}"),
    Unit("cm", "centimetres", Decimal("0.01"), rf"cm|[cz]enti{_METRE}"),
    Unit("dm", "decimetres", Decimal("0.1"), rf"dm|de[cz]i{_METRE}"),
    Unit("km", "kilometres", Decimal(1000), rf"km|kilo{_METRE}"),
    Unit("in", "inches", Decimal("0.0254"), r"in|inch|inches|[\"”″]", is_metric=False),
    Unit("yd", "yards", Decimal("0.9144"), r"yds?|yards?", is_metric=False),
)
_AREAS = {"qm|mq|㎡": METRE, "sf|sft|[gn]sf": FOOT, "ha|hectares?": _HECTOMETRE, "acres?": _ACRE_SIDE}


class StatedUnit(NamedTuple):
    """A unit as it was written. `power` is 1 for a length and 2 for an area."""

    unit: Unit
    power: int


def _squared(length: str) -> str:
    return rf"(?:{length}) ?(?:\^?2|²|sq|squared)|(?:sq|sqr|square) ?(?:{length})"


_SPELLINGS = {
    **{_squared(unit.spellings): StatedUnit(unit, 2) for unit in _LENGTHS},
    **{spellings: StatedUnit(unit, 2) for spellings, unit in _AREAS.items()},
    **{unit.spellings: StatedUnit(unit, 1) for unit in _LENGTHS},
}
AREA_UNIT = "|".join(pattern for pattern, stated in _SPELLINGS.items() if stated.power == 2)
_ANY_UNIT = "|".join(_SPELLINGS)
# For the patterns of a `Role`: what may follow a heading, as in "width mm", "width in mm" or "width/mm".
UNIT_SUFFIX = rf"(?:,? (?:in |en |per )?(?:{_ANY_UNIT}))?"


def unit_named(text: str) -> StatedUnit | None:
    """The unit that a text such as "mm", "[m²]", "in feet" or "Sq. ft." names, if it is nothing more."""
    words = re.sub("^(in|en) ", "", " ".join(re.sub(r"[.()\[\]]", " ", text[:40].lower()).split()))
    return next((stated for pattern, stated in _SPELLINGS.items() if re.fullmatch(pattern, words)), None)


def unit_in_heading(heading: str) -> StatedUnit | None:
    """The unit in a heading such as "Width (cm)", "w[mm]", "area_m2" or "Square feet needed"."""
    words = plain_words(heading)
    for bracketed in re.findall(r"[(\[]([^)\]]*)", words):
        for part in bracketed.split(","):
            if stated := unit_named(part):
                return stated
    found = re.search(rf"(?<!\w)({AREA_UNIT})(?!\w)", words) or re.search(rf"[ ,]({_ANY_UNIT})$", words)
    return unit_named(found[1]) if found else None


def split_quantity(text: str) -> list[tuple[str, StatedUnit | None]]:
    """A cell's number and its unit, if it has one. Feet and inches, as in 12' 6", are two such parts."""
    if len(text) > 80:
        return [(text, None)]
    mixed = re.fullmatch(r"(\d+) ?(?:ft\.?|['’′])[ -]*(\d[\d.,]*) ?(in\.?|[\"”″])", text, re.IGNORECASE)
    if mixed:
        return [(mixed[1], StatedUnit(FOOT, 1)), (mixed[2], unit_named(mixed[3]))]
    found = re.fullmatch(r"([-+]?[\d.,\s'’]*\d)\s*(\D.*)", text)
    stated = unit_named(found[2]) if found else None
    return [(found[1], stated)] if found and stated else [(text, None)]


def common_unit(units: Iterable[Unit]) -> Unit | None:
    """The unit to work in: the only one that was stated, or else feet if none is metric, or else metres."""
    distinct = set(units)
    if len(distinct) < 2 and distinct <= set(_LENGTHS):
        return next(iter(distinct), None)
    return METRE if any(unit.is_metric for unit in distinct) else FOOT
