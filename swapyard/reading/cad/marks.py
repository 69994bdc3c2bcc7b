"""How an exported drawing marks each department's lines with its name."""

import re

APPLICATION = "SWAPYARD"
TEXT_CODE = 1000


def escaped(name: str) -> str:
    r"""A name with each backslash that would begin a character's code, as in \U+0041, itself as a code."""
    return re.sub(r"\\(?=[UM]\+)", r"\\U+005C", name, flags=re.IGNORECASE)


def unescaped(name: str) -> str:
    return re.sub(r"\\U\+([0-9A-F]{4})", lambda code: chr(int(code[1], 16)), name, flags=re.IGNORECASE)
