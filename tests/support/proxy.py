"""A relay to a test's PostgreSQL that lets commits through but loses their answers."""

import itertools
import select
import socket
import threading
from contextlib import suppress


class ForgetfulProxy:
    """Hangs up on the first commits that finish a job, and on every eleventh other."""

    def __init__(self, server_port):
        self._listener, self._server_port = socket.create_server(("127.0.0.1", 0)), server_port
        self.port = self._listener.getsockname()[1]
        self.lost_job_commits = 0
        self._commits = itertools.count(1)
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._relay, args=(self._listener.accept()[0],), daemon=True).start()

    def _relay(self, client):
        finishing = losing = False
        with suppress(OSError), client, socket.create_connection(("127.0.0.1", self._server_port)) as server:
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while True:
                source = select.select([client, server], [], [])[0][0]
                data = source.recv(2**16)
                if not data or (source is server and losing):
                    return
                if source is client and b"DELETE FROM jobs" in data:
                    finishing = True
                elif source is client and b"COMMIT" in data:
                    losing = (finishing and self.lost_job_commits < 5) or next(self._commits) % 11 == 0
                    self.lost_job_commits += losing and finishing
                    finishing = False
                (server if source is client else client).sendall(data)

    def close(self):
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
