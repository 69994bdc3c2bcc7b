"""The layouts that pages show, and the short references by which links name them."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from swapyard_db.connection.database import Database
from swapyard_db.queries import layout_queries, run_queries
from swapyard_db.queries.baselines import (
    baseline_of_layout,
    kept_titles,
    latest_name,
    latest_run_with_baseline,
)
from swapyard_db.queries.records import RunStatus, StoredLayout, difference
from swapyard_db.store.instances import NotFound, load_instance
from swapyard_solver.plant.matrices import Number
from swapyard_solver.problem import Layout, Problem
from swapyard_solver.registry import kind_of
from swapyard_worker.caches import Recent

from ..actions.layouts import Chosen, layout_of_run
from ..explaining import Explanation, explain
from ..explaining.sections import Section, intensity_chart, sections_of
from ..writing.kinds import writers_of
from ..writing.labels import cost_unit
from ..writing.scene.drawer import ON_A_PAGE, Drawer
from ..writing.scene.shapes import Scene

_REFERENCE = re.compile(
    r"layout-(\d{1,18})(?:-against-(\d{1,9}))?|run-(\d{1,9})(?:-point-(\d{1,9}))?|best|today", re.ASCII
)


class Version(NamedTuple):
    """A stored instance, ready to draw."""

    id: int
    instance: Problem
    drawer: Drawer

    @classmethod
    def of(cls, instance_id: int, instance: Problem) -> Self:
        return cls(instance_id, instance, writers_of(instance).drawer(instance, ON_A_PAGE))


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
    given_name: str | None = None  # a plant that is solved again can be given another name

    @property
    def name(self) -> str:
        return self.given_name or self.version.instance.name

    @property
    def title_in_a_sentence(self) -> str:
        return self.title[:1].lower() + self.title[1:]

    def renamed(self, instance: Problem) -> Problem:
        """An instance of this plant under this view's name, for storing or writing out."""
        if instance.name == self.name:
            return instance
        renamed = instance.from_stored(instance.stored_form()._replace(name=self.name))
        renamed.annotations = instance.annotations
        return renamed

    @property
    def drawer(self) -> Drawer:
        return self.version.drawer

    @property
    def chosen(self) -> Chosen:
        today = None if self.today is None else self.today.layout
        return Chosen(self.renamed(self.version.instance), self.version.id, self.layout, today=today)

    @property
    def explanation(self) -> Explanation:
        return explain(self.chosen.instance, self.layout, self.chosen.today)

    def explained(self) -> tuple[list[Section], Scene]:
        """The explanation's sections and its chart."""
        why = self.explanation
        return list(sections_of(self.version.instance, why)), intensity_chart(why)

    @property
    def cost_unit(self) -> str:
        """What its cost is counted in."""
        problem = self.version.instance
        return cost_unit(problem) or (
            "flow times distance" if problem.plain is problem else "of the equipment"
        )

    @cached_property
    def _scores(self) -> tuple[Number, Number | None]:
        return self.version.instance.measure(self.layout)

    @property
    def cost(self) -> Number:
        return self._scores[0]

    @property
    def closeness(self) -> Number | None:
        return self._scores[1]

    def scene(self, moved: Collection[int] = (), pinned: Collection[int] | None = None) -> Scene:
        return self.drawer.draw(self.layout, moved, pinned)

    @cached_property
    def places(self) -> dict[str, str]:
        return dict(zip(self.version.instance.departments, self.drawer.places(self.layout), strict=True))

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
        return self._recent.get(
            instance_id, lambda: Version.of(instance_id, load_instance(self._db, instance_id))
        )

    def find(self, instance_id: int, reference: str) -> LayoutView:
        """From `best`, `today`, `layout-12`, `run-7` or `run-7-point-3`.

        `layout-12-against-7` is layout 12 beside the today's layout that run 7 was given.
        """
        parts = _REFERENCE.fullmatch(reference)
        if parts is None:
            raise NotFound(f"there is no layout {reference[:40]!r}")
        layout_id, against, run_id, point = (int(part) if part else None for part in parts.groups())
        if reference == "today":
            found = self._today(self.version(instance_id), run_queries.latest_baseline(self._db, instance_id))
        elif run_id is not None:
            found = self.of_run(run_queries.run_statuses(self._db, [run_id])[0], point)
        elif layout_id is not None:
            found = self.of_record(layout_queries.stored_layouts(self._db, [layout_id])[0], against)
        else:
            found = self.of_best(layout_queries.best_layouts(self._db, [instance_id])[0])
        if found is None or found.version.id != instance_id:
            raise NotFound(f"{self.version(instance_id).instance.name} has no such layout")
        return found

    def of_run(self, run: RunStatus, point: int | None = None) -> LayoutView:
        version = self.version(run.instance_id)
        layout = layout_of_run(version.instance, run, point).layout
        today = self._today(version, run_queries.latest_baseline(self._db, version.id, run.run))
        title, reference = f"Best of run {run.run}", f"run-{run.run}"
        if point is not None:
            title, reference = f"Point {point} of run {run.run}", f"{reference}-point-{point}"
        return LayoutView(version, layout, title, reference, today, run.instance)

    def of_record(self, record: StoredLayout, against: int | None = None) -> LayoutView:
        """A stored layout beside today's as it was then, or as the run `against` was given it."""
        if record.id is None:
            raise NotFound(f"{record.instance} has no layout yet")
        version = self.version(record.instance_id)
        layout = kind_of(version.instance).layout_of(version.instance, record.as_dict())
        title, reference = f"{'Layout' if record.run else 'Kept layout'} {record.id}", f"layout-{record.id}"
        if not record.run and (titles := kept_titles(self._db, [record.id])):
            title = f"Kept layout “{titles[record.id]}”"
        today = baseline_of_layout(self._db, record.id)
        if against is not None:
            asked = run_queries.latest_baseline(self._db, version.id, against)
            if asked not in (None, today):
                today, reference = asked, f"{reference}-against-{against}"
        name = latest_name(self._db, version.id)
        return LayoutView(version, layout, title, reference, self._today(version, today), name)

    def of_best(self, best: StoredLayout) -> LayoutView:
        """A run's layout is shown beside the latest today's layout. A kept one stays beside its own."""
        against = latest_run_with_baseline(self._db, best.instance_id) if best.run else None
        return replace(self.of_record(best, against), title="Best layout")

    def _today(self, version: Version, layout: Layout | None) -> LayoutView | None:
        if layout is None:
            return None
        return LayoutView(version, layout, "Today", "today", given_name=latest_name(self._db, version.id))
