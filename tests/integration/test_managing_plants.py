"""Renaming, deleting and reopening plants: from Python, the command line and the pages."""

import html
import io
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from sqlalchemy import select

import swapyard
from swapyard import cli
from swapyard_db.connection.database import Database
from swapyard_db.plants import changing, drafts
from swapyard_db.schema.tables import metadata
from swapyard_solver.errors import InputError
from tests.integration.test_pages import served, words

FLOWS = "from,to,amount\nSaw,Drill,{}\nDrill,Paint,2\n"


def shop(amount, name="shop"):
    flow = np.array([[0, amount, 0], [0, 0, 2], [0, 0, 0]])
    return swapyard.Instance(flow, swapyard.Sites.grid(1, 3), departments=list("ABC"), name=name)


def solve(url, amount, name="shop"):
    return swapyard.solve(shop(amount, name), starts=5, seed=1, db=url)


def everything(db):
    with db.read() as connection:
        return {name: set(connection.execute(select(table))) for name, table in metadata.tables.items()}


@pytest.fixture
def client(db_url):
    with swapyard.Client(db_url) as opened:
        yield opened


def test_deleting_leaves_the_database_as_it_was_without_the_plant(db, db_url, client):
    solve(db_url, 3, "other")
    before = everything(db)
    gone = [solve(db_url, amount).instance_id for amount in (5, 7)]
    drafts.save_draft(db, "key", b"files", 5, 100)
    drafts.keep_as_source(db, "key", gone[0])
    waiting = client.submit(shop(5), starts=5)
    full = everything(db)
    with pytest.raises(InputError, match=f"unfinished runs.*{waiting}"):
        client.delete_plant("shop")
    assert everything(db) == full
    client.cancel(waiting)
    assert client.delete_plant("SHOP") == gone
    assert everything(db) == before
    assert solve(db_url, 9).instance_id > max(gone)  # so no cache by id can go wrong


def test_every_table_that_refers_to_a_plant_is_emptied():
    referring = {table for table in metadata.tables.values() if table.foreign_keys}
    assert referring == {*changing._OF_A_RUN, *changing._OF_AN_INSTANCE}


def test_a_version_with_another_name_stays_under_it(db_url, client):
    shared, own, _ = solve(db_url, 5), solve(db_url, 7), solve(db_url, 5, "Hall 2")
    assert client.delete_plant("shop") == [own.instance_id]
    assert [(best.instance, best.cost) for best in client.all_best()] == [("Hall 2", shared.cost)]
    assert [run.instance for run in client.runs()] == ["Hall 2"] * 2
    for missing in ("shop", str(shared.instance_id), 10**30):
        with pytest.raises(InputError, match="there is no instance"):
            client.delete_plant(missing)


def test_renaming_takes_versions_and_runs_but_not_other_names(db_url, client):
    solve(db_url, 5), solve(db_url, 7), solve(db_url, 5, "twin"), solve(db_url, 9, "other")
    for name, cause in (("OTHER", "already called"), (" ", "must have 1 to"), ("id:3", "read as an id")):
        with pytest.raises(InputError, match=cause):
            client.rename("shop", name)
    assert client.rename("shop", "hall") == client.rename("hall", "Hall") == [1, 2]
    assert [run.instance for run in client.runs()] == ["Hall", "Hall", "twin", "other"]
    assert client.best("twin").instance_id == 1
    with pytest.raises(InputError, match="there is no instance"):
        client.best("shop")
    assert client.rename("id:2", "apart") == [2] and client.best("hall").instance_id == 1
    assert client.delete_plant(1) == [1]
    assert [best.instance for best in client.all_best()] == ["apart", "other"]


def test_of_several_deletions_at_once_one_succeeds(db_url, client):
    solve(db_url, 5)
    with ThreadPoolExecutor(3) as pool:
        tries = [pool.submit(client.delete_plant, "shop") for _ in range(3)]
    assert sorted(type(each.exception()).__name__ for each in tries) == ["NoneType", "NotFound", "NotFound"]


