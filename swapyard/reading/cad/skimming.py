"""Cutting what is not wanted from a DXF's text, since ezdxf takes as long over that as over the walls."""

from collections import Counter
from collections.abc import Callable
from functools import cache
from itertools import pairwise

# Only kinds that stand alone. A POLYLINE or an INSERT may own the entities after it.
_LINES = frozenset([b"LINE", b"LWPOLYLINE", b"ARC", b"CIRCLE", b"ELLIPSE", b"SPLINE"])
_NOTES = frozenset([b"TEXT", b"MTEXT", b"HATCH", b"POINT"])


def skimmed(content: bytes, is_wanted: Callable[[str], bool]) -> tuple[bytes, Counter[str]]:
    """The file without text, hatching and the lines of unwanted layers, and how many each layer lost."""
    lines, is_wanted = content.split(b"\n"), cache(is_wanted)
    codes = [code.strip() for code in lines[: len(lines) - 1 : 2]]  # each is followed by its value
    starts = [place for place, code in enumerate(codes) if code == b"0"]
    kept: list[bytes] = []
    cut: Counter[str] = Counter()
    section, kept_from = b"", 0
    for start, end in pairwise(starts):
        kind, its_codes = lines[2 * start + 1].strip(), codes[start:end]
        if kind == b"SECTION":
            section = lines[2 * start + 3].strip()
        if section != b"ENTITIES" or not (kind in _NOTES or (kind in _LINES and b"8" in its_codes)):
            continue
        if kind in _LINES:
            layer = lines[2 * (start + its_codes.index(b"8")) + 1].rstrip(b"\r")
            # ezdxf is left to decode unusual names, and to judge what may be on paper (67) or hidden (60).
            is_unusual = not layer.isascii() or b"\\" in layer or b"67" in its_codes or b"60" in its_codes
            if is_unusual or is_wanted(layer.decode()):
                continue
            cut[layer.decode()] += 1
        kept += lines[kept_from : 2 * start]
        kept_from = 2 * end
    return b"\n".join(kept + lines[kept_from:]), cut
