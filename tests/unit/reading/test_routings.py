"""Routings in each of their shapes, volumes, unit costs, pairs of ratings and JSON edges."""

import json

import numpy as np
import pandas as pd
import pytest

from swapyard import InputError, read_instance
from tests.unit.reading.outcomes import csv_file, moves, moves_in

MOVES = {"Saw>Drill": 5, "Drill>Pack": 5, "Saw>Pack": 7}
OPERATIONS = "Part,Work centre / Gate,Saw / Gate,Drill / Gate,Pack / Shelf,Saw / Shelf,Pack"


@pytest.mark.parametrize(
    "text",
    [
        "part,work center,qty / Gate,Saw,5 / Gate,Drill,5 / Gate,Pack,5 / Shelf,Saw,7 / Shelf,Pack,7",
        "part,machine,demand / Gate,Saw,5 / ,Drill, / ,Drill, / ,Pack, / Shelf,Saw,7 / ,Pack,",
        "part,machine,demand / Gate,,5 / ,Saw, / ,Drill, / ,Pack, / Shelf,,7 / ,Saw, / ,Pack,",
        "Item,Op,WC,Qty / G,100,Pack,5 / S,20,Pack,7 / G,20,Drill,5 / S,3,Saw,7 / G,10,Saw,5",
        "PartNo,OpSeq,Operation,WorkCenter,Setup hrs,Run hrs,Annual volume / 7,0020,Bore,Drill,1,2,5"
        " / 7,0010,Cut,Saw,1,2,5 / 7,0030,Box,Pack,1,2,5 / 8,0010,Cut,Saw,1,2,7 / 8,0020,Box,Pack,1,2,7",
        "Material;Vorgang;Arbeitsplatz;Rüstzeit;Losgröße je;Menge / G;OP20;Drill;0,5;9;5 / G;OP10;Saw;1;9;5"
        " / G;OP100;Pack;1;9;5 / S;OP10;Saw;1;9;7 / S;OP20;Pack;1;9;7",
        "product,step,operation,volume / G,2,Drill,5 / G,1,Saw,5 / G,3,Pack,5 / S,1,Saw,7 / S,2,Pack,7",
        "Part no,Part name,Routing,Sequence,Dept,Qty / 1,G,R-1,1,Saw,5 / 1,G,R-1,2,Drill,5"
        " / 1,G,R-1,3,Pack,5 / 2,S,R-2,1,Saw,7 / 2,S,R-2,2,Pack,7",
        "Part,Hours,Volume,Route / Gate,2,5,Saw → Drill → Pack / Shelf,9,7,Saw → Pack",
        "Part,Dept,Volume,Route / Gate,Fab,5,Saw-Drill-Pack / Shelf,Fab,7,Saw-Pack",
        "Part,Qty,Step 2,Step 1,Step 10 / Gate,5,Drill,Saw,Pack / Shelf,7,Pack,Saw,",
        "Part,Op 1,Time 1,Op 2,Time 2,Op 3,Time 3,Qty / Gate,Saw,1,Drill,2,Pack,3,5 / Shelf,Saw,1,Pack,2,,,7",
        "Part,Qty,1st machine,2nd machine,3rd machine / Gate,5,Saw,Drill,Pack / Shelf,7,Saw,-,Pack",
        "Part,Qty,Route / Gate,5,Saw,Drill,Pack / Shelf,7,Saw,Pack",
        "Part,Qty,Route / ,per day, / Gate,5,Saw Drill Pack / Shelf,7,Saw Pack / Total,12,",
    ],
)
def test_shapes(text, caplog):
    assert moves_in(csv_file(text)) == MOVES
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        ("part,qty,route / G,5,Saw>Drill>Pack / S,7,Saw>Pack / N,9,Saw", {}, "(C4): this route has one stop"),
        ("part,qty,route / G,5,Saw>Drill>Pack / S,7,Saw>Pack / N,,Saw>Pack", {}, "(B4): the amount is blank"),
        ("part,qty,route / G,5,Saw>Drill>Pack,rush / S,7,Saw>Pack", {}, "(D2): ignored as a note"),
        ("part,qty,op 1,op 2,op 3 / G,5,Saw,Drill,Pack,,rush / S,7,Saw,Pack", {}, "(G2): ignored as a note"),
        (
            "part,No,wc,qty / G,3,Pack,5 / G,1,Saw,5 / G,2,Drill,5 / S,1,Saw,7 / S,2,Pack,7",
            {},
            "'No' as sequence",
        ),
        (
            "Order,Seq,wc,qty / 1,3,Pack,5 / 1,1,Saw,5 / 1,2,Drill,5 / 2,1,Saw,7 / 2,2,Pack,7",
            {},
            "'Order' as part",
        ),
        ("Part,Qty,M1,M2,M3 / G,5,Saw,Drill,Pack / S,7,Saw,Pack,", {}, "'M2' as route"),
        ("Part,Qty,First,Second,Third / G,5,Saw,Drill,Pack / S,7,Saw,Pack,", {}, "'Second' as route"),
        ("Part,Qty,Process / G,5,Saw-Drill-Pack / S,7,Saw-Pack", {}, "'Process' as route"),
        ("Osa,Määrä,Reitti / G,5,Saw>Drill>Pack / S,7,Saw>Pack", {}, "'Määrä' as volume, 'Reitti' as route"),
        (
            "part,wc,qty / G,Saw,5 / G,Drill,5 / G,Pack,5 / S,Saw,7 / S,Pack,7 / N,Saw,1",
            {},
            "(B7): this part has one stop",
        ),
        (
            "part,wc,qty / G,Saw,5 / S,Saw,7 / G,Drill,5 / G,Pack,5 / S,Pack,7",
            {},
            "(A4): this row was joined",
        ),
        ("part,Kone,qty / G,Saw,5 / G,Drill,5 / G,Pack,5 / S,Saw,7 / S,Pack,7", {}, "'Kone' as department"),
        (
            "Osa,Kone,Määrä / G,Saw,5 / G,Drill,5 / G,Pack,5 / S,Saw,7 / S,Pack,7",
            {"shape": "operations"},
            "'Osa' as part",
        ),
    ],
)
def test_warnings(text, options, warning, caplog):
    assert moves_in(csv_file(text), **options) == MOVES
    assert warning in caplog.text


