"""The broker's address and Celery's configuration. A message is only a hint that carries a job id."""

import os
from collections.abc import Iterable
from typing import Any
from urllib.parse import parse_qs, urlsplit

from swapyard_solver.errors import InputError, SwapyardError

DEFAULT_URL = "redis://localhost:6379/0"
QUEUE = "swapyard"
TASK = "swapyard.job"
_TIMEOUTS = {"socket_timeout": 3, "socket_connect_timeout": 3}


class BrokerUnavailable(SwapyardError):
    """The broker is down, frozen, or refuses the password."""


def broker_url(address: str | None) -> str:
    url = address or os.environ.get("SWAPYARD_BROKER") or DEFAULT_URL
    try:
        parts = urlsplit(url)
        _ = parts.port
        usable = parts.scheme in ("redis", "rediss") and parts.hostname and not parts.fragment
        usable = usable and (parts.path.strip("/") or "0").isdecimal() and "@" not in parts.query
        usable = usable and "password" not in parse_qs(parts.query)
    except ValueError:
        usable = False
    if not usable:
        raise InputError(
            "the broker URL is malformed; use redis://:password@host:port/0, percent-encoding the password"
        )
    return url


def shown(url: str) -> str:
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def new_app(url: str) -> Any:
    from celery import Celery

    app = Celery("swapyard", set_as_current=False)
    app.conf.update(
        # These two win over CELERY_BROKER_URL, which may belong to another application.
        broker_read_url=url,
        broker_write_url=url,
        broker_url=url,
        accept_content=["json"],
        task_serializer="json",
        task_default_queue=QUEUE,
        task_ignore_result=True,
        # Leases in SQL recover lost work. Celery's own redelivery is off: with it, a Redis restart
        # can end a worker, and a job that crashes its process is retried without end.
        task_acks_late=False,
        broker_transport_options={"ack_emulation": False, "socket_keepalive": True, **_TIMEOUTS},
        task_publish_retry=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        worker_proc_alive_timeout=30,
    )
    return app


class Broker:
    """The scheduler's and the client's view of the broker."""

    def __init__(self, address: str | None = None) -> None:
        import redis

        self.url = broker_url(address)
        self.name = shown(self.url)
        try:
            self._redis = redis.Redis.from_url(self.url, retry=None, **_TIMEOUTS)
        except ValueError:
            raise InputError(f"the broker URL {self.name} has an option that Redis does not accept") from None
        self._app: Any = None
        self._connection: Any = None

    def messages_waiting(self) -> int:
        import redis

        try:
            return int(self._redis.llen(QUEUE))
        except (redis.RedisError, OSError, TypeError) as error:
            raise self._unavailable(error) from None

    def publish(self, job_ids: Iterable[int]) -> None:
        import kombu.exceptions
        import redis

        self._app = self._app or new_app(self.url)
        try:
            for job_id in job_ids:
                if self._connection is None:
                    self._connection = self._app.connection_for_write()
                    self._connection.ensure_connection(max_retries=0)
                    self._producer = self._app.amqp.Producer(self._connection, auto_declare=False)
                self._app.send_task(TASK, (job_id,), producer=self._producer, ignore_result=True)
        except (kombu.exceptions.KombuError, redis.RedisError, OSError) as error:
            self._disconnect()
            raise self._unavailable(error) from None

    def _disconnect(self) -> None:
        if self._connection is not None:
            self._connection.collect()
            self._connection = None

    def close(self) -> None:
        self._disconnect()
        self._redis.close()

    def _unavailable(self, error: Exception) -> BrokerUnavailable:
        return BrokerUnavailable(f"cannot use the broker {self.name}: {' '.join(str(error).split())}")
