"""Whatever a reader is given, it reads it or refuses it with an InputError. The examples are seeded."""

import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.support.data import EXAMPLES, ROOT
from tests.unit.reading.any_input import SAMPLES, WORDS, is_read
from tests.unit.reading.books import ods_bytes, workbook_bytes
from tests.unit.reading.outcomes import csv_file, moves_in

TABLE_READERS = [name for name in SAMPLES if name.endswith(".csv")]
PIECES = [b",", b"\n", b";", b" ", b"\xe9", b"\0", b"[", b",,\n", *(word.encode() for word in WORDS)]
edits = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 3, 12, 999]), st.sampled_from(PIECES)),
    min_size=1,
    max_size=4,
)


def quick(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


def tables(cells):
    return st.lists(st.lists(cells, max_size=5), min_size=1, max_size=6)


def damaged(content, changes):
    content = bytearray(content)
    for share, length, piece in changes:
        at = int(share * len(content))
        content[at : at + length] = piece
    return bytes(content)


@pytest.mark.parametrize("name", SAMPLES)
def test_the_samples_are_sound(name):
    assert all(is_read(name, sample) for sample in SAMPLES[name])


@pytest.mark.parametrize("name", SAMPLES)
@quick(50)
@given(data=st.data(), changes=edits)
def test_damaged_text(name, data, changes):
    is_read(name, damaged(data.draw(st.sampled_from(SAMPLES[name])), changes))


@quick(70)
@given(tables(st.sampled_from(WORDS)), st.sampled_from(",;\t "))
def test_any_table(rows, delimiter):
    for name in TABLE_READERS:
        is_read(name, "\n".join(map(delimiter.join, rows)).encode())


@quick(25)
@given(
    tables(
        st.sampled_from([word for word in WORDS if word.isprintable()])
        | st.floats(-9, 9)
        | st.dates()
        | st.booleans()
    ),
    st.lists(st.sampled_from(["A1:C1", "A2:A4", "B2:C3", "D1:F9"]), unique=True),
    st.sampled_from(TABLE_READERS),
)
def test_any_worksheet(rows, merged, name):
    is_read(name.replace(".csv", ".xlsx"), workbook_bytes(merged, Data=rows))


@pytest.mark.parametrize(
    "content",
    [
        (EXAMPLES / "machine-shop.xlsx").read_bytes(),
        (ROOT / "tests/data/plant.xls").read_bytes(),
        ods_bytes(Flows=[["from", "to", "amount"], ["a", "b", 1]]),
    ],
    ids=["xlsx", "xls", "ods"],
)
@quick(8)
@given(changes=edits)
def test_damaged_workbooks(content, changes):
    is_read("flows.xlsx", damaged(content, changes))


KEYS = st.sampled_from(
    [
        "flow",
        "edges",
        "nodes",
        "from",
        "to",
        "amount",
        "id",
        "layout",
        "grid",
        "fixed",
        "distance",
        "departments",
        "a",
        "b",
    ]
)
documents = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 3) | st.floats() | st.sampled_from(WORDS),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=10,
)


@quick(120)
@given(documents)
def test_any_json(document):
    for name in ("flows.json", "layout.json"):
        is_read(name, json.dumps(document).encode())


@quick(60)
@given(
    flow=st.lists(st.lists(st.integers(1, 99), min_size=4, max_size=4), min_size=4, max_size=4),
    order=st.permutations(range(4)),
    heading=st.sampled_from([None, "Total", "Outflow", "Zzz", ""]),
    note=st.sampled_from(["", ",see Jo", ",,7"]),
    names_last=st.booleans(),
)
def test_totals_and_notes_never_change_a_chart(flow, order, heading, note, names_last):
    names = ["Saw", "Drill", "Paint", "Pack"]
    rows = [["", *(names[j] for j in order)], *([names[i], *(flow[i][j] for j in order)] for i in range(4))]
    if names_last:
        rows = [[*row[1:], row[0]] for row in rows]
    elif heading is not None:
        rows = [[*rows[0], heading], *([*row, sum(row[1:])] for row in rows[1:])]
    lines = [",".join(map(str, row)) for row in rows]
    lines[2] += note
    expected = {f"{names[i]}>{names[j]}": flow[i][j] for i in range(4) for j in range(4)}
    assert moves_in(csv_file("\n".join(lines))) == expected
