"""Telling which encoding a text file was saved in."""

import codecs
import re
from collections.abc import Callable, Iterator

from .places import FileError, Place, warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("äöüßé", "àâæçéèêëîïôœùûü", "áéíñóúü", "ãõáàâçéêíóôú", "àèéìòù", "åäöæøé")
# A code page fits if all its letters are of one language. The first group in which any fits decides.
_ALPHABETS = (
    [("cp1252", letters) for letters in _WESTERN],
    [
        ("cp1254", "çğıöşüâî\u0307i"),
        ("cp1250", "ąćęłńóśźż"),
        ("cp1250", "áčďéěíňóřšťúůýž"),
        ("cp1250", "áéíóöőúüű"),
        ("cp1251", "абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґ"),
        ("cp1253", "αβγδεζηθικλμνξοπρςστυφχψωάέήίόύώϊϋ"),
    ],
    [("cp1252", "".join(_WESTERN))],
)
_SIGNS = "\xa0€£°×±·–—‘’“”…§µ²½ºª№"


def detect_encoding(name: str, chunks: Callable[[], Iterator[bytes]], stated: str | None) -> str:
    """A byte-order mark wins, then valid UTF-8, so that one `stated` code page can serve a mix of files."""
    first = next(chunks(), b"")
    for mark, encoding in _MARKS:
        if first.startswith(mark):
            return encoding
    even, odd = first[:4096:2].count(0), first[1:4096:2].count(0)
    if abs(even - odd) > min(len(first), 4096) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    decoder = codecs.getincrementaldecoder("utf-8")()
    chunk = b""
    try:
        for chunk in chunks():
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return stated or ("latin-1" if b"\0" in chunk else _code_page(name, chunk))
    return "utf-8"


def _code_page(name: str, chunk: bytes) -> str:
    words = [word for word in dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]+", chunk)) if not word.isascii()]
    sample, example = b" ".join(words[:500]), max(words[:20], key=len, default=b"")[:40]
    fitting: dict[str, str] = {}
    for group in _ALPHABETS:
        fitting = {sample.decode(page): page for page, letters in group if _fits(sample, page, letters)}
        if fitting:
            break
    if len(fitting) == 1:
        (page,) = fitting.values()
        warn(
            Place(name), f"read as {page}, giving {example.decode(page)!r}; if that is wrong, use --encoding"
        )
        return page
    pages = list(fitting.values()) or ["cp1252", "cp1251", "cp932"]
    readings = ", ".join(f"{example.decode(page, 'replace')!r} in {page}" for page in pages)
    raise FileError(
        Place(name), f"the text is not UTF-8 and its code page is unclear ({readings}); use --encoding"
    )


def _fits(sample: bytes, page: str, letters: str) -> bool:
    try:
        text = sample.decode(page)
    except UnicodeDecodeError:
        return False
    if not all(c.isascii() or c in _SIGNS or c.lower() in letters for c in text):
        return False
    words = re.findall(r"[^\W\d_]+", text)
    if page not in ("cp1251", "cp1253"):  # in Latin script, accents are a minority
        return not any(len(word) > 3 and not re.search("[A-Za-z]", word) for word in words)
    return all(
        (word.isupper() or word[1:] == word[1:].lower()) and not re.search("[A-Za-z]|ς.", word)
        for word in words
    )
