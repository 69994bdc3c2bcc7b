"""Requests that are sent twice, or too often."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from swapyard_db.queries.run_queries import all_runs
from swapyard_db.queue import requests, runs
from swapyard_db.queue.requests import RequestKey
from swapyard_db.store.instances import PackedInstance
from swapyard_solver.options import SearchOptions
from tests.support.data import plant

NEW = runs.NewRun(PackedInstance.of(plant(2, 3)), SearchOptions.checked(10).settled(plant(2, 3)))


def queue(db, key, digest="same", most=9):
    run, created = requests.queue_batch_once(db, [NEW], key and RequestKey(key, digest), most, 0, False)
    return run, bool(created)


def test_one_key_queues_one_run_even_when_the_queue_is_full(db):
    with ThreadPoolExecutor(4) as pool:
        answers = sorted(pool.map(lambda _: queue(db, "k", most=1), range(4)))
    assert answers == [(1, False), (1, False), (1, False), (1, True)]
    with pytest.raises(requests.KeyReused, match="used for run 1"):
        queue(db, "k", digest="other")
    with pytest.raises(requests.QueueFull):
        queue(db, None, most=1)
    assert len(all_runs(db)) == 1


def test_one_key_adds_its_starts_once(db):
    run, _ = queue(db, None)
    assert [requests.resume_once(db, run, RequestKey("k", "d"), 5, None, None) for _ in "12"] == [True, False]
    assert all_runs(db)[0].starts_limit == 15
    runs.cancel_runs(db, [run])
    assert runs.delete_runs(db, [run], False) == [] and queue(db, "k")[1]
