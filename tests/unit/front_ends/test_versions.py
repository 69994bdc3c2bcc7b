import numpy as np
import pytest

from swapyard import Instance, Sites
from swapyard.actions.versions import differences
from swapyard_solver.areas.instance import AreaInstance

FLOW = ((0, 5, 0), (0, 0, 2), (0, 0, 0))


def version(flow=FLOW, names="ABC", grid=(2, 2), **options):
    return Instance(np.array(flow), Sites.grid(*grid), departments=list(names), **options)


def with_areas(areas=(2, 3, 4), floor=(4, 4), **options):
    return AreaInstance(np.array(FLOW), areas, floor, departments=list("ABC"), **options)


@pytest.mark.parametrize(
    ("changed", "said"),
    [
        (version(flow=((0, 9, 0), (0, 0, 2), (0, 0, 0))), ["A to B is 9, not 5"]),
        (version(flow=((0, 6, 0), (0, 0, 8), (0, 0, 0))), ["2 flows differ (B to C is 8, not 2)"]),
        (version(names="ABD"), ["adds D", "lacks C"]),
        (version(fix={"A": "A1"}), ["A is fixed on A1"]),
        (version(forbid={"B": "B2"}), ["B may not use B2"]),
        (version(grid=(2, 3)), ["adds site C1, C2", "the floor plan differs"]),
        (version(ratings=np.diag([4, 0], 1)), ["the rating of A and B is 4, not 0"]),
        (version(placement=np.eye(3, 4, 3) * 7), ["the cost of A on B2 is 7, not 0"]),
        (
            version(flow=np.array(FLOW)[::-1, ::-1], names="CBA"),
            ["the departments or sites are in another order"],
        ),
    ],
)
def test_versions_say_how_they_differ(changed, said):
    assert differences(changed, version()) == said


@pytest.mark.parametrize(
    ("options", "said", "reverse"),
    [
        ({"fixed": {"A": [[0, 0, 1, 2]]}}, "A is fixed", "A is not fixed"),
        ({"forbidden": {"B": [[0, 0, 1, 1]]}}, "B is kept out of part of the floor", "B may go anywhere"),
        ({"areas": (2, 3, 5)}, "the area of C is 5, not 4", "the area of C is 4, not 5"),
        ({"floor": (5, 4)}, "the floor is 5 × 4, not 4 × 4", "the floor is 4 × 4, not 5 × 4"),
    ],
)
def test_versions_with_areas_name_what_differs(options, said, reverse):
    changed, plain = with_areas(**options), with_areas()
    assert (differences(changed, plain)[0], differences(plain, changed)[0]) == (said, reverse)
