"""Scoring two layouts under the same plant, since costs under different flows say nothing of the layouts."""

from typing import NamedTuple

from swapyard_db.queries.records import difference
from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import Number
from swapyard_solver.registry import kind_of

from .layout_views import LayoutView, Version


class Score(NamedTuple):
    cost: Number
    closeness: Number | None
    fault: str | None  # a rule of the plant that the layout breaks


class Comparison(NamedTuple):
    """Both layouts under one version of the plant. A layout that does not fit it has no score."""

    version: Version
    left: Score | None
    right: Score | None

    @property
    def extra_cost(self) -> Number | None:
        """How much more the right one costs, if both have a score."""
        return difference(self.right.cost, self.left.cost) if self.left and self.right else None


def comparisons(left: LayoutView, right: LayoutView) -> list[Comparison]:
    """One for each version of the plant that the layouts belong to."""
    versions = {view.version.id: view.version for view in (left, right)}.values()
    return [Comparison(version, _score(left, version), _score(right, version)) for version in versions]


def _score(view: LayoutView, version: Version) -> Score | None:
    """Departments and sites are matched by name, as their order may differ between versions."""
    own, instance = view.version.instance, version.instance
    departments = set(instance.departments)
    if own.kind != instance.kind or not departments <= set(own.departments):
        return None
    places = {
        key: {name: place for name, place in value.items() if name in departments}
        for key, value in own.fields_of(view.layout).items()
        if isinstance(value, dict)
    }
    try:
        layout = kind_of(instance).layout_of(instance, places)
    except InputError:  # it uses a site that this version lacks
        return None
    fault = None
    try:
        instance.check(layout)
    except InputError as error:
        fault = str(error)
    cost, closeness = instance.measure(layout)
    return Score(cost, closeness, fault)
