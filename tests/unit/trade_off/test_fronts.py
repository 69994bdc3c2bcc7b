"""Asking for a trade-off, and what is said about its front."""

import json

import numpy as np
import pandas as pd
import pytest

from swapyard import Goal, InputError, Instance, Sites
from swapyard.reading.flows.second_chart import second_goal
from swapyard.reading.inputs import Inputs
from swapyard.reading.tables.source import NamedBytes
from swapyard.trade_off import CurvePoint, knee, moves_to, parameters_for, today_point
from swapyard.trade_off.text import front_as_text
from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.registry import kind_of
from tests.support.data import as_dat

NAMES = ["Saw", "Lathe", "Pack"]
FLOW = [[0, 5, 0], [0, 0, 4], [0, 0, 0]]
SHOP = Instance(FLOW, Sites.grid(1, 4), departments=NAMES, ratings=[[0, 1, 4], [0, 0, 0], [0, 0, 0]])
SECOND = [[0, 0, 7], [0, 0, 0], [0, 2.5, 0]]


def asked(instance=SHOP, today=None, inputs=None, **goals):
    if goals.get("trade_off") is not None:
        plant = kind_of(instance).as_plant(instance)
        goals["trade_off"] = second_goal(goals["trade_off"], plant, Inputs(**(inputs or {})))
    return json.loads(json.dumps(parameters_for(instance, today, Goal(**goals))))


def test_each_option_becomes_parameters():
    assert asked() == {}
    assert asked(trade_off=" Closeness") == {"trade_off": "closeness"}
    assert asked(min_closeness=np.float64(4)) == {"trade_off": "closeness", "min_closeness": 4}
    limited = asked(today=np.array([2, 0, 1]), trade_off="moves", max_moves=0)
    assert limited == {"trade_off": "moves", "today": [2, 0, 1], "max_moves": 0}


def test_a_second_chart_is_the_same_in_every_form_and_order(write):
    listed = "from,to,amount\n pack ,LATHE,2.5\nSaw,Pack,7\n"
    forms = [
        SECOND,
        write("list.csv", listed),
        write("chart.csv", ";Pack;Saw;Lathe\nPack;0;0;2,5\nSaw;7;0;0\nLathe;0;0;0\n"),
        write("bare.csv", "0,0,7\n0,0,0\n0,2.5,0\n"),
        NamedBytes("upload.csv", listed.encode()),
        pd.DataFrame(SECOND, NAMES, NAMES).iloc[::-1, [1, 0, 2]],
    ]
    for form in forms:
        assert asked(trade_off=form) == {"trade_off": "second_cost", "second_flows": [[0, 2, 7], [2, 1, 2.5]]}


def test_a_second_qaplib_file_gives_the_matrix_that_is_not_the_distances(write):
    distance, second = [[0, 3, 5], [3, 0, 9], [5, 9, 0]], [[0, 0, 7], [0, 0, 0], [0, 0, 0]]
    instance = Instance(FLOW, distance)
    for matrices in ((second, distance), (distance, second)):
        assert asked(instance, trade_off=write("b.dat", as_dat(*matrices)))["second_flows"] == [[0, 2, 7]]
    with pytest.raises(InputError, match=r"b\.dat: neither of its matrices"):
        asked(instance, trade_off=write("b.dat", as_dat(second, FLOW)))


def test_columns_and_unit_costs_reach_a_second_chart_that_they_fit(write):
    inputs = {"columns": {"amount": "2031"}, "unit_costs": np.full((3, 3), 2)}
    forms = {
        "from,to,2030,2031\nSaw,Pack,1,7\n": 14,
        "from,to,amount\nSaw,Pack,7\n": 14,
        "from,to,amount,unit cost\nSaw,Pack,7,3\n": 21,
    }
    for text, amount in forms.items():
        assert asked(inputs=inputs, trade_off=write("b.csv", text))["second_flows"] == [[0, 2, amount]]
    with pytest.raises(InputError, match="lots"):
        asked(inputs=inputs, trade_off=write("b.csv", "from,to,amount,2031\nSaw,Pack,1,7\nPack,Saw,1,lots\n"))