def test_numbers_that_vary_within_a_part_are_not_its_volume(caplog):
    assert moves_in(csv_file("part,machine,Tunnit / G,Saw,2 / G,Pack,3")) == {"Saw>Pack": 1}
    assert "each part counts once" in caplog.text


def test_columns_of_operations_can_be_named(caplog):
    text = "a,b,c,d / Drill,2,5,G / Saw,1,5,G / Pack,3,5,G / Saw,1,7,S / Pack,2,7,S"
    assert moves_in(csv_file(text), columns="part=d,department=a,sequence=b,volume=c") == MOVES
    assert caplog.messages == []


@pytest.mark.parametrize(
    "routings",
    [
        OPERATIONS,
        "Part,Route / Gate,Saw>Drill>Pack / Shelf,Saw>Pack",
        "Part,Op 1,Op 2,Op 3 / Gate,Saw,Drill,Pack / Shelf,Saw,Pack,",
    ],
)
@pytest.mark.parametrize(
    "volumes",
    [
        csv_file("Price,Annual demand,Item / 9,7,shelf / 9,5,GATE / ,12,Total", "volumes.csv"),
        csv_file("Gate,2 / Shelf,7 / Gate,3", "volumes.csv"),
        {"Gate": 5, "Shelf": 7.0},
        pd.Series({"Gate": 5, "Shelf": 7}),
        pd.DataFrame({"part": ["Gate", "Shelf"], "volume": [5, 7]}),
    ],
)
def test_volumes_of_their_own(routings, volumes):
    assert moves_in(csv_file(routings), volumes=volumes) == MOVES


