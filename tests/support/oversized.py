"""Files that are past the limits."""

import zipfile


def _bomb(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as sheet,
    ):
        for _ in range(256):
            sheet.write(b" " * 2**20)


def _sparse(path):
    with path.open("wb") as file:
        file.truncate(2**30)


def _text(content):
    return lambda path: path.write_text(content())


OVERSIZED = {
    "billion.dat": _text(lambda: "1000000000\n1 2 3\n"),
    "bomb.xlsx": _bomb,
    "gigabyte.csv": _sparse,
    "long.csv": _text(lambda: "from,to,flow\n" + "a,b,1\n" * 2_000_001),
    "wide.csv": _text(lambda: ("1," * 5000 + "1\n") * 500),
    "one-row.csv": _text(lambda: "1," * 2_000_000),
    "names.csv": _text(lambda: "from,to,flow\n" + "".join(f"a{k},b{k},1\n" for k in range(500_000))),
}
