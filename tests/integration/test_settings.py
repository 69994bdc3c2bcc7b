import os

import pytest

from swapyard import InputError
from swapyard_db.connection.database import Database
from swapyard_db.connection.urls import parse_url
from swapyard_worker.address import broker_address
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
        (broker_address, "redis://:hunter2/x@host"),
        (broker_address, "redis://:hunter2#@host"),
        (parse_url, "postgresql://me:hunter2@a..b/x"),
        (Database, "postgresql://me:hunter2@127.0.0.1/x?autocommit=true"),
        (Database, "postgresql://me:hunter2@127.0.0.1/x?prepare_threshold=0"),
        (Database, "postgresql://me:hunter2@/x?host=127.0.0.1&port=many"),
        (broker_address, "redis://:1?hunter2=@host"),
        (broker_address, "redis://:[hunter2]@host"),
        (broker_address, "redis://:hunter2@a..b"),
        (broker_address, "redis://:hunter2@one;two"),
        (broker_address, "redis://:hunter2@one:1;redis://two:1"),
        (broker_address, "redis://host?password=hunter2"),
        (broker_address, "amqp://me:hunter2@host"),
    ],
)
def test_a_malformed_url_is_not_echoed(parse, url):
    with pytest.raises(InputError) as raised:
        parse(url)
    assert "hunter2" not in str(raised.value)


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("redis://:hunter2@host?socket_timeout=soon", "socket_timeout must be a number of seconds"),
        ("redis://:hunter2@host?socket_timeout=0", "socket_timeout must be a number of seconds"),
        (
            "redis://:hunter2@host?sokcet_timeout=1",
            "cannot have sokcet_timeout; its options are socket_timeout",
        ),
        ("redis://:hunter2@host?ssl_cert_reqs=required", "must begin with rediss://"),
        ("rediss://:hunter2@host?ssl_cert_reqs=requierd", "must be required, optional or none"),
        ("rediss://:hunter2@host?ssl_check_hostname=flase", "must be true or false"),
        ("rediss://:hunter2@host?ssl_ca_certs=missing.pem", "must be a file that exists"),
    ],
)
def test_a_bad_broker_option_is_named(url, cause):
    with pytest.raises(InputError, match=cause) as raised:
        broker_address(url)
    assert "hunter2" not in str(raised.value)
