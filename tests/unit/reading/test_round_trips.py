"""Seeded property tests: what is written reads back the same."""

import csv
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from swapyard import InputError, Instance, Sites, distance_matrix, read_instance
from swapyard.reading.inputs import Inputs
from swapyard.reading.plants import read_checked_plant
from swapyard.writing.sites import FILES
from tests.support.data import as_dat

NAMES = [
    "=1+1",
    "Saw, big",
    'The "pit"',
    "Säge",
    "溶接",
    "007",
    "+x",
    "@home",
    "'=q",
    "a;b",
    "<b>",
    "O'Neil",
    "X-ray",
]


def save(rows, rng):
    """As one of the ways that people save a table."""
    style = rng.integers(4)
    if style == 0:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save("table.xlsx")
        return "table.xlsx"
    delimiter = ",;\t"[style - 1]
    if delimiter == ";":
        rows = [
            [str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in row] for row in rows
        ]
    with Path("table.csv").open(
        "w", newline="", encoding=rng.choice(["utf-8", "utf-8-sig", "utf-16"])
    ) as file:
        csv.writer(file, delimiter=delimiter, lineterminator=rng.choice(["\n", "\r\n"])).writerows(rows)
    return "table.csv"


def some_names(rng, count):
    return rng.permutation([name for name in NAMES if "=" not in name])[:count].tolist()


def links(instance):
    return {
        (instance.departments[i], instance.departments[j]): instance.flow[i, j]
        for i, j in np.argwhere(instance.flow)
    }


@pytest.mark.parametrize("seed", range(40))
def test_flows(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 10))
    names = some_names(rng, size)
    flow = rng.integers(1, 5000, (size, size)) * (rng.random((size, size)) < 0.5) + np.eye(
        size, k=1, dtype=int
    )
    flow = flow * (1 - np.eye(size, dtype=int)) / (4 if seed % 2 else 1)
    expected = links(Instance(flow, Sites.grid(3, 3), departments=names))
    order, zero = rng.permutation(size), rng.choice(["", "-", "0"])
    chart = [
        ["", *(names[j] for j in order)],
        *([names[i], *(flow[i, j].item() or zero for j in order)] for i in range(size)),
    ]
    moves = [["from", "to", "amount"], *([a, b, amount.item()] for (a, b), amount in expected.items())]
    routings = [
        ["part", "volume", "step 1", "step 2"],
        *([f"p{k}", v, a, b] for k, (a, b, v) in enumerate(moves[1:])),
    ]
    for rows in (chart, moves, routings):
        assert links(read_instance(save(rows, rng))) == expected
    assert (read_instance(save(flow.tolist(), rng)).flow == flow).all()


@pytest.mark.parametrize("seed", range(15))
def test_sites_ratings_and_qaplib(seed, write):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, 9))
    names, flow, points = (
        some_names(rng, size),
        rng.integers(0, 9, (size, size)),
        rng.integers(-99, 99, (size, 2)) / 4,
    )
    distance = distance_matrix(points)
    listed = [
        ["name", "x", "y"],
        *([name, *point] for name, point in zip(names, points.tolist(), strict=True)),
    ]
    matrix = [["", *names], *([name, *row] for name, row in zip(names, distance.tolist(), strict=True))]
    for rows in (listed, matrix):
        sites = read_instance(flow, save(rows, rng)).sites
        assert list(sites.names) == names and (sites.distance == distance).all()
    plan = np.where(rng.random((4, 5)) < 0.2, "#", ".")
    assert (
        read_instance(flow, save(plan.tolist(), rng)).sites.coordinates.tolist()
        == np.argwhere(plan == ".")[:, ::-1].tolist()
    )
    grades = np.triu(rng.integers(-1, 5, (size, size)), 1)
    chart = [
        ["", *names],
        *([names[i], *("UOIEAX"[g] if j > i else "" for j, g in enumerate(grades[i]))] for i in range(size)),
    ]
    assert (
        read_instance(Instance(flow, distance, departments=names), ratings=save(chart, rng)).ratings == grades
    ).all()
    assert (
        read_instance(write("a.dat", as_dat(flow, distance))).fingerprint
        == Instance(flow, distance).fingerprint
    )


def random_instance(rng, seed):
    count = int(rng.integers(2, 7)) if seed % 4 else 6
    cells = np.delete(Sites.grid(3, 3).coordinates, rng.integers(9), axis=0)
    points = rng.random((7, 2))
    sites = [
        Sites.grid(2, 3),
        Sites(distance_matrix(cells), None, cells, (3, 3)),
        Sites(distance_matrix(points, "euclidean"), rng.permutation(NAMES)[:7], points),
        Sites(rng.integers(0, 9, (6, 6))),
    ][seed % 4]
    return Instance(
        rng.integers(0, 10**15 if seed % 5 == 0 else 9, (count, count)),
        sites,
        name="=name",
        departments=rng.permutation(NAMES)[:count] if seed % 3 else None,
        forbidden={0: [len(sites) - 1]},
        placement=rng.integers(0, 9, (count, len(sites))) if seed % 2 else None,
        ratings=np.triu(rng.integers(-1, 5, (count, count)), 1),
        distance_first=seed % 8 == 0,
    )


@pytest.mark.parametrize("seed", range(24))
def test_exports(seed, caplog):
    rng = np.random.default_rng(seed)
    instance = random_instance(rng, seed)
    layout = rng.permutation(len(instance.sites))[: len(instance.flow)]
    for kind in FILES:
        Path(f"out.{kind}").write_bytes(FILES[kind](instance, layout.tolist()))
        assert read_checked_plant(instance, Inputs(layout=f"out.{kind}")).today == layout.tolist(), kind
    assert read_instance("out.json").fingerprint == instance.fingerprint
    assert caplog.messages == []
    assert not any(
        cell.data_type == "f" for sheet in openpyxl.load_workbook("out.xlsx") for row in sheet for cell in row
    )
    with Path("out.csv").open(encoding="utf-8-sig") as file:
        assert not any(cell[0] in "=+-@" for row in csv.reader(file) for cell in row)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ('{"flow": [[0, 1], [1, 0]', "line 1, column 25"),
        ('{"flow": [[0]], "flow": [[1]]}', "duplicate key 'flow'"),
        ('{"flow": [[0, NaN], [1, 0]]}', "row 1, column 2"),
        ("[" * 100_000, "nested too deeply"),
        ({"flow": [[0, "1"], [1, 0]]}, "row 1, column 2.*not a number"),
        ({"flow": [[0, 1], [1]]}, "row 2.*ragged"),
        ({"flow": [[0]], "distances": [[0]]}, "did you mean 'distance'"),
        ({"flow": [[0]], "grid": [10**9, 10**9]}, "limits"),
        ({"flow": [[0]], "fixed": ["A1"]}, "wrong kind"),
        ({"flow": [[0]], "fixed": {"1": "B7"}}, "unknown site"),
        ({"flow": [[0]], "format": "swapyard/2"}, "this Swapyard reads"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_faulty_json(write, document, message):
    with pytest.raises(InputError, match=f"^a.json.*{message}"):
        read_instance(write("a.json", document if isinstance(document, str) else json.dumps(document)))
