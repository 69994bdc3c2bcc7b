import os

import pytest

from swapyard import InputError
from swapyard_db.connection.urls import parse_url
from swapyard_worker.broker import broker_url
from swapyard_worker.settings import usable_cores


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 16),
        ({"cpu.max": "max 100000"}, 16),
        ({"cpu.max": "250000 100000"}, 3),
        ({"pod/cpu.max": "50000 100000", "pod/box/cpu.max": "max 100000"}, 1),
        ({"cpu/cpu.cfs_quota_us": "400000", "cpu/cpu.cfs_period_us": "100000"}, 4),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 16),
    ],
)
def test_a_containers_cpu_limit_caps_the_cores(tmp_path, monkeypatch, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    for name, content in {"membership": "0::/pod/box\n", **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    assert usable_cores(tmp_path, tmp_path / "membership") == cores


@pytest.mark.parametrize(
    ("parse", "url"),
    [
        (parse_url, "postgresql://me:hunter2@host:port/x"),
        (parse_url, "postgresql://me:pass@hunter2@host/x"),
        (parse_url, "host=db password=hunter2"),
        (parse_url, "mysql://me:hunter2@host/x"),
        (broker_url, "redis://:hunter2/x@host"),
        (broker_url, "redis://:hunter2#@host"),
        (broker_url, "amqp://me:hunter2@host"),
    ],
)
def test_a_malformed_url_is_not_echoed(parse, url):
    with pytest.raises(InputError) as raised:
        parse(url)
    assert "hunter2" not in str(raised.value)