def test_parts_that_only_one_file_has_are_reported(caplog):
    assert moves_in(csv_file(OPERATIONS), volumes={"Shelf": 7, "Gait": 5}) == {"Saw>Pack": 7}
    assert "(A2): this part has no volume" in caplog.text and "no routing for 'Gait'" in caplog.text


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("part,wc,qty / G,Saw,5 / G,Pack,4", {}, r"\(C3\): this part's volume is 4 here but 5 in row 2"),
        ("part,op,wc / G,10,Saw / G,20,Drill / G,20,Pack", {}, r"\(B4\).*same sequence number in row 3"),
        ("part,op,wc / G,10,Saw / G,,Drill", {}, r"\(B3\): the sequence number is missing"),
        ("part,wc / G,Saw / #N/A,Drill / G,Pack", {}, r"\(A3\).*#N/A"),
        ("part,wc / G,Saw / G, / G,Pack", {}, r"\(B3\).*name is missing"),
        ("job,part,wc / 1,G,Saw / 1,G,Pack / 2,G,Saw / 2,G,Pack", {}, "--columns 'part=job'"),
        ("Osa,Machine,Foo / G,Saw,1 / G,Pack,1 / S,Saw,2 / S,Pack,2", {}, "--shape operations"),
        ("part,qty,route / a,1,1-2-3-4 / b,2,1/3/2004 / c,1,4-2", {}, r"\(C3\).*date"),
        ("part,qty,route / a,1,1-2-3-4 / b,2,03.01.04 / c,1,4-2", {}, r"\(C3\).*date"),
        ("part,qty,route / a,1,1-2-3-4 / b,2,3-Jan / c,1,4-2", {}, r"\(C3\).*date"),
        ("part,qty,route / a,1,1-2-3-4 / b,2,37989 / c,1,4-2", {}, r"\(C3\).*date"),
        ("part,qty,route / a,1,Saw>#REF!>Pack", {}, r"\(C2\).*#REF!"),
        ("von;nach;Menge / Saw;#NV;3", {}, r"\(B2\).*#NV"),
        (OPERATIONS, {"volumes": {"Door": 1}}, "none of its parts has a routing"),
        (OPERATIONS, {"volumes": csv_file("part,hours / Gate,5")}, "must list parts and their volumes"),
        ("from,to,qty / Saw,Pack,1", {"volumes": {"Gate": 1}}, "--volumes is for routings"),
    ],
)
def test_faults(text, options, message):
    with pytest.raises(InputError, match=message):
        read_instance(csv_file(text), **options)


LIST = csv_file("from,to,trips / Saw,Drill,3 / Drill,Saw,10 / Drill,Pack,20")


@pytest.mark.parametrize(
    "costs",
    [
        csv_file(",Pack,Saw,Drill / Drill,$2,$0.10, / Saw,9,,0.1 / Pack,,9,9"),
        csv_file(",Saw,Drill,Pack / Saw,0,0.1,9 / Drill,0,0,2 / Pack,0,0,0"),
        csv_file("0,0.1,9 / 0.1,0,2 / 9,2,0"),
        csv_file("from,to,cost / Saw,Drill,0.1 / Pack,Drill,2"),
        np.array([[0, 0.1, 9], [0.1, 0, 2], [9, 2, 0]]),
        pd.DataFrame({"Drill": {"Saw": 0.1}, "Pack": {"Drill": 2}}),
    ],
)
def test_unit_costs_give_what_a_column_of_them_would(costs, caplog):
    assert moves_in(LIST, unit_costs=costs) == {"Saw>Drill": 0.3, "Drill>Saw": 1, "Drill>Pack": 40}
    assert caplog.messages == []


def test_doubtful_unit_costs(caplog):
    assert moves_in(LIST, unit_costs=csv_file("from,to,cost / Saw,Drill,0 / Drill,Saw,2"))["Drill>Pack"] == 20
    assert "taken as 1: Drill to Pack" in caplog.text and "adds nothing: Saw to Drill" in caplog.text
    with pytest.raises(InputError, match=r"\(B2\): unknown department 'Dril'"):
        read_instance(LIST, unit_costs=csv_file("from,to,cost / Saw,Dril,2"))
    with pytest.raises(InputError, match="have a column of unit costs"):
        read_instance(csv_file("from,to,trips,unit cost / Saw,Drill,3,2"), unit_costs=np.ones((2, 2)))


