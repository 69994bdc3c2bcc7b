"""What has been proven about an instance: the least score that any layout can have."""

from collections.abc import Sequence

from sqlalchemy import Connection, or_, select, update

from swapyard_solver.errors import SwapyardError
from swapyard_solver.job import Certificate
from swapyard_solver.plant.matrices import Number
from swapyard_solver.problem import Problem
from swapyard_solver.registry import method_named

from ..connection.database import Database
from ..schema.dialects import upsert
from ..schema.tables import certificates, instances
from .published import published_results


def without_bounds(db: Database, instance_ids: Sequence[int] | None) -> list[tuple[int, str]]:
    """The id and kind of each instance whose best layout has no bound or published result to weigh it by."""
    query = select(*instances.c["id", "kind", "matrices_digest"]).where(
        instances.c.bound.is_(None),
        instances.c.objective == "cost",
        instances.c.best_score.is_not(None),
    )
    rows = db.rows(query if instance_ids is None else query.where(instances.c.id.in_(instance_ids)))
    return [(row.id, row.kind) for row in rows if row.matrices_digest not in published_results()]


def store_bound(db: Database, instance_id: int, bound: Number) -> None:
    """Store the bound that needs no search."""
    with db.write() as connection:
        connection.execute(update(instances).where(instances.c.id == instance_id).values(bound=bound))


def raise_proven_score(connection: Connection, instance_id: int, score: Number) -> None:
    """Keep the best that any run has proven. It outlives the run."""
    weaker = or_(instances.c.proven_score.is_(None), instances.c.proven_score < score)
    connection.execute(
        update(instances).where(instances.c.id == instance_id, weaker).values(proven_score=score)
    )


def require_true_certificate(problem: Problem, method: str, certificate: Certificate) -> None:
    proof = method_named(method).proof
    proven = None if proof is None else proof.check_certificate(problem, certificate.content)
    if proven is None or not proven >= certificate.bound:
        raise SwapyardError(
            f"a certificate of {problem.name} claims a bound of {certificate.bound}, but proves {proven}"
        )


def keep_certificate(connection: Connection, instance_id: int, method: str, certificate: Certificate) -> None:
    """Store a checked certificate, unless the instance has a stronger one."""
    raise_proven_score(connection, instance_id, certificate.bound)
    values = {"method": method, "bound": certificate.bound, "content": certificate.content}
    insert = upsert(connection, certificates).values(instance_id=instance_id, **values)
    connection.execute(
        insert.on_conflict_do_update(
            index_elements=["instance_id"],
            set_={name: insert.excluded[name] for name in values},
            where=certificates.c.bound < insert.excluded.bound,
        )
    )
