"""Matching the names of departments and sites the way people type them."""

import difflib
import unicodedata
from collections.abc import Iterable

from ..errors import InputError


def tidy(name: object) -> str:
    """One spelling for display: composed accents, single spaces, no control characters."""
    text = " ".join(unicodedata.normalize("NFC", str(name)).split())
    if text.isprintable():
        return text
    return "".join(c for c in text if unicodedata.category(c) not in ("Cc", "Cs") and c not in "\ufeff\u200b")


def name_key(name: object) -> str:
    """What two spellings of one name share. Turkish dotted and dotless i fold like any other."""
    return unicodedata.normalize("NFKC", tidy(name)).casefold().replace("i\u0307", "i").replace("ı", "i")


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message that offers the nearest known name, or nothing if none is near."""
    spellings = {name_key(other): other for other in known}
    nearest = difflib.get_close_matches(name_key(name), spellings, n=1, cutoff=0.5)
    return f"; did you mean {spellings[nearest[0]]!r}?" if nearest else ""


def listing(names: Iterable[str], most: int = 8) -> str:
    """Names parted by commas, of which those past `most` are only counted."""
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


class Names(tuple[str, ...]):
    """Distinct names in order, found regardless of case and stray spaces."""

    kind: str
    _positions: dict[str, int]

    def __new__(cls, names: Iterable[object], kind: str = "name") -> "Names":
        self = super().__new__(cls, map(tidy, names))
        self.kind, self._positions = kind, {}
        for position, name in enumerate(self):
            if not name:
                raise InputError(f"{kind} {position + 1} has no name")
            if self._positions.setdefault(name_key(name), position) != position:
                raise InputError(f"duplicate {kind} {name!r}")
        return self

    @classmethod
    def of(cls, names: Iterable[object] | None, count: int, kind: str) -> "Names":
        """`count` names, which are 1, 2, 3... when none are given."""
        self = cls(range(1, count + 1) if names is None else names, kind)
        if len(self) != count:
            raise InputError(f"{len(self)} names were given for {count} {kind}s")
        return self

    def has(self, name: object) -> bool:
        """Whether a name is one of these."""
        return name_key(name) in self._positions

    def find(self, name: object) -> int:
        """A name's zero-based position. An unknown name is an error that offers the nearest."""
        position = self._positions.get(name_key(name))
        if position is None:
            raise InputError(f"unknown {self.kind} {tidy(name)!r}{suggestion(tidy(name), self)}")
        return position