@pytest.mark.parametrize(
    "text",
    [
        "Saw,Drill,A / Drill,Pack,e / Saw,Pack,X",
        "Dept 1,Dept 2,REL,Reason / Saw,Drill,A,noise / Drill,Pack,E,1 / Saw,Pack,X,",
        "Abteilung A;Abteilung B;Note / Saw;Drill;A / Drill;Pack;E / Saw;Pack;X",
        "from,to,closeness / Saw,Drill,4 / Drill,Pack,3 / Pack,Saw,-1",
        ",Saw,Drill,Pack / Saw,-,U,U / Drill,A,-,U / Pack,X,E,-",
        ",Saw,Drill,Pack / Saw,,A,X / Drill,,,E / Pack,,, /  / A,Absolutely necessary / E,Important",
        "Saw,Drill,Pack, / ,A,X,Saw / ,,E,Drill / ,,,Pack",
    ],
)
def test_ratings_as_the_only_file(text):
    instance = read_instance(csv_file(text))
    assert (instance.objective, instance.departments) == ("closeness", ("Saw", "Drill", "Pack"))
    assert instance.ratings.tolist() == [[0, 4, -1], [0, 0, 3], [0, 0, 0]]


def test_one_list_can_hold_both_flows_and_ratings():
    both = csv_file("from,to,trips,rating / Saw,Drill,30,A / Drill,Pack,20,X")
    instance = read_instance(both, ratings=both)
    assert (instance.objective, instance.flow.sum(), instance.ratings.sum()) == ("cost", 50, 3)


EDGES = [["Saw", "Drill", 5], ["Drill", "Pack", 5], ["Saw", "Pack", 7]]
RECORDS = [{"to": b, "from": a, "weight": amount} for a, b, amount in EDGES]
NODES = ["Saw", "Drill", "Pack", "Office"]


@pytest.mark.parametrize(
    "document",
    [
        EDGES,
        RECORDS,
        "\n".join(map(json.dumps, RECORDS)),
        {"edges": EDGES, "grid": [2, 2]},
        {"flow": RECORDS, "departments": NODES},
        {"directed": True, "graph": {}, "nodes": [{"id": name} for name in NODES], "links": RECORDS},
        {"nodes": [{"name": name} for name in NODES], "links": [[0, 1, 5], [1, 2, 5], [0, 2, 7]]},
        {"Saw": {"Drill": 5, "Pack": 7}, "Drill": {"Pack": 5}},
        [
            {"part": "G", "volume": 5, "route": NODES[:3]},
            {"part": "S", "volume": 7, "route": ["Saw", "Pack"]},
        ],
    ],
)
def test_json_edges(document):
    text = document if isinstance(document, str) else json.dumps(document)
    instance = read_instance(csv_file(text, "flows.json"))
    assert moves(instance) == MOVES
    assert ("Office" in instance.departments) == ("Office" in text)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ([*RECORDS, {"from": "Saw", "weight": 1}], ", record 4: a department's name is missing"),
        ([*RECORDS, {"from": "a", "to": "b", "weight": "lots"}], ", record 4: 'lots' is not a number"),
        ([*RECORDS, 7], ", record 4: each record must be like"),
        ({"edges": EDGES, "gird": [2, 2]}, ".*did you mean 'grid'"),
        ({"edges": EDGES, "nodes": ["Saw", "Drill"]}, ".*unknown department 'Pack'"),
        ({"flows": [[0, 1, 2], [1, 0, 2], [1, 1, 0]]}, '.*a "flow" matrix'),
    ],
)
def test_faulty_edges(document, message):
    with pytest.raises(InputError, match=f"^flows.json{message}"):
        read_instance(csv_file(json.dumps(document), "flows.json"))
