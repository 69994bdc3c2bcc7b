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
