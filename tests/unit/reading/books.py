"""Workbooks made for tests."""

import io
import re
import zipfile

import openpyxl


def workbook_bytes(merged=(), **sheets):
    """An .xlsx file with these sheets of rows. The ranges in `merged` are merged on each."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def with_saved_results(content, result, awaits_calculation=True, count=0):
    """The same .xlsx file, as a program that cannot calculate saves it: with a made-up result."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as given, zipfile.ZipFile(file, "w") as changed:
        for name in given.namelist():
            part = re.sub(
                rb"</f><v ?/>|</f><v></v>", f"</f><v>{result}</v>".encode(), given.read(name), count=count
            )
            changed.writestr(name, part if awaits_calculation else part.replace(b'fullCalcOnLoad="1"', b""))
    return file.getvalue()


def ods_cell(value):
    """A cell of an .ods file, as LibreOffice writes it. Text that begins with < is taken as it stands."""
    if value is None:
        return "<table:table-cell/>"
    if str(value).startswith("<"):
        return value
    kind = (
        'office:value-type="string"'
        if isinstance(value, str)
        else f'office:value-type="float" office:value="{value}"'
    )
    return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"


def ods_bytes(repeats=1, **sheets):
    """An .ods file with these sheets of rows, each row being there `repeats` times."""
    opening = f'<table:table-row table:number-rows-repeated="{repeats}">'
    tables = "".join(
        f'<table:table table:name="{title}">'
        + "".join(f"{opening}{''.join(map(ods_cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for title, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "calcext", "manifest")
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}></manifest:manifest>")
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
    return file.getvalue()
