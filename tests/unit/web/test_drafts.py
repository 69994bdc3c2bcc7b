from contextlib import suppress

import pytest

from swapyard.reading.tables.source import NamedBytes, Source
from swapyard.web.drafts import samples
from swapyard.web.drafts.draft import MOST_DRAFTS, MOST_HELD_BYTES, Draft, Drafts, Table
from swapyard.web.drafts.mistakes import mistake_in
from swapyard.web.drafts.roles import tables_in
from swapyard.web.fields import RUN_FIELDS, plant_from, runs_from, values_of
from swapyard.web.safety.uploads import MOST_BYTES, Form
from swapyard.writing.kinds import writers_of
from swapyard_solver.errors import InputError
from tests.support.data import FLOWS, START

LIST = b"from,to,amount\nA,B,2\nB,C,1\n"


def read(draft):
    return plant_from(values_of(draft.as_form(), RUN_FIELDS))


def dropped(*files):
    draft = Draft()
    draft.add_files([NamedBytes(*file) for file in files])
    return draft


def test_only_uploads_stand_for_files():
    for name in [name for name, field in RUN_FIELDS.items() if field.takes_file]:
        with pytest.raises(InputError, match="uploaded file"):
            values_of(Form([(name, "flows.csv")]), RUN_FIELDS)
    assert values_of(Form([("move-cost", " 5 "), ("grid", "")]), RUN_FIELDS) == {"move_cost": 5}


@pytest.mark.parametrize("field", [name for name, field in RUN_FIELDS.items() if field.takes_file])
def test_no_reader_looks_for_an_uploads_name_on_disk(field, monkeypatch):
    monkeypatch.setattr(Source, "_find_on_disk", lambda source: pytest.fail(f"{source.name} was looked for"))
    usual = {"flows": NamedBytes("f.csv", LIST), "layout": NamedBytes("l.csv", b"A,B,C\n")}
    uploads = {
        "a.csv": LIST,
        "a.dat": b"3\n" + b"0 1 2\n1 0 1\n2 1 0\n" * 2,
        "a.json": b'{"flow": [[0, 1, 0], [0, 0, 1], [0, 0, 0]]}',
        "a.sln": b"3 3\n1 2 3\n",
        "a.xlsx": samples.template("areas"),
    }
    for name, content in uploads.items():
        with suppress(InputError):
            runs_from(usual | {field: NamedBytes(name, content)})


@pytest.mark.parametrize(
    ("name", "content", "role"),
    [
        ("plant.csv", FLOWS.read_bytes(), "flows"),
        ("plant layout.csv", LIST, "flows"),
        ("a.csv", b"part,route\nShaft,Saw > Pack\n", "flows"),
        ("a.csv", b",X,Y,Z\nX,0,1,2\nY,0,0,3\nZ,0,0,0\n", "flows"),
        ("a.dat", b"2\n0 1\n1 0\n0 1\n1 0\n", "flows"),
        ("a.csv", b".,.,#\n.,+,.\n", "sites"),
        ("a.csv", b"name,x,y\nNorth,0,1\n", "sites"),
        ("shop distances.csv", b",A,B\nA,0,1\nB,1,0\n", "sites"),
        ("a.csv", START.read_bytes(), "layout"),
        ("a.csv", b"Saw,Pack,#\nLathe,.,Wash\n", "layout"),
        ("a.csv", b"department,site\nSaw,A1\n", "layout"),
        ("a.sln", b"2 1\n1 2\n", "layout"),
        ("a.csv", b"Department,Area (m2)\nSaw,20\n", "areas"),
        ("a.csv", b",Saw,Pack,Wash\nSaw,,A,U\nPack,,,E\nWash,,,\n", "ratings"),
        ("a.csv", b"from,to,rating\nSaw,Pack,A\n", "ratings"),
        ("a.csv", b"department,allowed\nSaw,A1\n", "zones"),
        ("a.csv", b"", "flows"),
        ("a.csv", b"machine,width,depth\nSaw,2,3\n", "machines"),
        ("machines.csv", b"id,w,d\nSaw,2,3\n", "machines"),
        ("areas.csv", b"department,width,depth\nSaw,2,3\n", "areas"),
        ("machine-shop.csv", b",A,B,C,D\nA,0,1,2,0\nB,0,0,3,0\nC,0,0,0,1\nD,0,0,0,0\n", "flows"),
        ("machine shop floor.csv", b"Dock,Hall\nHall,Hall\n", "sites"),
    ],
)
def test_a_dropped_files_role_is_guessed(name, content, role):
    assert tables_in(NamedBytes(name, content)) == [("", role)]


