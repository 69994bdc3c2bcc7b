"""How each kind of problem is read, shown and written. A kind is a folder that declares KIND."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Protocol

from swapyard_solver.plant.matrices import Number

from .formats.inputs import Inputs

# A layout here is a list with an entry for each department, as the database holds it.
Layout = list


class FloorView(Protocol):
    """Draws one problem's layouts on Matplotlib axes."""

    inches: tuple[float, float]
    has_axes: bool  # and so needs room for their labels

    def draw(self, axes: Any, layout: Any) -> None: ...


@dataclass(frozen=True)
class Kind:
    """What the commands, Python and the pages need in order to handle one kind of problem."""

    # Whether flows and options, as the user gave them, describe this kind.
    claims: Callable[[Any, Inputs], bool]
    # The problem, and today's layout if there is one. Logs a line that says what was understood.
    read: Callable[[Any, Inputs], tuple[Any, Layout | None]]
    # The layout that the public JSON keys of a run, a record or a point of a front describe.
    layout_of: Callable[[Any, Mapping[str, Any]], Layout]
    # A layout's cost and closeness, even if it breaks a rule, as today's may.
    measure: Callable[[Any, Layout], tuple[Number, Number | None]]
    if_today_is_invalid: str  # what the search then does, as the end of a warning
    as_text: Callable[[Any, Layout], str]
    writers: Mapping[str, Callable[[Any, Any], bytes]]  # by the ending of the file's name
    floor_view: Callable[[Any], FloorView]
    # From ids and layouts, best first, the ids of up to so many that really differ.
    different_layouts: Callable[[Any, Iterable[tuple[int, Layout]], int], list[int]]
    lower_bound: Callable[[Any], Number] | None = None  # one that needs no search


# The first that claims an input reads it.
_FOLDERS = {"areas": ".areas", "sites": ".sites"}


def kind_named(name: str) -> Kind:
    return import_module(_FOLDERS[name], __package__).KIND


def kind_of(problem: Any) -> Kind:
    return kind_named(problem.kind)


def kind_claiming(flows: Any, inputs: Inputs) -> Kind:
    return next(kind for kind in map(kind_named, _FOLDERS) if kind.claims(flows, inputs))
