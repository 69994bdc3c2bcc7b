"""The command that reads the same plant as a draft."""

import shlex

from ...options import flag
from ...reading.tables.source import NamedBytes
from ..safety.uploads import Form


def command_for(fields: Form) -> str:
    """The command for a draft's fields, quoted for a POSIX shell in the folder that holds the files."""
    words = ["swapyard", "solve", *map(_path, fields.files("flows"))]
    for name, given in fields.items:
        value = _path(given) if isinstance(given, NamedBytes) else given.strip()
        if value and name != "flows":
            words += [f"{flag(name)}={value}"] if value.startswith("-") else [flag(name), value]
    return shlex.join(words)


def _path(file: NamedBytes) -> str:
    name = f"./{file.name}" if file.name.startswith("-") else file.name  # or it would be taken for a flag
    return f"{name}#{file.part}" if file.part else name
