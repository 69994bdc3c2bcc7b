import sqlite3
from contextlib import closing

import pandas as pd
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

import swapyard
from swapyard_db.schema.tables import metadata
from swapyard_db.schema.upgrade import MIGRATIONS, SCHEMA_VERSION
from tests.support.data import FLOWS


def test_migrations_build_the_declared_schema(db):
    assert ScriptDirectory(str(MIGRATIONS)).get_current_head() == SCHEMA_VERSION
    with db.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_ten_processes_create_the_schema_at_once(shell, db_url):
    processes = [shell.start("submit", FLOWS, "--db", db_url, "--objective", "cost") for _ in range(10)]
    assert [process.wait(120) for process in processes] == [0] * 10, [process.log for process in processes]
    assert [(run["run"] > 0, run["instance"]) for run in shell.json("status", "--db", db_url)] == [
        (True, "flows")
    ] * 10


def test_a_newer_database_is_left_alone(shell):
    shell.run("status")
    with closing(sqlite3.connect("swapyard.db")) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    assert "schema 9999" in shell.refusal("best", code=1)


def test_the_views_need_no_decoding(db, db_url):
    result = swapyard.solve(FLOWS, starts=200, db=db_url, name="it's")
    with db.read() as connection:
        best, history, sites = (
            pd.read_sql(f"SELECT * FROM {view}", connection)
            for view in ("best_layouts", "layout_history", "layout_sites")
        )
    columns = "instance_id instance layout_id cost closeness method run_id job_id start step"
    columns += " worker seconds found_at record"
    assert list(best) == list(history) == columns.split()
    assert (best.instance[0], best.cost[0], history.cost.min()) == ("it's", 179, 179)
    chosen = sites[sites.layout_id == best.layout_id[0]]
    assert dict(zip(chosen.department, chosen.site, strict=True)) == result.layout


def test_the_views_hold_machines_and_plants_with_equipment(db, db_url):
    def plant_on(floor, add, equipped):
        plant = swapyard.Plant(floor, name=f"{add.__name__} {equipped}")
        plant.add_flow(add(plant, "Saw"), add(plant, "Lathe"), 5)
        if equipped:
            plant.add_equipment("cart", speed=1, cost_per_hour=20)
        return plant

    def machine(plant, name):
        return plant.add_machine(name, width=2, depth=2)

    def rows(view, result):
        with db.read() as connection:
            table = pd.read_sql(f"SELECT * FROM best_layouts JOIN {view} USING (layout_id)", connection)
        return table[table.instance == result.instance]

    on_sites = plant_on(swapyard.Sites.grid(1, 3), swapyard.Plant.add_department, equipped=True)
    result = swapyard.solve(on_sites, starts=1, db=db_url, workers=1)
    assert dict(rows("layout_sites", result)[["department", "site"]].values) == result.layout
    assert rows("layout_rectangles", result).empty
    for equipped in (False, True):
        result = swapyard.solve(
            plant_on(swapyard.Floor(9, 5), machine, equipped), starts=1, db=db_url, workers=1
        )
        found = rows("layout_rectangles", result)[["department", "x", "y", "width", "height"]].values
        assert {name: [list(sides)] for name, *sides in found} == result.as_dict()["rectangles"]
        assert rows("layout_sites", result).empty
