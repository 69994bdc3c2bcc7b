"""What `solve` returns."""

import os
from dataclasses import dataclass, field

from swapyard_db.connection.database import Database
from swapyard_db.queries.layout_queries import convergence
from swapyard_db.queries.records import RunStatus
from swapyard_db.queries.run_queries import latest_baseline
from swapyard_db.store.instances import load_instance
from swapyard_solver.assignment.instance import Instance
from swapyard_solver.errors import SwapyardError

from .formats.writing import export_layout
from .pictures import PlotData, render, save_picture
from .text import run_report


@dataclass(frozen=True, repr=False)
class Result(RunStatus):
    """A run and its best layout, with the fields of the command line's JSON."""

    _instance: Instance = field(compare=False)
    _plot_data: PlotData | None = field(compare=False)

    def __repr__(self) -> str:
        return run_report(self._instance, self)

    def _repr_svg_(self) -> str | None:
        return self._plot_data and render(self._plot_data, "svg").decode()

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Write the floor and the cost against time, as .svg or .png."""
        save_picture(self._found(), path)

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write the layout as .sln, .csv, .json or .xlsx."""
        export_layout(self._instance, self._found().layout, path)

    def _found(self) -> PlotData:
        if self._plot_data is None:
            raise SwapyardError(f"run {self.run} has found no layout")
        return self._plot_data


def plot_data_of(
    db: Database, instance: Instance, instance_id: int, layout: dict[str, str], run: int | None
) -> PlotData:
    """A layout with today's and the search's history, for one run or for all of the instance's."""
    today = latest_baseline(db, instance_id, run)
    history = convergence(db, instance_id, run)
    return PlotData(
        instance, instance.positions(layout), None if today is None else instance.positions(today), history
    )


def result_of(db: Database, status: RunStatus, instance: Instance | None = None) -> Result:
    instance = instance or load_instance(db, status.instance_id)
    data = (
        plot_data_of(db, instance, status.instance_id, status.layout, status.run) if status.layout else None
    )
    return Result(**vars(status), _instance=instance, _plot_data=data)
