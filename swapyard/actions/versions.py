"""Saying how two versions of a plant differ. Departments and sites are matched by name."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np

from swapyard_solver.areas.instance import METRICS
from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.names import listing
from swapyard_solver.problem import Problem, StoredForm

_MOST_PHRASES = 4  # about one kind of change


def differences(version: Problem, other: Problem) -> list[str]:
    """What `version` has that `other` does not, as short phrases."""
    if version.kind != other.kind:
        return [f"it has {version.kind}, not {other.kind}"]
    ours, theirs = version.stored_form(), other.stored_form()
    found = [
        *_added_and_lacking(ours.departments, theirs.departments, ""),
        *_added_and_lacking(ours.site_names, theirs.site_names, "site "),
    ]
    own_rules, other_rules = ([str(rule) for rule in problem.rules] for problem in (version, other))
    found += _added_and_lacking(own_rules, other_rules, "the rule ")
    if ours.objective != theirs.objective:
        found.append(f"its goal is {ours.objective}")
    for name in dict.fromkeys([*ours.arrays, *theirs.arrays]):
        if name in _DESCRIBERS:
            phrases = list(islice(_DESCRIBERS[name](ours, theirs), _MOST_PHRASES + 1))
            found += phrases[:_MOST_PHRASES] + ["and more such changes"] * (len(phrases) > _MOST_PHRASES)
        elif name != "rules" and not _same(ours.arrays.get(name), theirs.arrays.get(name)):
            found.append(_OTHER_CHANGES.get(name, f"the {name.replace('_', ' ')} differ"))
    return list(dict.fromkeys(found)) or ["the departments or sites are in another order"]


def _same(first: Array | None, second: Array | None) -> bool:
    return first is second if first is None or second is None else np.array_equal(first, second)


def _added_and_lacking(ours: Sequence[str], theirs: Sequence[str], noun: str) -> Iterator[str]:
    for verb, these, those in (("adds", ours, set(theirs)), ("lacks", theirs, set(ours))):
        if names := [name for name in these if name not in those]:
            yield f"{verb} {noun}{listing(names)}"


def _in_common(ours: Sequence[str], theirs: Sequence[str]) -> tuple[list[str], list[int], list[int]]:
    """The names that both have, and their positions in each."""
    position = {name: index for index, name in enumerate(theirs)}
    own = [index for index, name in enumerate(ours) if name in position]
    names = [ours[index] for index in own]
    return names, own, [position[name] for name in names]


def _figure(value: float) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _aligned(
    key: str, ours: StoredForm, theirs: StoredForm, axes: tuple[str, str], default: int
) -> tuple[list[str], list[str], Array, Array]:
    """The names of the rows and columns that both versions of a matrix have, and those parts of each."""
    rows, columns = (_in_common(getattr(ours, axis), getattr(theirs, axis)) for axis in axes)

    def part(form: StoredForm, down: list[int], across: list[int]) -> Array:
        if key not in form.arrays:
            return np.full((len(down), len(across)), default)
        matrix = form.arrays[key]
        return (matrix + matrix.T if key == "ratings" else matrix)[np.ix_(down, across)]

    return rows[0], columns[0], part(ours, rows[1], columns[1]), part(theirs, rows[2], columns[2])


Describer = Callable[[StoredForm, StoredForm], Iterator[str]]


def _matrix_changes(key: str, axes: tuple[str, str], plural: str, entry: str) -> Describer:
    """Counts the entries that differ, and names the one that differs most."""

    def describe(ours: StoredForm, theirs: StoredForm) -> Iterator[str]:
        rows, columns, new, old = _aligned(key, ours, theirs, axes, 0)
        changed = np.triu(new != old) if key == "ratings" else new != old
        if count := np.count_nonzero(changed):
            i, j = np.unravel_index(
                np.where(changed, np.abs(new.astype(float) - old), -1).argmax(), new.shape
            )
            largest = f"{entry.format(rows[i], columns[j])} is {_figure(new[i, j])}, not {_figure(old[i, j])}"
            yield largest if count == 1 else f"{count:,} {plural} differ ({largest})"

    return describe


def _allowed_sites(ours: StoredForm, theirs: StoredForm) -> Iterator[str]:
    departments, sites, new, old = _aligned("allowed", ours, theirs, ("departments", "site_names"), 1)
    names = np.array(sites, object)
    for department, now, before in zip(departments, new.astype(bool), old.astype(bool), strict=True):
        if (now == before).all():
            continue
        if now.sum() == 1:
            yield f"{department} is fixed on {names[now][0]}"
        elif now.all() and before.sum() == 1:
            yield f"{department} is not fixed on {names[before][0]}"
        else:
            for words, changed in (("may not use", before & ~now), ("may also use", now & ~before)):
                if changed.any():
                    yield f"{department} {words} {listing(names[changed])}"


def _region_changes(key: str, added: str, removed: str, moved: str) -> Describer:
    """For a table with a row for each rectangle, which begins with its department's position."""

    def describe(ours: StoredForm, theirs: StoredForm) -> Iterator[str]:
        tables = [form.arrays.get(key, np.empty((0, 5))) for form in (ours, theirs)]
        for name, *positions in zip(*_in_common(ours.departments, theirs.departments), strict=True):
            new, old = (table[table[:, 0] == at, 1:] for table, at in zip(tables, positions, strict=True))
            if not np.array_equal(new, old):
                yield f"{name} {moved if len(new) and len(old) else added if len(new) else removed}"

    return describe


