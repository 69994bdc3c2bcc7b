"""Queries for a page do not read all that a run has stored. The effort is counted in SQLite's steps."""

from contextlib import closing

import pytest
from sqlalchemy import Engine, event

import swapyard
from swapyard_db.connection.database import Database
from swapyard_db.queries.layout_queries import imported_layouts
from swapyard_db.store.instances import latest_first
from tests.support.data import plant

STORED = 2000


@pytest.mark.parametrize("query", [lambda db: imported_layouts(db, 1, 10), lambda db: latest_first(db, [1])])
def test_imported_layouts_are_found_without_reading_those_of_runs(query):
    swapyard.solve(plant(2, 4), starts=STORED, keep="starts", db="plant.db")
    steps = []

    def count_steps(connection, cursor, *_):
        cursor.connection.set_progress_handler(lambda: steps.append(1), 1)

    with closing(Database("plant.db")) as db:
        query(db)  # so that opening the database is not counted
        event.listen(Engine, "before_cursor_execute", count_steps)
        try:
            query(db)
        finally:
            event.remove(Engine, "before_cursor_execute", count_steps)
    assert 0 < len(steps) < STORED