def test_the_command_asks_first_and_still_deletes_runs(monkeypatch, capsys):
    def run(*arguments, answer=""):
        monkeypatch.setattr("sys.argv", ["swapyard", *arguments])
        monkeypatch.setattr("sys.stdin", io.StringIO(answer))
        return cli._run(), "".join(capsys.readouterr())

    solve("swapyard.db", 5), solve("swapyard.db", 7), solve("swapyard.db", 9, "other")
    assert run("delete", "1") == (0, "deleted run 1, keeping the instance's best layout\n")
    code, said = run("delete", "shop", answer="n\n")
    assert code == 1 and "shop: 2 versions (id:1, id:2), 1 run and" in said
    code, said = run("delete", "shop")
    assert code == 2 and "--yes" in said
    assert run("delete", "shop", "other", "--yes")[0] == 2
    assert run("rename", "shop", "3") == (0, "renamed shop to 3 (id:1, id:2)\n")
    assert run("delete", "--plant", "3", answer="y\n")[0] == 0
    assert run("delete", "--plant", "3", "--yes")[0] == 2  # and id:3 is not taken for it
    code, said = run("delete", "other", "--yes", "--json")
    assert code == 0 and '"versions"' in said


def test_the_oldest_drafts_are_dropped(db):
    def held():
        return "".join(key for key in "abcde" if drafts.draft_revision(db, key))

    for key in "abcd":
        drafts.save_draft(db, key, b"12345", 3, 100)
    assert len(held()) == 3 and "d" in held()
    drafts.save_draft(db, "e", bytes(99), 3, 100)
    assert held() == "e" and drafts.draft_content(db, "e") == bytes(99)


def test_the_pages_tell_versions_apart_and_rename_and_delete():
    def agreed(address):
        return {"agreed": html.unescape(re.search(r'name="agreed" value="(.*?)"', web.get(address).text)[1])}

    solve("pages.db", 5), solve("pages.db", 7), solve("pages.db", 9, "other")
    with served() as web:
        said = words(web, "/instances/1")
        assert re.search(r"Version 2 id:2 \d{4}-\d\d-\d\d \d\d:\d\d A to B is 7, not 5", said)
        assert "version 2 of 2, made" in words(web, "/")
        for action in ("rename", "delete", "reopen"):
            for headers, status in (({"Authorization": ""}, 401), ({"Sec-Fetch-Site": "cross-site"}, 403)):
                assert web.post(f"/instances/1/{action}", headers=headers).status_code == status
        renamed = web.post("/instances/1/rename", data={"name": "<b>Hall"}).raise_for_status()
        assert "&lt;b&gt;Hall" in renamed.text and "<b>Hall" not in renamed.text
        assert web.get("/instances/1/download.json").json()["name"] == "<b>Hall"
        assert web.post("/instances/1/delete").status_code == 422  # nothing was confirmed
        stale = agreed("/instances/1/delete")
        solve("pages.db", 11, "<b>Hall")
        assert "has changed since" in web.post("/instances/1/delete", data=stale).text
        for address, left in (("/instances/2/delete?scope=version", 3), ("/instances/1/delete", 1)):
            web.post(address, data=agreed(address)).raise_for_status()
            assert web.get("/api/v1/instances").json()["total"] == left
        assert web.get("/instances/1").status_code == 404
        assert web.post("/instances/3/reopen").status_code == 404


def test_a_draft_outlasts_the_server_and_its_plant_opens_again():
    def bring(address, amount, **fields):
        files = {"files": ("shop.csv", FLOWS.format(amount).encode())}
        return web.post(address, files=files, data={"grid": "1x3", "time": "3s", **fields}).raise_for_status()

    with served() as web:
        draft = bring("/new", 5).url.path
    with served() as web:
        assert "Saw → Drill 5" in words(web, draft) and 'value="1x3"' in web.get(draft).text
        assert bring(draft, 6, act="solve", goal="best").url.path == "/runs/1"
        assert "cannot be deleted while" in words(web, "/instances/1/delete")
        web.post("/instances/1/rename", data={"name": "Hall"}).raise_for_status()
        again = web.post("/instances/1/reopen").raise_for_status()
        assert "Saw → Drill 6" in words(web, again.url.path) and 'name="name" value="Hall"' in again.text
        bring(again.url.path, 8, act="solve", goal="best", name="Hall")
        assert "Saw to Drill is 8, not 6" in words(web, "/instances/2")
        web.post("/runs/1/cancel"), web.post("/runs/2/cancel")
        with closing(Database("pages.db")) as db:  # as another process would
            changing.delete_plant(db, "Hall")
        assert "no longer held" in words(web, draft)