@pytest.mark.parametrize(("name", "has_today"), [("sites", True), ("areas", False)])
def test_a_template_can_be_dropped_as_it_stands(name, has_today):
    instance, today, _ = read(dropped(("plant.xlsx", samples.template(name))))
    assert (instance.kind, instance.flow.sum(), today is not None) == (name, 170, has_today)


def test_the_examples_are_understood():
    plants = [read(example.draft()) for example in samples.EXAMPLES.values()]
    assert [(instance.kind, instance.objective, today is not None) for instance, today, _ in plants] == [
        ("sites", "cost", True),
        ("areas", "cost", True),
        ("sites", "closeness", False),
    ]


def test_a_mended_file_replaces_its_namesake_and_a_newer_table_takes_its_role():
    draft = dropped(("a.csv", b"from,to,amount\nA,B,x\n"), ("floor.csv", b".,.,.\n"))
    with pytest.raises(InputError) as refused:
        read(draft)
    excerpt = mistake_in(draft, refused.value).excerpt
    assert (excerpt.wrong_row, excerpt.wrong_column, excerpt.rows[1]) == (2, "C", (2, ["A", "B", "x"]))
    draft.add_files([NamedBytes("a.csv", LIST)])
    assert len(draft.tables) == 2 and read(draft).instance.flow.sum() == 3
    draft.add_cells("from\tto\tamount\nA\tB\t7\n")
    assert [table.role for table in draft.tables] == ["unused", "sites", "flows"]
    assert read(draft).instance.flow.sum() == 7


def test_a_sheet_of_two_tables_offers_both_and_keeps_the_choice_when_it_is_mended():
    content = b",A,B\nA,0,5\nB,0,0\n,,\n,,\n,A,B\nA,0,3\nB,3,0\n"
    draft = dropped(("a.csv", content))
    with pytest.raises(InputError) as refused:
        read(draft)
    mistake = mistake_in(draft, refused.value)
    fields = {"choose": f"{mistake.table.key} {mistake.choices[0]}", f"role-{mistake.table.key}": "flows"}
    draft = draft.edited(Form([*fields.items(), *(("offered", part) for part in mistake.choices)]))
    other = draft.tables[1]
    draft = draft.edited(Form([(f"role-{other.key}", "sites"), (f"part-{other.key}", other.file.part)]))
    draft.add_files([NamedBytes("a.csv", content.replace(b"5", b"7"))])
    assert read(draft).instance.cost([0, 1]) == 21


def test_drafts_are_bounded_in_number_and_size():
    drafts, large = Drafts(), Draft([Table(NamedBytes("a.csv", bytes(MOST_BYTES)), "flows")])
    for key in range(MOST_DRAFTS + 1):
        drafts.put(key, Draft())
    assert drafts.get(0) is None and drafts.get(1) is not None
    for key in "abcdefg":
        drafts.put(key, large)
    assert sum(drafts.get(key) is not None for key in "abcdefg") == MOST_HELD_BYTES // MOST_BYTES
    with pytest.raises(InputError, match="remove some"):
        large.add_cells("from\tto\tamount")


@pytest.mark.parametrize(
    ("example", "ending"),
    [(0, ending) for ending in ("xlsx", "csv", "json", "sln")]
    + [(1, ending) for ending in ("xlsx", "csv", "json", "dxf")],
)
def test_a_dropped_download_is_todays_layout_and_nothing_else(example, ending):
    draft = list(samples.EXAMPLES.values())[example].draft()
    instance, today, _ = read(draft)
    draft.tables = [table for table in draft.tables if table.role != "layout"]
    flows = next(table.file.name for table in draft.tables if table.role == "flows")
    name = f"{flows.rpartition('.')[0]}.{ending}"  # as the page names it, which may be the flows' own name
    draft.add_files([NamedBytes(name, writers_of(instance).files[ending](instance, today))])
    again, layout, _ = read(draft)
    assert again.fingerprint == instance.fingerprint
    assert again.measure(layout)[0] == pytest.approx(again.measure(today)[0])


def test_a_drawing_alone_is_called_a_drawing():
    with pytest.raises(InputError, match="is a CAD drawing"):
        read(dropped(("plan.DXF", b"0\nSECTION\n" * 9000)))
