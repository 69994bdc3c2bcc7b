"""How each kind of problem is written. The module here that is named for a kind declares its WRITERS."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from swapyard_solver.problem import Layout, Problem

from .scene.drawer import Drawer, Room


@dataclass(frozen=True)
class Writers:
    """What the commands, Python and the pages need in order to show one kind's layouts."""

    as_text: Callable[[Any, Layout], str]
    files: Mapping[str, Callable[[Any, Layout], bytes]]  # by the ending of the file's name
    drawer: Callable[[Any, Room], Drawer]
    add_sheets: Callable[[Any, Layout, Any], None]  # to a workbook, those that show the layout


def writers_of(problem: Problem) -> Writers:
    declared = import_module(f".{problem.kind}", __package__).WRITERS
    return declared if isinstance(declared, Writers) else declared(problem)
