"""Unequal areas as a user meets them: through every command, Python and a cluster."""

import signal

import pytest
from sqlalchemy import text

import swapyard
from swapyard_db.queries.audit import audit
from tests.support.processes import eventually

FLOWS = "from,to,amount\nDock,Saw,9\nSaw,Drill,10\nDrill,Pack,4\nPack,Dock,7\n"
AREAS = "department,area,max aspect\nDock,4,\nSaw,8,2\nDrill,4,\nPack,8,\n"
TODAY = "Dock,Drill,Saw,Saw\n.,#,Pack,Pack\n"


@pytest.fixture
def plant(write):
    files = write("flows.csv", FLOWS), "--areas", write("areas.csv", AREAS)
    return (*files, "--sites", write("floor.csv", ".,.,.,.\n.,#,.,.\n"), "--cell", 2, "--fix", "Dock=A1")


def test_every_command(shell, plant, write, tmp_path):
    (run,) = shell.json(
        "solve", *plant, "--layout", write("today.csv", TODAY), "--starts", 2, "--plot", "a.svg"
    )
    assert (run["layout"], run["permutation"], run["rectangles"]["Dock"]) == (None, None, [[0, 0, 2, 2]])
    assert run["baseline_cost"] == 9 * 5 + 10 * 3 + 4 * 5 + 7 * 7 and run["saving"] > 0
    picture = (tmp_path / "a.svg").read_text()
    assert "Today: cost 144" in picture and picture.count(">Drill<") == 2
    (resumed,) = shell.json("resume", run["run"], "--starts", 1)
    assert resumed["starts_done"] == 3 and resumed["cost"] <= run["cost"]
    shell.run("export", "flows", "-o", "best.dxf")
    assert shell.json("evaluate", *plant, "--layout", "best.dxf")["cost"] == pytest.approx(resumed["cost"])
    assert shell.json("import", *plant, "--layout", "today.csv")["cost"] == 144
    assert shell.json("history", "flows")[-1]["rectangles"] == resumed["rectangles"]
    assert "department  x" in shell.run("best", "flows", "--top", 1).output
    assert ".dxf" in shell.refusal("export", "flows", "-o", "best.sln")
    assert "cannot lay out areas" in shell.refusal("solve", *plant, "--method", "exact")
    assert shell.json("verify") | {"layouts": 0} == {"instances": 1, "runs": 1, "layouts": 0, "problems": []}


def test_python_the_views_and_verify(db, db_url, write):
    flows = write("flows.csv", FLOWS)
    swapyard.solve(flows, starts=1, db=db_url)
    instance = swapyard.read_instance(flows, areas=write("areas.csv", AREAS), floor="6x4")
    result = swapyard.solve(instance, starts=1, db=db_url)
    with swapyard.Client(db_url) as client:
        assert client.best("flows").rectangles == result.rectangles
        assert client.instance("flows").fingerprint == instance.fingerprint
    with db.write() as connection:
        query = "SELECT department, x, y, width, height FROM layout_rectangles"
        query += " JOIN best_layouts USING (layout_id)"
        viewed = {name: [box] for name, *box in connection.execute(text(query))}
        assert {row[0] for row in connection.execute(text("SELECT instance_id FROM layout_sites"))} == {1}
        overlapping = "'[[[0,0,2,2]],[[0,0,4,2]],[[4,0,2,2]],[[0,2,4,2]]]'"
        connection.execute(text(f"UPDATE layouts SET sites = {overlapping} WHERE instance_id = 2"))
    assert viewed == {name: [pytest.approx(box)] for name, (box,) in result.rectangles.items()}
    assert "Dock overlaps Saw" in audit(db).problems[0]


def test_limits_that_cannot_all_be_met_fail_the_run_and_store_no_layout(shell, write):
    squares = write("areas.csv", "department,area,max aspect\nDock,9,1\nSaw,9,1\nDrill,1,1\nPack,1,1\n")
    arguments = write("flows.csv", FLOWS), "--areas", squares, "--floor", "5x5"
    (run,) = shell.json("solve", *arguments, "--time", "0.3s", code=1)
    assert (run["state"], run["cost"], run["rectangles"]) == ("failed", None, None)
    assert "aspect" in run["reason"] and ("Dock" in run["reason"] or "Saw" in run["reason"])
    assert shell.json("verify") == {"instances": 1, "runs": 1, "layouts": 0, "problems": []}


def test_a_cluster_that_loses_a_worker_gives_the_same_layout(cluster, write):
    options = {"areas": write("areas.csv", AREAS), "floor": "7x4", "starts": 24, "seed": 3}
    flows = write("flows.csv", FLOWS)
    alone = swapyard.solve(flows, **options, workers=1, db=":memory:")
    cluster.scheduler()
    doomed, run = cluster.worker(), cluster.client.submit(flows, **options)
    cluster.freeze_holding_a_job(doomed, run)
    doomed.signal_all(signal.SIGKILL)
    cluster.worker(2)
    result = cluster.client.wait(run, timeout=120)
    assert (result.starts_done, result.rectangles) == (24, alone.rectangles)
    assert eventually(lambda: cluster.retries(run), "the retry") and audit(cluster.db).problems == []
