"""Saying why no valid layout was found, and what would help."""

from ...areas.gaps import RegionArrangement
from ...plant.names import listing
from ..problem import AisleProblem
from .contenders import Contender, Contenders

_FAULTS_NAMED = 3
_CROWDED = 0.7  # the share of the floor beyond which rows of rectangles seldom fit with their aisles


def shortfall(problem: AisleProblem, contenders: Contenders) -> str:
    footprints = problem.footprints
    grown = (footprints.sizes + footprints.clearance[:, None]).prod(axis=1)
    filled = float((grown * footprints.is_machine + problem.areas * ~footprints.is_machine).sum())
    share = filled / problem.floor.area
    causes, helps = [], []
    if share > _CROWDED:
        what = "the departments" + " and their clearances" * bool(footprints.clearance.any())
        purpose = "aisles to every door" if problem.designs_aisles else "each to reach an aisle"
        causes.append(f"{what} fill {share:.0%} of the open floor, which leaves too little for {purpose}")
        helps.append("more floor or smaller departments")
    if contenders.members:
        causes.append(_fault_of_nearest(problem, contenders[0]))
    else:
        causes.append(_why_no_aisles(problem))
    helps.append(
        "a smaller --aisle-width"
        if problem.designs_aisles
        else "more aisles (draw them with +, or give --aisle-width)"
    )
    if not footprints.is_machine.all():
        helps.append("a larger max aspect")
    if problem.rules or problem.barred:
        helps.append("looser rules")
    reasons = ". ".join(cause[0].upper() + cause[1:] for cause in causes)
    return f"no valid layout was found. {reasons}. Allow {', '.join(helps)} or more time"


def _fault_of_nearest(problem: AisleProblem, nearest: Contender) -> str:
    layout = problem.finished(nearest.sketch.layout(problem))
    arrangement = RegionArrangement(problem.departments, problem.regions(layout), problem.tolerance)
    faults = [fault for rule in problem.rules if (fault := rule.fault(arrangement))]
    if not faults and (misfits := [index for index in nearest.misfits if index not in problem.fixed]):
        which = listing(problem.departments[index] for index in misfits)
        return f"the nearest layout had too little room on an aisle for {which}"
    faults = faults or problem.faults(layout) or ["some department was short of room"]
    return f"in the nearest layout, {'; '.join(faults[:_FAULTS_NAMED])}"


def _why_no_aisles(problem: AisleProblem) -> str:
    """For a run in which no set of aisles even gave every department somewhere to stand."""
    names = problem.departments
    if not problem.designs_aisles:
        unturned = [
            k
            for k in problem.movable
            if problem.footprints.may_face[k].sum() == 1 and problem.footprints.is_machine[k]
        ]
        which = listing(names[index] for index in unturned or problem.movable)
        return f"no drawn aisle lies the way that each of {which} can face"
    ends = ["the drawn aisles and lifts"] * bool(len(problem.drawn_aisles))
    ends += [names[index] for index in problem.fixed if problem.needs_door[index]]
    purpose = f"that join {listing(ends)}" if ends else "with floor beside them"
    return (
        f"no way was found, between the walls and columns, for aisles {problem.aisle_width:g} wide {purpose}"
    )
