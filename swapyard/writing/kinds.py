"""How each kind of problem is written. The module here that is named for a kind declares its WRITERS."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Protocol

from swapyard_solver.problem import Layout, Problem


class FloorView(Protocol):
    """Draws one problem's layouts on Matplotlib axes."""

    inches: tuple[float, float]
    has_axes: bool  # and so needs room for their labels

    def draw(self, axes: Any, layout: Any) -> None: ...


@dataclass(frozen=True)
class Writers:
    """What the commands, Python and the pages need in order to show one kind's layouts."""

    as_text: Callable[[Any, Layout], str]
    files: Mapping[str, Callable[[Any, Layout], bytes]]  # by the ending of the file's name
    floor_view: Callable[[Any], FloorView]


def writers_of(problem: Problem) -> Writers:
    return import_module(f".{problem.kind}", __package__).WRITERS
