"""Runs migrations inside the locked transaction that `swapyard_db.schema.upgrade` opened."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], transactional_ddl=True)
context.run_migrations()
