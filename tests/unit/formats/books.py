"""Workbooks made for tests."""

import io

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
