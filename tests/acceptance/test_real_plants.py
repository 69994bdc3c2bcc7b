"""Machines, aisles, rows, moves and equipment, on a real cluster."""

import swapyard
from swapyard_db.queries.audit import audit
from tests.support.data import EXAMPLES

ROUTINGS = EXAMPLES / "job-shop-routings.csv"
SHOP = {"machines": EXAMPLES / "job-shop-machines.csv", "floor": "30x18", "clearance": 0.8}
PLANTS = {
    "machines": SHOP,
    "aisles": SHOP | {"aisle_width": 2.5},
    "rows": SHOP | {"aisle_width": 2.5, "rows": 2, "floor": None},
    "equipment": SHOP | {"equipment": EXAMPLES / "job-shop-equipment.csv"},
}


def test_a_cluster_lays_out_every_kind_as_solve_does(cluster):
    plants = PLANTS | {"moves": SHOP | {"layout": EXAMPLES / "job-shop-today.csv", "max_moves": 1}}
    search = {"starts": 2, "seed": 1}
    alone = [swapyard.solve(ROUTINGS, **plant, **search, db=":memory:") for plant in plants.values()]
    cluster.scheduler(), cluster.worker(2)
    runs = [cluster.client.submit(ROUTINGS, name=name, **plant, **search) for name, plant in plants.items()]
    timed = [cluster.client.submit(ROUTINGS, name=name, **plant, time=0.5) for name, plant in PLANTS.items()]
    for run, here in zip(runs, alone, strict=True):
        there = cluster.client.wait(run, timeout=200)
        assert (there.state, there.cost, there.rectangles) == ("done", here.cost, here.rectangles)
    ended = [cluster.client.wait(run, timeout=200) for run in timed]
    assert [(run.state, run.method) for run in ended] == [
        ("done", method) for method in ("repack", "evolve", "rows-population", "fleet-timed")
    ]
    assert audit(cluster.db).problems == []
