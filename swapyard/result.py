"""What `solve` returns."""

import os
from dataclasses import dataclass, field

from swapyard_db.connection.database import Database
from swapyard_db.queries.records import RunStatus
from swapyard_db.store.instances import load_instance
from swapyard_solver.errors import SwapyardError
from swapyard_solver.problem import Problem

from .actions.layouts import Chosen, export, layout_of_run, plot_data
from .explaining import Explanation, explain
from .writing.pictures import PlotData, render, save_picture
from .writing.text import run_report


@dataclass(frozen=True, repr=False)
class Result(RunStatus):
    """A run and its best layout, with the command line's JSON keys as fields. A notebook draws it."""

    _instance: Problem = field(compare=False)
    _plot_data: PlotData | None = field(compare=False)

    def __repr__(self) -> str:
        return run_report(self._instance, self)

    def _repr_svg_(self) -> str | None:
        return self._plot_data and render(self._plot_data, "svg").decode()

    def plot(self, path: str | os.PathLike[str], *, point: int | None = None) -> None:
        """Draw the floor and the search, as .svg or .png. `point` chooses from the front, counting from 1."""
        if self._plot_data is None:
            raise SwapyardError(f"run {self.run} has found no layout")
        data = self._plot_data._replace(layout=layout_of_run(self._instance, self, point).layout)
        if data.front and point is not None:
            data = data._replace(front=data.front._replace(chosen=point))
        save_picture(data, path)

    def export(self, path: str | os.PathLike[str], *, point: int | None = None) -> None:
        """Write the layout as .csv, .json or .xlsx; sites also as .sln, and areas as .dxf.

        `point` chooses from the front, counting from 1.
        """
        export(self._chosen(point), path)

    def explain(self, *, point: int | None = None) -> Explanation:
        """What the layout saves on today's, by which moves, and how surely."""
        chosen = self._chosen(point)
        return explain(chosen.instance, chosen.layout, chosen.today)

    def _chosen(self, point: int | None) -> Chosen:
        today = None if self._plot_data is None else self._plot_data.today
        return layout_of_run(self._instance, self, point)._replace(today=today)


def result_of(db: Database, run: RunStatus, instance: Problem | None = None) -> Result:
    """A result holds all that it needs to draw itself, so it outlives its database."""
    instance = instance or load_instance(db, run.instance_id)
    data = None if run.cost is None else plot_data(db, layout_of_run(instance, run))
    return Result(**vars(run), _instance=instance, _plot_data=data)
