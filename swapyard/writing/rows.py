"""Layouts of rows are written as those of other machines are. Their JSON also describes the aisle."""

from dataclasses import replace

from swapyard_solver.problem import Layout
from swapyard_solver.rows.problem import RowProblem

from . import machines
from .documents import machines_document
from .scene.rows import RowsDrawer


def _document(problem: RowProblem, layout: Layout) -> bytes:
    return machines_document(problem, layout, rows=problem.rows, aisle_width=problem.aisle_width).encode()


WRITERS = replace(machines.WRITERS, files={**machines.WRITERS.files, "json": _document}, drawer=RowsDrawer)
