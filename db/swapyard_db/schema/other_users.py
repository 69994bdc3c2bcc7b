"""Who else is using a database that is about to be upgraded.

The queries here must suit every released schema, so they name only columns that the first one had.
"""

import time

from sqlalchemy import Connection, column, func, select, table, text

from .dialects import NOW

# A released service that has been silent for this long counts as dead.
_SILENCE_SECONDS = 8.0
# Long enough to see a lease renewed, on default settings.
_WATCHING_SECONDS = 2.0
_MOST_NAMED = 10

_services = table("services", column("name"), column("role"), column("seen_at"))
_jobs = table("jobs", column("id"), column("run_id"), column("state"), column("lease_until"))
_LOCK_HOLDERS = text("""
    SELECT DISTINCT coalesce(nullif(application_name, ''), 'a client'), pid
    FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE datname = current_database() AND granted AND pid <> pg_backend_pid()
      AND relation IN (SELECT to_regclass(name) FROM unnest(CAST(:names AS text[])) AS name)
    ORDER BY pid
""")


def live_services(connection: Connection) -> list[str]:
    """A heartbeat from the future does not count: it was restored from a host whose clock is ahead."""
    recent = func.abs(_services.c.seen_at - NOW) < _SILENCE_SECONDS
    query = select(_services.c.role, _services.c.name).where(recent).order_by("role", "name")
    return [f"{role} {name}" for role, name in connection.execute(query)]


def live_searches(connection: Connection) -> list[str]:
    """`solve` has no heartbeat. It shows by renewing its leases, which a killed one leaves as they are."""
    leases = select(_jobs).where(_jobs.c.state == "running", _jobs.c.lease_until > NOW)
    before = set(connection.execute(leases))
    connection.rollback()
    if not before:
        return []
    time.sleep(_WATCHING_SECONDS)
    renewed = set(connection.execute(leases)) - before
    connection.rollback()
    return [f"the search of run {run}" for run in sorted({job.run_id for job in renewed})]


def lock_holders(connection: Connection, relations: list[str]) -> list[str]:
    """PostgreSQL's other sessions that hold a lock on any of these tables or views."""
    rows = connection.execute(_LOCK_HOLDERS, {"names": relations})
    return [f"{program} (server process {pid})" for program, pid in rows]


def listed(users: list[str]) -> str:
    unnamed = len(users) - _MOST_NAMED
    return ", ".join(users[:_MOST_NAMED]) + (f" and {unnamed} more" if unnamed > 0 else "")
