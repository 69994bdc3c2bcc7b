"""The units of equipment's numbers: speeds, times, lengths, prices by length, and percentages."""

import re
from decimal import Decimal
from typing import NamedTuple

from ..columns.units import METRE, Unit, unit_in_heading, unit_named

_MINUTES_IN = {
    r"s|secs?|seconds?": Decimal(1) / 60,
    r"mins?|minutes?": Decimal(1),
    r"h|hrs?|hours?": Decimal(60),
}
_TIME = "|".join(_MINUTES_IN)
_MILE = Unit("mi", "miles", Decimal("1609.344"), "mi", is_metric=False)
_SPEED_WORDS = {"fpm": "ft/min", "mpm": "m/min", "kph": "km/h", "kmh": "km/h", "mph": "mi/h", "fps": "ft/s"}


class Measure(NamedTuple):
    """A stated unit: `scale` times a length, to the power `power`."""

    words: str = ""
    scale: Decimal = Decimal(1)
    length: Unit | None = None
    power: int = 1

    def factor(self, to: Unit | None) -> Decimal:
        """What turns its numbers into the plant's unit of length, and into minutes."""
        ratio = 1 if self.length is None else self.length.metres / (to or METRE).metres
        return self.scale * Decimal(ratio) ** self.power


def measure_in(field: str, cell: str, heading: str) -> tuple[str, Measure]:
    """A cell's number, and the unit that follows it or else that its heading states."""
    parts = re.fullmatch(r"(.*\d)\s*([^\d]+)", cell)
    if parts and (own := _measure(field, parts[2].lower())):
        return parts[1], own
    return cell, _measure(field, heading.lower().replace("_", " ")) or Measure()


def _measure(field: str, text: str) -> Measure | None:
    if field == "empty" and re.search(r"%|percent", text):
        return Measure("percent", Decimal("0.01"))
    if field == "handling_time" and (time := re.search(rf"(?<![a-z])({_TIME})(?![a-z])", text)):
        return Measure(time[1], _minutes_in(time[1]))
    if field == "max_distance" and (stated := unit_named(text) or unit_in_heading(text)):
        return Measure(stated.unit.plural, length=stated.unit)
    if field == "cost_per_length":
        per = re.search(r"(?:/|per )\s*([a-z]+)\W*$", text)
        if per and (stated := unit_named(per[1])):
            return Measure(f"a price per {stated.unit.symbol}", length=stated.unit, power=-1)
    return _speed(text) if field == "speed" else None


def _speed(text: str) -> Measure | None:
    text = re.sub(r"\w+", lambda word: _SPEED_WORDS.get(word[0], word[0]), text)
    found = re.search(rf"([a-z]+)\s*(?:/| per | an? )\s*({_TIME})(?![a-z])", text)
    if found is None:
        return None
    stated = unit_named(found[1])
    length = _MILE if re.fullmatch("mi|miles?", found[1]) else stated and stated.unit
    return Measure(found[0], 1 / _minutes_in(found[2]), length)


def _minutes_in(word: str) -> Decimal:
    return next(minutes for spellings, minutes in _MINUTES_IN.items() if re.fullmatch(spellings, word))
