"""Celery's configuration, and publishing. A message is only a hint that carries a job id."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from swapyard_solver.errors import SwapyardError

from .address import BrokerAddress, broker_address

if TYPE_CHECKING:
    from swapyard_db.connection.database import Database

TASK = "swapyard.job"


class BrokerUnavailable(SwapyardError):
    """The broker is down, frozen, refuses the password, or has a certificate that cannot be trusted."""


def queue_name(db: "Database") -> str:
    """Each database has its own queue, so that deployments can share a Redis database."""
    from swapyard_db.store.services import deployment_id

    return f"swapyard.{deployment_id(db)}"


def new_app(address: BrokerAddress) -> Any:
    from celery import Celery

    app = Celery("swapyard", set_as_current=False)
    app.conf.update(
        # These two win over CELERY_BROKER_URL, which may belong to another application.
        broker_read_url=address.url,
        broker_write_url=address.url,
        broker_url=address.url,
        broker_use_ssl=address.tls_options or False,
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        # Leases in SQL recover lost work. Celery's own redelivery is off: with it, a Redis restart
        # can end a worker, and a job that crashes its process is retried without end.
        task_acks_late=False,
        broker_transport_options={"ack_emulation": False, **address.socket_options},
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
    """The scheduler's and the client's view of the broker. `queue` is a database's `queue_name`."""

    def __init__(self, address: str | None = None, queue: str = "swapyard") -> None:
        import redis

        self._address = broker_address(address)
        self.name, self._queue = self._address.name, queue
        options = self._address.socket_options | self._address.tls_options
        self._redis = redis.Redis.from_url(self._address.url, retry=None, **options)
        self._app: Any = None
        self._connection: Any = None

    def messages_waiting(self) -> int:
        import redis

        try:
            return int(self._redis.llen(self._queue))
        except (redis.RedisError, OSError) as error:
            raise self._unavailable(error) from None

    def publish(self, job_ids: Iterable[int]) -> None:
        import kombu.exceptions
        import redis

        self._app = self._app or new_app(self._address)
        try:
            for job_id in job_ids:
                if self._connection is None:
                    self._connection = self._app.connection_for_write()
                    self._connection.ensure_connection(max_retries=0)
                    self._producer = self._app.amqp.Producer(self._connection, auto_declare=False)
                self._app.send_task(
                    TASK, (job_id,), queue=self._queue, producer=self._producer, ignore_result=True
                )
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
