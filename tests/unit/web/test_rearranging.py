import numpy as np
import pytest

from swapyard import Instance, Sites
from swapyard.web.layout_views import LayoutView, Version
from swapyard.web.rearranging import WhatIf
from swapyard.writing.scene.shapes import Tile
from swapyard_solver.errors import InputError

FLOW = [[0, 5, 0], [0, 0, 2], [0, 0, 0]]


def what_if(steps, **rules):
    instance = Instance(FLOW, Sites.grid(1, 4), departments="abc", **rules)
    return WhatIf(LayoutView(Version.of(1, instance), [0, 1, 2], "Best", "best"), steps)


def test_steps_swap_or_move_to_a_spare_site():
    shown = what_if("0to1.2to3").shown
    assert (shown.layout, shown.cost) == ([1, 0, 3], 11)


@pytest.mark.parametrize("steps", ["pin0.0to1", "pin0.1to0", "0to0", "0to4", "3to0", "pin3", "0to-1", "x"])
def test_an_impossible_step_is_refused(steps):
    with pytest.raises(InputError):
        what_if(steps)


def test_pins_make_a_version_that_keeps_the_other_rules():
    tried = what_if("1to3.pin1", forbidden={"c": ["A1"]})
    assert tried.with_pins().allowed.astype(int).tolist() == [[1, 1, 1, 1], [0, 0, 0, 1], [0, 1, 1, 1]]
    assert tried.home() is tried.start.version.instance
    undone = what_if("pin1.pin1")
    assert undone.with_pins() is undone.start.version.instance


def test_a_layout_that_breaks_a_rule_has_no_home_unless_the_rule_is_lifted():
    with pytest.raises(InputError, match="c may not be on A1"):
        what_if("2to0", forbidden={"c": ["A1"]}).home()
    assert what_if("pin0.0to3", fixed={"a": "A1"}).home().allowed is None


@pytest.mark.parametrize(
    "sites",
    [
        Sites([[0, 7, 3], [7, 0, 9], [3, 9, 0]]),
        Sites(1 - np.eye(3), coordinates=[[0, 0, 1], [0, 0, 2], [4.5, -2, 2]]),
        Sites.grid(3, 1),
    ],
)
def test_any_floor_is_drawn_with_its_sites_apart_and_in_the_frame(sites):
    scene = Version.of(1, Instance(np.zeros((3, 3)), sites)).drawer.draw([2, 0, 1])
    left, top, width, height = scene.frame
    centres = {item.centre: item.department for item in scene.items if isinstance(item, Tile)}
    assert list(centres.values()) == [1, 2, 0]
    assert all(left < x < left + width and top < y < top + height for x, y in centres)
