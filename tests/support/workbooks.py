"""Workbooks written byte by byte, with what no library at hand will write."""

import io
import struct
import zipfile

from tests.unit.reading.books import ods_bytes, workbook_bytes

MOVES = [["from", "to", "amount"], ["Kiln", "Glaze", 30], ["Glaze", "Crate", 20]]
_END_OF_CHAIN, _FREE, _TABLE_SECTOR, _SECTOR = -2, -1, -3, 4096


def edited(content, part, old, new):
    """A zipped workbook with some bytes replaced in one of its parts."""
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as given,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as changed,
    ):
        assert old in given.read(part)
        for name in given.namelist():
            changed.writestr(name, given.read(name).replace(old, new) if name == part else given.read(name))
    return file.getvalue()


def record(kind, data=b""):
    """A record of an .xls file."""
    return struct.pack("<HH", kind, len(data)) + data


def xls_formula(row, column, result=b"\x03\0\0\0\0\0\xff\xff", terms=1):
    """The formula 1+1+...; by default with the blank result that programs save when they cannot calculate."""
    tokens = b"\x1e\x01\0" + b"\x1e\x01\0\x03" * terms
    return record(0x06, struct.pack("<HHH8sHIH", row, column, 0, result, 0, 0, len(tokens)) + tokens)


def xls_bytes(rows, more=b"", size=(1, 1)):
    """An .xls file of one sheet, with `more` records after those of its rows, and a stated size."""

    def begin(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def cell(y, x, value):
        if isinstance(value, str):
            return record(0x204, struct.pack("<HHHHB", y, x, 0, len(value), 1) + value.encode("utf-16-le"))
        return b"" if value is None else record(0x203, struct.pack("<HHHd", y, x, 0, value))

    def book(start):
        return begin(5) + record(0x85, struct.pack("<IBBBB", start, 0, 0, 1, 0) + b"S") + record(0x0A)

    cells = b"".join(cell(y, x, value) for y, row in enumerate(rows) for x, value in enumerate(row))
    sheet = begin(0x10) + record(0x200, struct.pack("<IIHHH", 0, size[0], 0, size[1], 0)) + cells + more
    return _container(book(len(book(0))) + sheet + record(0x0A))


def _container(stream):
    """A compound file: a header, the table of sectors, the directory and the one stream."""
    count = len(stream) // _SECTOR + 1
    tables = count // 1000 + 1
    chain = [*[_TABLE_SECTOR] * tables, _END_OF_CHAIN, *range(tables + 2, tables + count + 1), _END_OF_CHAIN]

    def entry(name, kind, child, start, size):
        label = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBBiii36xiQ", label, len(label), kind, 1, _FREE, _FREE, child, start, size)

    fields = 0x3E, 4, 0xFFFE, 12, 6, 1, tables, tables, 0, 4096, _END_OF_CHAIN, 0, _END_OF_CHAIN, 0
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack("<16x5H6x9i", *fields)
    header += struct.pack("<109i", *range(tables), *[_FREE] * (109 - tables))
    directory = entry("Root Entry", 5, 1, _END_OF_CHAIN, 0)
    directory += entry("Workbook", 2, _FREE, tables + 1, count * _SECTOR)
    return (
        header.ljust(_SECTOR, b"\0")
        + struct.pack(f"<{len(chain)}i", *chain).ljust(tables * _SECTOR, b"\xff")
        + directory.ljust(_SECTOR, b"\0")
        + stream.ljust(count * _SECTOR, b"\0")
    )


def _formatted_xlsx(rows):
    blank = '<row r="{0}"><c r="A{0}" s="0"/><c r="XFD{0}" s="0"/></row>'
    blanks = "".join(map(blank.format, range(4, 4 + rows))).encode()
    return edited(
        workbook_bytes(Flows=MOVES), "xl/worksheets/sheet1.xml", b"</sheetData>", blanks + b"</sheetData>"
    )


def _formatted_ods(rows):
    cell = b'<table:table-cell table:style-name="ce1" table:number-columns-repeated="16384"/>'
    blanks = b"<table:table-row>%s</table:table-row>" % cell * rows
    return edited(ods_bytes(Flows=MOVES), "content.xml", b"</table:table>", blanks + b"</table:table>")


def _formatted_xls(rows):
    blanks = b"".join(record(0x201, struct.pack("<HHH", 3 + k, 255, 0)) for k in range(rows))
    return xls_bytes(MOVES, blanks, size=(3 + rows, 256))


# For each format: what makes MOVES above so many formatted rows, and about the most rows that it can have.
FORMATTED = {
    "xlsx": (_formatted_xlsx, 10**6),
    "ods": (_formatted_ods, 10**6),
    "xls": (_formatted_xls, 65_000),
}


def sparse_ods_chart(size):
    """A chart in which each department sends 1 to the next."""
    gap = '<table:table-cell table:number-columns-repeated="{}"/>'
    names = [f"d{k}" for k in range(size)]
    rows = [[name, gap.format(k + 1), 1] for k, name in enumerate(names[:-1])]
    return ods_bytes(Flows=[[None, *names], *rows, [names[-1]]])
