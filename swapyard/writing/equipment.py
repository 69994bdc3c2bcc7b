"""Layouts with equipment are written as their plain problem's are, with the fleet and its cost added."""

import json
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from swapyard_solver.equipment.problem import EquippedProblem
from swapyard_solver.problem import Layout
from swapyard_solver.registry import kind_of

from ..explaining.sections import fleet_table
from .documents import as_json_lines
from .kinds import Writers, writers_of
from .text import columns
from .workbooks import as_workbook


def writers_for(problem: EquippedProblem) -> Writers:
    """They depend on the plain problem's kind, which decides what files there can be."""
    plain = writers_of(problem.plain)

    def of_plain(write: Callable[..., Any]) -> Callable[..., Any]:
        return lambda equipped, layout, *more: write(equipped.plain, equipped.plain_layout(layout), *more)

    files = {ending: of_plain(write) for ending, write in plain.files.items() if ending != "sln"}
    return Writers(
        as_text=lambda equipped, layout: (
            f"{of_plain(plain.as_text)(equipped, layout)}\n\n{_fleet(equipped, layout)}"
        ),
        files=files | {"json": _document, "xlsx": as_workbook},
        drawer=lambda equipped, longest: _PlainDrawer(equipped, plain.drawer(equipped.plain, longest)),  # type: ignore[arg-type,return-value]
        add_sheets=of_plain(plain.add_sheets),
    )


def _fleet(problem: EquippedProblem, layout: Layout) -> str:
    return columns(fleet_table(problem, problem.with_fleet(layout)[-1]["equipment"]).as_cells())


def _document(problem: EquippedProblem, layout: Layout) -> bytes:
    plain, layout = problem.plain, problem.with_fleet(layout)
    document = json.loads(writers_of(plain).files["json"](plain, problem.plain_layout(layout)))
    plant = kind_of(problem).as_plant(problem)
    document |= {
        "cost": problem.cost(layout),
        "equipment": problem.fields_of(layout)["equipment"],
        "equipment_types": [
            {k: v for k, v in asdict(each).items() if k != "reach_cell"} for each in plant.equipment
        ],
        "carriers": [limit[:3] for limit in plant.carrier_limits] or None,
    }
    return as_json_lines(document).encode()


class _PlainDrawer:
    """The plain problem's drawer, which is given each layout without its fleet."""

    def __init__(self, problem: EquippedProblem, drawer: Any) -> None:
        self._problem, self._drawer = problem, drawer

    def __getattr__(self, name: str) -> Any:
        member = getattr(self._drawer, name)
        if not callable(member):
            return member
        plain = self._problem.plain_layout
        return lambda *given, **named: member(*map(plain, given), **{k: plain(v) for k, v in named.items()})


WRITERS = writers_for
