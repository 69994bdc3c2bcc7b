"""A program that reads an .xls workbook from standard input, and prints its sheets as JSON.

It runs as a process of its own because calamine holds each sheet as a full rectangle, and ends the whole
process if a damaged or hostile file makes that too large.
"""

import io
import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

_MAX_MEMORY = 2**30


def _filled_rows(sheet: Any) -> Iterator[tuple[int, list[Any]]]:
    """The number of each row that holds anything, and its values up to the last."""
    for number, values in enumerate(sheet.to_python(skip_empty_area=False), 1):
        if values.count("") < len(values):
            while values[-1] == "":
                values.pop()
            yield number, values


def main() -> None:
    import python_calamine as calamine

    with suppress(ImportError, ValueError, OSError):  # not every system has this limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY, _MAX_MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = []
    for about in book.sheets_metadata:
        if about.typ == calamine.SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            sheets.append(
                {
                    "title": about.name,
                    "visible": about.visible == calamine.SheetVisibleEnum.Visible,
                    "rows": list(_filled_rows(sheet)),
                    "merges": sheet.merged_cell_ranges or [],
                }
            )
    sys.stdout.write(json.dumps(sheets, default=lambda date: {"date": str(date)}))


if __name__ == "__main__":
    main()
