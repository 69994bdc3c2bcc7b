import io
import json

import ezdxf
import pytest

from swapyard.reading.tables.source import NamedBytes
from swapyard.web.drafts import samples
from swapyard.web.drafts.draft import Draft, Table
from swapyard.web.drafts.reading import read_draft
from swapyard.web.drafts.sketch import Piece, sketch_of
from swapyard.web.safety.uploads import Form

FLOWS = Table(NamedBytes("f.csv", b"from,to,amount\nSaw,Pack,1\n"), "flows")
AREAS = Table(NamedBytes("a.csv", b"department,area\nSaw,8\nPack,4\n"), "areas")


def plans(*storeys):
    return [[[mark.strip() for mark in row] for row in storey.split("/")] for storey in storeys]


def use(draft, drawn):
    return read_draft(draft, Form([("drawn-floor", json.dumps(drawn))]))[0].outcome


@pytest.mark.parametrize("example", ["machine-shop", "furniture"])
def test_a_floor_that_is_opened_and_used_is_the_same_floor(example):
    draft = samples.EXAMPLES[example].draft()
    before, sketch = read_draft(draft, Form([]))[0].outcome.preview, sketch_of(draft)
    use(draft, sketch.plans)
    after = use(draft, sketch.plans).preview
    assert not sketch.is_new and (after.floor, after.today_cost) == (before.floor, before.today_cost)
    assert [table.file.name for table in draft.tables if table.role == "sites"] == ["drawn-floor.csv"]
    assert len(draft.tables) == len(samples.EXAMPLES[example].draft().tables) + 1


@pytest.mark.parametrize(
    ("drawn", "read"),
    [
        (["..z/.#z/+++"], ["..z/.#z/+++"]),
        (["   / ../ .."], ["#  / ../ .."]),
        ([".. /.. ", " ../ .."], [".. /.. ", "#../ .."]),
        ([".../.../...", "   / ../ .."], [".../.../...", "   / ../ .."]),
    ],
)
def test_every_cell_stays_where_it_was_drawn(drawn, read):
    draft = Draft(
        [FLOWS], {"lift": "B2" * (len(drawn) - 1), "fix": "Saw=B1" * (drawn[0][0] == "."), "grid": "2x2"}
    )
    assert use(draft, plans(*drawn)).mistake is None
    assert sketch_of(draft).plans == plans(*read)


def test_a_floor_that_is_too_small_can_still_be_drawn_on():
    sketch = sketch_of(Draft([FLOWS, AREAS], {"floor": "3x2", "cell": "0.5"}))
    assert (sketch.plans, sketch.cell) == (plans("....../....../....../......"), 0.5)
    assert sketch.pieces == [Piece("Saw", 8), Piece("Pack", 4)]


def test_a_machine_brings_its_footprint():
    machines = Table(NamedBytes("m.csv", b"machine,width,depth\nSaw,3,2\nPack,1,1\n"), "machines")
    assert sketch_of(Draft([FLOWS, machines])).pieces[0] == Piece("Saw", footprint=(3, 2))


@pytest.mark.parametrize(
    "drawn", [[], 3, [["."]], [[["."], []]], [[[1]]], [[["a\n"]]], [[[""]]], [[["."] * 151]], [[["."]]] * 9]
)
def test_a_bad_drawing_is_refused_and_changes_nothing(drawn):
    draft = Draft([FLOWS], {"grid": "2x2"})
    assert "draw" in use(draft, drawn).mistake.message
    assert draft.tables == [FLOWS] and draft.settings["grid"] == "2x2"


def test_a_drawn_floor_takes_the_place_of_a_cad_drawing():
    document, text = ezdxf.new(), io.StringIO()
    document.modelspace().add_lwpolyline([(0, 0), (9, 0), (9, 6), (0, 6)], close=True)
    document.write(text)
    hall = Table(NamedBytes("hall.dxf", text.getvalue().encode()), "sites")
    draft = Draft([FLOWS, AREAS, hall], {"layers": "floor=0", "drawing_unit": "m", "cell": "1"})
    sketch = sketch_of(draft)
    assert sketch.is_new and use(draft, sketch.plans).mistake is None
    assert "hall.dxf" not in draft.outcome.command and "--layers" not in draft.outcome.command
