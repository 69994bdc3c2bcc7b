import shlex

import pytest

from swapyard.reading.tables.source import NamedBytes
from swapyard.web.drafts import samples
from swapyard.web.drafts.columns import with_choices
from swapyard.web.drafts.command import command_for
from swapyard.web.drafts.draft import Draft, Table
from swapyard.web.drafts.reading import read_draft
from swapyard.web.safety.uploads import Form


def choose(draft, head, **columns):
    """Give roles to columns by their places, as the page's lists do."""
    shown = draft.outcome.heads[head].columns
    choices = [("column", f"{role}={shown[index].reference}") for role, index in columns.items()]
    return read_draft(draft, Form(choices))[0].outcome


@pytest.mark.parametrize("headings", ["Ziel,Woher,P,Q", 'a=b,"it\'s; $(x)",Q,Q', '"End, at",Begin,B,A'])
def test_choosing_roles_reads_a_table_with_any_headings(headings):
    file = NamedBytes("f.csv", f"{headings}\nPack,Saw,1,20\nSaw,Dock,2,30\nPack,Dock,3,5\n".encode())
    draft, _ = read_draft(Draft([Table(file, "flows")]), Form([]))
    assert draft.outcome.heads[0].columns[1].cells == ["Saw", "Dock", "Dock"]
    outcome = choose(draft, 0, to=0, amount=3, **{"from": 1})
    assert outcome.preview.heaviest[0] == ("Dock", "Saw", 30)
    assert [column.chosen for column in outcome.heads[0].columns] == ["to", "from", "", "amount"]
    assert shlex.split(outcome.command) == [
        "swapyard",
        "solve",
        "f.csv",
        "--columns",
        draft.settings["columns"],
    ]


def test_a_table_of_areas_has_roles_of_its_own():
    flows = Table(NamedBytes("f.csv", b"from,to,amount\nSaw,Pack,1\n"), "flows")
    areas = Table(NamedBytes("a.csv", b"Wer,Alt,Neu\nSaw,1,20\nPack,2,30\n"), "areas")
    draft, _ = read_draft(Draft([flows, areas]), Form([]))
    assert draft.outcome.mistake.table == areas and "area" in draft.outcome.heads[1].roles
    assert choose(draft, 1, area=2).mistake is None and draft.settings["columns"] == "area=Neu"


@pytest.mark.parametrize(
    ("typed", "was", "now", "expected"),
    [
        ("Amount = 3", ["amount=C"], ["amount=C", ""], "Amount = 3"),
        ("amount=none", [], ["to=B"], "amount=none,to=B"),
        ("from=A,to=B", ["from=A", "to=B"], ["from=A", ""], "from=A"),
        ("from=A,to=B", ["from=A", "to=B"], ["to=A", "from=B"], "to=A,from=B"),
        ("from=A", ["from=A"], ["from=A", "from=B"], "from=B"),
    ],
)
def test_only_changed_choices_change_what_was_typed(typed, was, now, expected):
    form = Form([*(("column-was", each) for each in was), *(("column", each) for each in now)])
    assert with_choices(typed, form) == expected


def test_a_floor_plan_has_no_columns_to_choose():
    draft, _ = read_draft(samples.EXAMPLES["machine-shop"].draft(), Form([]))
    assert [head.title for head in draft.outcome.heads] == ["machine-shop.xlsx"]


def test_names_stay_text_in_the_command():
    fields = [("flows", NamedBytes("-a b.xlsx", b"", "S!A1:C9")), ("scale", "-1"), ("fix", "$(x)'s=A1")]
    assert shlex.split(command_for(Form(fields)))[2:] == [
        "./-a b.xlsx#S!A1:C9",
        "--scale=-1",
        "--fix",
        "$(x)'s=A1",
    ]
