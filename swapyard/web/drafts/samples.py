"""Examples to start from, and templates to fill in."""

from pathlib import Path
from typing import NamedTuple

from ...reading.tables.source import NamedBytes
from ...writing.saving import add_sheet, as_xlsx, new_workbook
from .draft import Draft

# A wheel puts its copy of the repository's examples beside the packages.
_PACKAGED = Path(__file__).parents[3] / "swapyard_examples"
_FOLDER = _PACKAGED if _PACKAGED.is_dir() else _PACKAGED.with_name("examples")


class Example(NamedTuple):
    title: str
    about: str
    files: tuple[str, ...]
    settings: dict[str, str]

    def draft(self) -> Draft:
        """Just as if its files had been dropped."""
        draft = Draft(settings=dict(self.settings))
        draft.add_files([NamedBytes(name, (_FOLDER / name).read_bytes()) for name in self.files])
        return draft


EXAMPLES = {
    "machine-shop": Example(
        "Machine shop",
        "22 departments on an L-shaped floor, with today's layout to improve on.",
        ("machine-shop.xlsx", "machine-shop-floor.csv", "machine-shop-today.csv"),
        {"fix": "Dock=A1", "metric": "walking"},
    ),
    "furniture": Example(
        "Furniture works",
        "Departments of unequal area, drawn to scale on today's floor.",
        ("furniture.xlsx", "furniture-floor.csv", "furniture-today.csv"),
        {"cell": "5", "fix": "Dock=A1:B2"},
    ),
    "clinic": Example(
        "Clinic", "12 rooms, rated from A to X for how close they should be.", ("clinic.csv",), {}
    ),
}

_FLOWS: list[list] = [
    ["from", "to", "amount"],
    ["Receiving", "Cutting", 40],
    ["Cutting", "Welding", 25],
    ["Cutting", "Assembly", 15],
    ["Welding", "Painting", 25],
    ["Painting", "Assembly", 25],
    ["Assembly", "Shipping", 40],
]
_FLOWS_HELP = "Flows: a row for each pair of departments, with how much goes from one to the other."
_TEMPLATES: dict[str, dict[str, list[list]]] = {
    "sites": {
        "Flows": _FLOWS,
        "Floor": [[".", ".", ".", "#"], [".", ".", ".", "."]],
        "Layout": [["Receiving", "Painting", "Cutting", "#"], ["Assembly", ".", "Shipping", "Welding"]],
        "Read me": [
            [_FLOWS_HELP],
            ["Floor: a dot is a site for one department, # is blocked and + is an aisle. Optional."],
            ["Layout: the floor again, with each department where it stands today. Optional."],
        ],
    },
    "areas": {
        "Flows": _FLOWS,
        "Areas": [
            ["department", "area", "max aspect"],
            ["Receiving", 120, 3],
            ["Cutting", 200, 3],
            ["Welding", 150, 2],
            ["Painting", 90, 2],
            ["Assembly", 300, 3],
            ["Shipping", 120, 3],
        ],
        "Read me": [
            [_FLOWS_HELP],
            ["Areas: the floor that each needs, and at most how many times as long as wide it may be."],
            ["Give the floor's size on the page, in the same unit, as in 40x25."],
        ],
    },
}


def template(name: str) -> bytes:
    """A workbook that can be solved as it stands."""
    book = new_workbook()
    for title, rows in _TEMPLATES[name].items():
        add_sheet(
            book, title, rows, headed=title in ("Flows", "Areas"), width=110 if title == "Read me" else 16
        )
    return as_xlsx(book)
