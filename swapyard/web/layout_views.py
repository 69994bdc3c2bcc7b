"""The layouts that pages show, and the short references by which links name them."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from swapyard_db.connection.database import Database
from swapyard_db.queries import layout_queries, run_queries
from swapyard_db.queries.records import RunStatus, StoredLayout, difference
from swapyard_db.store.instances import NotFound, load_instance
from swapyard_solver.plant.matrices import Number
from swapyard_worker.caches import Recent

from ..actions.layouts import Chosen, layout_of_run
from ..kinds import Layout, kind_of
from .drawing import floor_of
from .drawing.shapes import Drawing, Floor

_REFERENCE = re.compile(r"(?:layout-(\d{1,18})|run-(\d{1,9})(?:-point-(\d{1,9}))?|best|today)", re.ASCII)


class Version(NamedTuple):
    """A stored instance, ready to draw."""

    id: int
    instance: Any
    floor: Floor


class Move(NamedTuple):
    department: int
    name: str
    before: str
    after: str


@dataclass(frozen=True)
class LayoutView:
    """A layout under a title. `reference` finds it again within its version."""

    version: Version
    layout: Layout
    title: str
    reference: str
    today: "LayoutView | None" = None

    @property
    def floor(self) -> Floor:
        return self.version.floor

    @property
    def chosen(self) -> Chosen:
        return Chosen(self.version.instance, self.version.id, self.layout)

    @cached_property
    def _scores(self) -> tuple[Number, Number | None]:
        return kind_of(self.version.instance).measure(self.version.instance, self.layout)

    @property
    def cost(self) -> Number:
        return self._scores[0]

    @property
    def closeness(self) -> Number | None:
        return self._scores[1]

    @property
    def drawing(self) -> Drawing:
        return self.floor.draw(self.layout)

    @cached_property
    def places(self) -> dict[str, str]:
        return dict(zip(self.version.instance.departments, self.floor.places(self.layout), strict=True))

    def saving_on(self, other: "LayoutView") -> Number:
        return difference(other.cost, self.cost)

    def moves_from(self, other: "LayoutView") -> list[Move]:
        """The departments that both layouts have, but in different places."""
        return [
            Move(department, name, other.places[name], place)
            for department, (name, place) in enumerate(self.places.items())
            if other.places.get(name, place) != place
        ]


class LayoutFinder:
    """Finds layouts to show. It caches recent instances, which is safe as they never change."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._recent = Recent[Version](lambda version: version.instance.size)

    def version(self, instance_id: int) -> Version:
        def load() -> Version:
            instance = load_instance(self._db, instance_id)
            return Version(instance_id, instance, floor_of(instance))

        return self._recent.get(instance_id, load)

    def find(self, instance_id: int, reference: str) -> LayoutView:
        """From `best`, `today`, `layout-12`, `run-7` or `run-7-point-3`."""
        parts = _REFERENCE.fullmatch(reference)
        if parts is None:
            raise NotFound(f"there is no layout {reference[:40]!r}")
        layout_id, run_id, point = (part and int(part) for part in parts.groups())
        if reference == "today":
            found = self._today(self.version(instance_id), None)
        elif isinstance(run_id, int):
            found = self.of_run(run_queries.run_statuses(self._db, [run_id])[0], point)
        elif isinstance(layout_id, int):
            found = self.of_record(layout_queries.stored_layouts(self._db, [layout_id])[0])
        else:
            found = self.of_best(layout_queries.best_layouts(self._db, [instance_id])[0])
        if found is None or found.version.id != instance_id:
            raise NotFound(f"{self.version(instance_id).instance.name} has no such layout")
        return found

    def of_run(self, run: RunStatus, point: Any = None) -> LayoutView:
        version = self.version(run.instance_id)
        layout, today = layout_of_run(version.instance, run, point).layout, self._today(version, run.run)
        if point is None:
            return LayoutView(version, layout, f"Best of run {run.run}", f"run-{run.run}", today)
        return LayoutView(
            version, layout, f"Point {point} of run {run.run}", f"run-{run.run}-point-{point}", today
        )

    def of_record(self, record: StoredLayout) -> LayoutView:
        if record.cost is None:
            raise NotFound(f"{record.instance} has no layout yet")
        version = self.version(record.instance_id)
        layout = kind_of(version.instance).layout_of(version.instance, record.as_dict())
        title = f"{'Layout' if record.run else 'Kept layout'} {record.id}"
        return LayoutView(version, layout, title, f"layout-{record.id}", self._today(version, None))

    def of_best(self, best: StoredLayout) -> LayoutView:
        return replace(self.of_record(best), title="Best layout")

    def _today(self, version: Version, run_id: int | None) -> LayoutView | None:
        layout = run_queries.latest_baseline(self._db, version.id, run_id)
        return None if layout is None else LayoutView(version, layout, "Today", "today")
