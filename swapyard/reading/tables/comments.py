"""Comments in text files, as programmers write them."""

import re
from collections.abc import Iterable, Iterator

_WHOLE_LINE = re.compile(r"\s*//(?!/*[,;\t|])")  # but a floor plan may hatch its cells with //
_AFTER_NUMBER = re.compile(r"(?:^|[,;\t|]|^[-\d.\s]+\s)\s*-?\d[\d.]*(\s*(?:[,;]\s*)?//|\s+#\s*[^\W\d])")
_AFTER_TEXT = re.compile(r"(\s+//)[^,;\t|]*$")
_IN_JSON = re.compile(r'("(?:[^"\\]|\\.)*+")|//[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)


def without_comments(lines: Iterable[str]) -> Iterator[str]:
    """The lines of a table, less their comments. A line that is only a comment becomes blank.

    A name may hold //, so it begins a comment only at the start of a line or after a number, or at the
    end of a line once the file has had such a comment.
    """
    has_comments = False
    quotes = 0
    for line in lines:
        if "//" in line or " #" in line:
            start = _comment_start(line, has_comments)
            if start is not None and (quotes + line.count('"', 0, start)) % 2 == 0:
                line, has_comments = line[:start] + "\n", True
        quotes += line.count('"')
        yield line


def _comment_start(line: str, has_comments: bool) -> int | None:
    if _WHOLE_LINE.match(line):
        return 0
    found = _AFTER_NUMBER.search(line) or (_AFTER_TEXT.search(line) if has_comments else None)
    if found is None:
        return None
    # In "5,//,7" or "5,// Dock,Saw" the slashes are a cell's own, and so they are in a row of a floor plan.
    rest = line[found.start(1) :].strip()
    is_cell = rest[0] in ",;" and (rest[1:].strip() == "//" or re.search("[,;]", rest[1:]))
    is_plan = "//" not in rest and not re.search(r"[,;\t|]|^[-\d.\s]+$", line[: found.start(1)])
    return None if is_cell or is_plan else found.start(1) + (rest[0] in ",;")


def json_without_comments(text: str) -> str:
    """JSON with spaces in place of its comments, so that lines and columns keep their numbers."""
    return _IN_JSON.sub(lambda found: found[1] or re.sub(r"[^\n]", " ", found[0]), text)
