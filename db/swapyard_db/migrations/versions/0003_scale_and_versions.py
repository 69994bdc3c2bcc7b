"""A name for the deployment, services' versions and waits, jobs of several rounds, and kept baselines."""

import secrets

from alembic import op
from sqlalchemy import Column, Double, Text

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("jobs", Column("round_seconds", Double))
    op.add_column("instances", Column("annotations", Text))
    op.add_column("layouts", Column("baseline", Text))
    for column in (
        Column("version", Text),
        Column("database_wait", Double),
        Column("dispatch_wait", Double),
        Column("job_overhead", Double),
    ):
        op.add_column("services", column)
    deployment = op.create_table("deployment", Column("token", Text, primary_key=True))
    op.bulk_insert(deployment, [{"token": secrets.token_hex(8)}])
