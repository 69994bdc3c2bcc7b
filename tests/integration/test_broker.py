"""The broker's URL means the same to redis-py, which counts messages, and to kombu, which carries them."""

from contextlib import closing
from urllib.parse import quote

import pytest

from swapyard_worker.broker import Broker, BrokerUnavailable
from tests.support.servers import TlsRedis


def assert_usable(url):
    with closing(Broker(url)) as broker:
        waiting = broker.messages_waiting()
        broker.publish([1, 2])
        assert broker.messages_waiting() == waiting + 2


def assert_refused(url, cause):
    with closing(Broker(url)) as broker:
        for use in (broker.messages_waiting, lambda: broker.publish([1])):
            with pytest.raises(BrokerUnavailable, match=cause):
                use()


@pytest.mark.parametrize("password", ["se;cret", "se@c:ret", "a+b c&d=e,f", "100%", "geheim-ü"])
def test_a_password_may_hold_punctuation_encoded_or_not(redis_server, password):
    redis_server.client.config_set("requirepass", password)
    for written in (password, quote(password, safe="")):
        assert_usable(f"redis://:{written}@127.0.0.1:{redis_server.port}/0")


def test_a_user_and_options(redis_server):
    redis_server.client.execute_command("ACL SETUSER planner on >a/b#c ~* &* +@all")
    options = "socket_timeout=10&socket_connect_timeout=2.5&socket_keepalive=False&retry_on_timeout=yes"
    url = f"redis://planner:a%2Fb%23c@127.0.0.1:{redis_server.port}/3/?{options}&health_check_interval=5"
    assert_usable(url)
    with closing(Broker(f"{url}&client_name=ours")) as broker:
        broker.publish([1])
        assert ("planner", "3") in [
            (c["user"], c["db"]) for c in redis_server.client.client_list() if c["name"]
        ]


def test_a_certificate_must_be_trusted_and_name_the_host(tmp_path):
    with closing(TlsRedis(tmp_path)) as server:
        trusting = f"{server.url}?ssl_ca_certs={server.certificate}"
        by_another_name = trusting.replace("127.0.0.1", "localhost")
        assert_refused(server.url, "certificate verify failed")
        assert_refused(f"{server.url}?ssl_check_hostname=false", "certificate verify failed")
        assert_refused(by_another_name, "Hostname mismatch")
        assert_usable(trusting)
        assert_usable(f"{trusting}&ssl_cert_reqs=CERT_REQUIRED")
        assert_usable(f"{by_another_name}&ssl_check_hostname=false")
        assert_usable(f"{server.url}?ssl_cert_reqs=none")
