"""Opening a workbook of any kind, and choosing its sheet."""

import re
import zipfile

from swapyard_solver.plant.names import listing, name_key, suggestion

from .book import Book, reporting_damage
from .ods import OdsBook
from .places import Place
from .sheet import Sheet
from .source import MAX_BYTES, Source
from .xls import XlsBook
from .xlsx import XlsxBook

# How the name of a sheet begins if it is meant for a role.
_USUAL_NAMES = {
    "flows": r"flows?|from.?to|routings?",
    "sites": r"floor(?!\s*areas?)|plan|sites|distances?",
    "layout": r"layout|current|today",
    "ratings": r"rel\b|relation|ratings|closeness",
    "zones": r"zones|rules",
    "rules": r"rules|gaps|separations?",
    "placement": r"placement",
    "move costs": r"mov",
    "volumes": r"volumes?|demand|quantit",
    "unit costs": r"unit.?costs?|handling.?costs?",
    "machines": r"machines?( list| sizes)?( ?\(.*\))?$|maschinen$",
    "equipment": r"(handling )?equipment|vehicles?$|fleet",
    "areas": r"(floor |department |dept )?(areas?|sizes?)\b|departments?$|space",
}
_LIKELY_FLOWS = r".*\b(flows?|trips|moves|movements|routes|routings?|operations)\b"


def open_book(source: Source) -> Book:
    """The workbook, of the kind that its content shows. One that unpacks too large is refused."""
    with reporting_damage(source), source.binary() as file:
        if source.is_old_office_file:
            return XlsBook(source)
        with zipfile.ZipFile(file) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
                raise source.error(f"the workbook unpacks to more than the limit of {MAX_BYTES >> 20} MB")
            is_ods = "content.xml" in archive.namelist()
        return OdsBook(source) if is_ods else XlsxBook(source)


def sheet_names(source: Source) -> list[str]:
    """The visible sheets that hold anything. Other files than workbooks have none."""
    if not source.is_workbook:
        return []
    book = open_book(source)
    return [title for title in book.visible if book.width(title)]


def usual_role(title: str) -> str | None:
    """The role that a sheet's name suggests, such as "sites" for Floor."""
    key = name_key(title)
    if re.match(_LIKELY_FLOWS, key) and not re.search("cost|layout", key):
        return "flows"
    return next((role for role, names in _USUAL_NAMES.items() if re.match(names, key)), None)


def sheet_table(source: Source, role: str) -> Sheet:
    """The sheet asked for; else the only one that holds a table, or the one that is named for the role."""
    book = open_book(source)
    if not book.titles:
        raise source.error("the workbook has no sheets")
    title = _sheet_for(source, book, role) if source.sheet is None else _named(source, book, source.sheet)
    return book.sheet(title, Place(source.name, title if len(book.titles) > 1 else None))


def _named(source: Source, book: Book, asked: str) -> str:
    for title in book.titles:
        if name_key(title) == name_key(asked):
            return title
    hint = suggestion(asked, book.titles) or f"; it has {listing(book.titles)}"
    raise source.error(f"there is no sheet {asked!r}{hint}", tuple(book.visible))


def _sheet_for(source: Source, book: Book, role: str) -> str:
    widths = {title: book.width(title) for title in book.visible}
    filled = [title for title, width in widths.items() if width]
    tables = [title for title, width in widths.items() if width > 1]
    rankings = [
        [title for title in tables if re.match(_USUAL_NAMES[role], name_key(title))],
        [title for title in filled if usual_role(title) == role],
    ]
    if role == "flows":  # the sheet that is meant for nothing else, or failing that a REL chart
        rankings += [[title for title in tables if usual_role(title) == other] for other in (None, "ratings")]
    rankings += [tables, filled, book.titles[:1]]
    best = next(titles for titles in rankings if titles)
    if len(best) > 1:
        names = tables if len(tables) > 1 else best
        cause = f"it has several sheets ({listing(names)}); choose with --sheet, or as FILE#SHEET"
        raise source.error(cause, tuple(names))
    return best[0]
