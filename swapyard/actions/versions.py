"""Saying how two versions of a plant differ."""

from collections.abc import Iterator

import numpy as np

from swapyard_solver.plant.names import listing
from swapyard_solver.problem import Problem, StoredForm

# Stored arrays whose names would not tell a planner what changed.
_WORDS = {
    "distance": "distances",
    "coordinates": "floor",
    "shape": "floor",
    "allowed": "rules",
    "placement": "placement or move costs",
}


def differences(version: Problem, other: Problem) -> list[str]:
    """What `version` has that `other` does not, as short phrases."""
    if version.kind != other.kind:
        return [f"it has {version.kind}, not {other.kind}"]
    ours, theirs = version.stored_form(), other.stored_form()
    found = [*_department_changes(ours, theirs), *_flow_changes(ours, theirs)]
    if ours.objective != theirs.objective:
        found.append(f"its goal is {ours.objective}")
    names = dict.fromkeys([*ours.arrays, *theirs.arrays])
    changed = [_WORDS.get(name, name.replace("_", " ")) for name in names if _differs(name, ours, theirs)]
    if list(ours.site_names) != list(theirs.site_names):
        changed.append("floor")
    if changed:
        found.append(f"different {listing(dict.fromkeys(changed))}")
    return found or ["the departments are in another order"]


def _differs(name: str, ours: StoredForm, theirs: StoredForm) -> bool:
    if name == "flow":
        return False  # told in more detail
    if name not in ours.arrays or name not in theirs.arrays:
        return True
    return not np.array_equal(ours.arrays[name], theirs.arrays[name])


def _department_changes(ours: StoredForm, theirs: StoredForm) -> Iterator[str]:
    for verb, these, those in (("adds", ours, theirs), ("lacks", theirs, ours)):
        known = set(those.departments)
        if names := [name for name in these.departments if name not in known]:
            yield f"{verb} {listing(names)}"


def _flow_changes(ours: StoredForm, theirs: StoredForm) -> Iterator[str]:
    """Between the departments that both versions have."""
    their_row = {name: row for row, name in enumerate(theirs.departments)}
    rows = [row for row, name in enumerate(ours.departments) if name in their_row]
    names = [ours.departments[row] for row in rows]
    matching = [their_row[name] for name in names]
    our_flow = ours.arrays["flow"][np.ix_(rows, rows)]
    their_flow = theirs.arrays["flow"][np.ix_(matching, matching)]
    if count := np.count_nonzero(our_flow != their_flow):
        change = np.abs(our_flow.astype(float) - their_flow)
        i, j = np.unravel_index(change.argmax(), change.shape)
        largest = f"{names[i]} to {names[j]} is {our_flow[i, j]}, not {their_flow[i, j]}"
        yield largest if count == 1 else f"{count:,} flows differ ({largest})"
