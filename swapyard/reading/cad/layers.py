"""Which of a drawing's layers hold the floor, what is blocked, the aisles and today's departments."""

import re
from collections.abc import Collection, Mapping
from fnmatch import fnmatchcase
from typing import Any

from swapyard_solver.errors import InputError
from swapyard_solver.plant.names import listing

from ..tables.source import Source

ROLES = ("floor", "blocked", "aisles", "departments")
_OTHER_SPELLINGS = {"aisle": "aisles", "department": "departments", "walls": "floor", "columns": "blocked"}
_OWN_LAYERS = {"floor": "FLOOR", "blocked": "BLOCKED", "aisles": "AISLES"}
# Only for suggesting a --layers. A foreign drawing is never read on a guess.
_USUAL_NAMES = {
    "floor": r"wall|wand|wände|\bmur|outline|building|perimeter|hall",
    "blocked": r"\bcols?\b|column|pillar|st(ü|ue)tze|poteau|obstacle|blocked",
    "aisles": r"aisle|gangway|walkway|corridor|weg|allée",
}
_ANNOTATION = r"text|anno|dim|hatch|patt|iden"
_MOST_LISTED = 40

Layers = dict[str, list[str]]  # by role


def parse_layers(given: Any) -> Layers:
    """From text such as "floor=A-WALL,blocked=S-COLS,PITS", or from a mapping of roles."""
    if isinstance(given, Mapping):
        pairs = [
            (str(role), str(name))
            for role, names in given.items()
            for name in (names if isinstance(names, list | tuple | set) else [names])
        ]
    else:
        pairs = []
        text = ",".join(map(str, given)) if isinstance(given, list | tuple) else str(given or "")
        for part in filter(str.strip, re.split("[,;\n]", text)):  # DXF allows none of these in a name
            role, is_named, name = part.rpartition("=")
            if not is_named and not pairs:
                raise InputError(f"--layers must be as in floor=A-WALL,blocked=S-COLS, not {text[:80]!r}")
            pairs.append((role if is_named else pairs[-1][0], name))
    layers: Layers = {}
    for written, name in pairs:
        role = _OTHER_SPELLINGS.get(written.strip().lower(), written.strip().lower())
        if role not in ROLES:
            raise InputError(f"--layers has no role {written.strip()[:40]!r}; they are {', '.join(ROLES)}")
        if not name.strip():
            raise InputError(f"--layers names no layer for {role}")
        layers.setdefault(role, []).append(name.strip())
    return layers


def find_layers(asked: Layers, present: Mapping[str, int], source: Source) -> Layers:
    """The layers as the drawing spells them. Unless the floor's are named, Swapyard's own are taken."""
    found: Layers = {}
    for role, names in asked.items():
        for name in names:
            for part in [name] if _matching(name, present) else name.split("+"):
                if not (matches := _matching(part.strip(), present)):
                    raise source.error(f"no line is on a layer called {part!r}; {_listed(present)}")
                found.setdefault(role, []).extend(matches)
    if "floor" not in found:
        found = {role: its for role, own in _OWN_LAYERS.items() if (its := _matching(own, present))} | found
    return found


def may_be_read(asked: Layers, layer: str) -> bool:
    """Whether `find_layers` could choose a layer."""
    names = [name for its in asked.values() for name in its] + list(_OWN_LAYERS.values())
    return any(_matching(part.strip(), [layer]) for name in names for part in (name, *name.split("+")))


def advice_on_layers(present: Mapping[str, int]) -> str:
    """What to say of a drawing whose floor is on no known layer."""
    if not present:
        return "the drawing has no lines in its model space"
    guesses = {}
    for role, pattern in _USUAL_NAMES.items():
        for name in sorted(present, key=len):
            words = name.lower().replace("_", " ")
            if re.search(pattern, words) and not re.search(_ANNOTATION, words):
                guesses[role] = name
                break
    guesses = {"floor": max(present, key=present.__getitem__)} | guesses
    suggestion = ",".join(f"{role}={name}" for role, name in guesses.items())
    quoted = suggestion if re.fullmatch(r"[\w=,.+-]+", suggestion) else f"'{suggestion}'"
    return f"say which layer of this CAD drawing has the walls; {_listed(present)}. Try --layers {quoted}"


def _matching(name: str, present: Collection[str]) -> list[str]:
    """CAD ignores case in a layer's name. A * stands for any characters."""
    pattern = name.casefold().replace("[", "[[]")
    return [layer for layer in present if fnmatchcase(layer.casefold(), pattern)]


def _listed(present: Collection[str]) -> str:
    return f"the layers with lines are {listing(sorted(present), _MOST_LISTED) or 'none'}"