def test_a_department_that_the_second_chart_lacks_is_named(write, caplog):
    assert asked(trade_off=write("b.csv", "from,to,amount\nSaw,Pack,7\n"))["second_flows"] == [[0, 2, 7]]
    assert "b.csv: no flows are given for Lathe" in caplog.text


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"trade_off": "moves"}, "--trade-off moves needs today's layout"),
        ({"max_moves": 2}, "--max-moves needs today's layout"),
        ({"today": [0, 1, 2], "max_moves": -1}, "whole number"),
        ({"today": [0, 1, 2], "max_moves": 1.5}, "whole number"),
        ({"min_closeness": float("nan")}, "finite number"),
        ({"instance": Instance(FLOW, Sites.grid(1, 3)), "min_closeness": 1}, "needs ratings"),
        ({"trade_off": "closeness", "max_moves": 2}, "different goals"),
        ({"trade_off": "closenes"}, "closeness, moves or a file.*did you mean 'closeness'"),
        ({"trade_off": [[0, 1], [1, 0]]}, "2 departments and no names"),
        ({"trade_off": NamedBytes("b.csv", b"from,to,amount\nSaw,Lathes,1")}, "b.csv.*did you mean 'Lathe'"),
        ({"trade_off": np.full((3, 3), 2**61)}, "overflow"),
        ({"instance": AreaInstance(FLOW, [2, 3, 4]), "trade_off": "closeness"}, "not with areas"),
        (
            {
                "instance": Instance(FLOW, Sites.grid(1, 3), ratings=FLOW, objective="closeness"),
                "min_closeness": 1,
            },
            "--objective cost",
        ),
        (
            {"instance": Instance(FLOW, Sites.grid(1, 3), fixed={0: 1}), "today": [0, 1, 2], "max_moves": 1},
            "at least 2 of the departments",
        ),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(InputError, match=cause):
        asked(**options)


def test_today_is_placed_under_each_goal():
    today = [0, 3, 1]
    for goal, value in (("moves", 0), ("closeness", 4), (SECOND, 12)):
        assert today_point(SHOP, asked(today=today, trade_off=goal), today) == (23, value)
    assert today_point(SHOP, asked(trade_off="closeness"), None) is None


@pytest.mark.parametrize(
    ("goal", "points", "expected"),
    [
        ("moves", [(10, 9), (11, 5), (13, 2), (30, 0)], 3),
        ("moves", [(10_000, 9), (11_000, 5), (13_000, 2), (30_000, 0)], 3),
        ("closeness", [(10, -3), (11, 8), (20, 9), (30, 10)], 2),
        ("second_cost", [(0.1, 0.3), (0.2, 0.2), (0.3, 0.1)], None),
        ("second_cost", [(0, 10), (9, 9), (10, 0)], None),
        ("moves", [(1, 2), (2, 0)], None),
    ],
)
def test_the_knee(goal, points, expected):
    assert knee([{"cost": cost, goal: value} for cost, value in points]) == expected


def test_moves_are_listed_chain_by_chain():
    today = {"a": "1", "b": "2", "c": "3", "d": "4", "e": "5"}
    layout = {"a": "3", "b": "6", "c": "1", "d": "4", "e": "2"}
    assert ["".join(move) for move in moves_to({"layout": layout}, today)] == ["e52", "b26", "a13", "c31"]


def test_the_table_shows_today_and_savings_without_float_noise():
    front = [{"cost": 0.1, "closeness": 1}, {"cost": 0.2, "closeness": 8}, {"cost": 0.5, "closeness": 9}]
    assert [line.split() for line in front_as_text(front, CurvePoint(0.3, 2)).splitlines()[1:]] == [
        ["today", "0.3", "2"],
        ["1", "0.1", "1", "0.2", "66.7%", "100.0%"],
        ["2", "0.2", "8", "0.1", "33.3%", "50.0%", "knee"],
        ["3", "0.5", "9", "-0.2", "-66.7%", "-100.0%"],
    ]
