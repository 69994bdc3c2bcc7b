"""Several workers in one process, where there is no memory for a process to each slot.

Each has the product's coordinator, its own connection and the product's slots, on threads. Only Celery's
pool is left out: a slot takes its next message from Redis itself.
Usage: python -m benchmarks.scale_hosts FOLDER WORKERS SLOTS
"""

import base64
import json
import math
import sys
import threading
from pathlib import Path

import redis

from swapyard_db.connection.database import Database
from swapyard_db.store.services import slot_name
from swapyard_worker.address import broker_address
from swapyard_worker.broker import queue_name
from swapyard_worker.caches import Instances
from swapyard_worker.coordinator import Coordinator
from swapyard_worker.settings import Timings, service_name
from swapyard_worker.slot import Slot

from .scale_sleeping import put_searches_to_sleep


def _take_jobs(slot: Slot, broker: redis.Redis, queue: str) -> None:
    while True:
        _, message = broker.brpop([queue])
        (job_id,), *_ = json.loads(base64.b64decode(json.loads(message)["body"]))
        if claim := slot.claim(job_id):
            slot.work_on(claim)


def main(folder: Path, workers: int, slots: int) -> None:
    put_searches_to_sleep(folder, glance=1.0)
    broker = redis.Redis.from_url(broker_address().url, max_connections=10**6, socket_timeout=None)
    instances = Instances()
    for number in range(workers):
        db, name = Database(connections=1, retries=True), f"{service_name()}:{number}"
        queue, coordinator = (
            queue_name(db),
            Coordinator(db, Timings.from_environment(), slots, math.inf, name),
        )
        for place in range(slots):
            slot = Slot(coordinator, slot_name(name, place), instances)
            threading.Thread(target=_take_jobs, args=(slot, broker, queue), daemon=True).start()
    threading.Event().wait()


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