def _shapes(ours: StoredForm, theirs: StoredForm) -> Iterator[str]:
    for name, own, other in zip(*_in_common(ours.departments, theirs.departments), strict=True):
        measures = ("area", "greatest aspect", "least width")
        values = ours.arrays["shapes"][own], theirs.arrays["shapes"][other]
        for measure, new, old in zip(measures, *values, strict=False):
            if new != old:
                new, old = (_figure(value) if 0 < value < np.inf else "free" for value in (new, old))
                yield f"the {measure} of {name} is {new}, not {old}"


def _floor_size(ours: StoredForm, theirs: StoredForm) -> Iterator[str]:
    new, old = (" × ".join(map(_figure, form.arrays["floor"][:2])) for form in (ours, theirs))
    if new != old:
        yield f"the floor is {new}, not {old}"


def _measures(ours: StoredForm, theirs: StoredForm) -> Iterator[str]:
    (metric, wall), (old_metric, old_wall) = (form.arrays["measures"][:2] for form in (ours, theirs))
    if metric != old_metric:
        yield f"distances are {METRICS[int(metric)]}, not {METRICS[int(old_metric)]}"
    if wall != old_wall:
        yield f"the least shared wall is {_figure(wall)}, not {_figure(old_wall)}"


_PAIRS = ("departments", "departments")
# By the name of the stored array.
_DESCRIBERS: dict[str, Describer] = {
    "flow": _matrix_changes("flow", _PAIRS, "flows", "{} to {}"),
    "ratings": _matrix_changes("ratings", _PAIRS, "ratings", "the rating of {} and {}"),
    "distance": _matrix_changes("distance", ("site_names",) * 2, "distances", "the distance from {} to {}"),
    "placement": _matrix_changes(
        "placement", ("departments", "site_names"), "placement or move costs", "the cost of {} on {}"
    ),
    "allowed": _allowed_sites,
    "fixed": _region_changes("fixed", "is fixed", "is not fixed", "is fixed in another place"),
    "barred": _region_changes(
        "barred", "is kept out of part of the floor", "may go anywhere", "is kept out of other places"
    ),
    "shapes": _shapes,
    "floor": _floor_size,
    "measures": _measures,
}
_OTHER_CHANGES = dict.fromkeys(("coordinates", "shape", "cells"), "the floor plan differs") | {
    "today": "moves are counted from another layout",
    "move_costs": "the costs of moving differ",
    "machines": "the machines differ",
    **dict.fromkeys(("equipment", "equipment_names", "equipment_permitted"), "the equipment differs"),
}
