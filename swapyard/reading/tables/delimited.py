"""Tables in text, whose cells are parted by commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from .cells import BLANKS
from .comments import without_comments
from .places import FileError, Place
from .rows import Row, bounded
from .sheet import HEAD_ROWS, Sheet
from .source import Source

_GUARDED = re.compile(r"""^'('*[=+\-@].*)$|^="(.*)"$""")


def delimited_table(source: Source) -> Sheet:
    """The table in a text file. The delimiter is the one that a sep= line declares, or the likeliest."""
    source.require_table_sized()
    declared = re.match(r'"?sep=([^"\n])"?[,;]*\n', source.opening, re.IGNORECASE)
    delimiter = declared[1] if declared else _likely_delimiter(source.opening)
    origin = Place(source.name)

    def rows() -> Iterator[Row]:
        number = 0
        with source.text() as text:
            # A table that was copied from Markdown comes between two lines of backticks.
            lines: Iterator[str]
            lines = ("" if line.startswith("```") else line.lstrip("\ufeff") for line in text)
            lines = without_comments(lines)
            records = (
                csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
                if delimiter != " "
                else map(str.split, lines)
            )
            try:
                for number, record in enumerate(records, 1):
                    if number > 1 or not declared:
                        yield bounded(origin, number, _unguarded([cell.strip(BLANKS) for cell in record]))
            except csv.Error:
                place = origin._replace(row=number + 1)
                raise FileError(place, "a cell never ends; is a quote unclosed?") from None

    return Sheet(origin, rows, delimiter, source.hints.decimal)


def _unguarded(cells: list[str]) -> list[str]:
    """Take off the apostrophe or ="..." that keeps a spreadsheet from running or changing a cell."""
    joined = "".join(cells)
    return [_GUARDED.sub(r"\1\2", cell) for cell in cells] if "'" in joined or "=" in joined else cells


def _likely_delimiter(opening: str) -> str:
    """The delimiter that gives most rows one length. A comma loses ties, as it may be a decimal mark."""
    lines = [line for line in without_comments(opening[:200_000].split("\n")) if line.strip()][:HEAD_ROWS]

    def evenness(delimiter: str) -> float:
        try:
            records = list(
                csv.reader(io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True)
            )
        except csv.Error:
            return 0
        lengths = Counter(len(record) for record in records if len(record) > 1)
        return max(lengths.values(), default=0) + lengths.total() / 2

    best = max("\t;|,", key=evenness)
    words = " ".join(lines).split()
    figures = sum(bool(re.fullmatch(r"[-\d.#]+", word)) for word in words)
    if len(words) > len(lines) and figures > len(words) / 2 and evenness(best) < len(lines) / 2:
        return " "
    return best if evenness(best) else ","
