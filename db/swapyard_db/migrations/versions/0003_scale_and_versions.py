"""A name for the deployment, services' versions and waits, jobs of several rounds, baselines and drafts.

The views of layouts also take the new kinds of problem. A migration must never change, so it shares no code.
"""

import secrets

from alembic import op
from sqlalchemy import BigInteger, Column, Double, ForeignKey, LargeBinary, Text

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("jobs", Column("round_seconds", Double))
    op.add_column("instances", Column("annotations", Text))
    op.add_column("layouts", Column("baseline", Text))
    op.add_column("layouts", Column("title", Text))
    for column in (
        Column("version", Text),
        Column("database_wait", Double),
        Column("dispatch_wait", Double),
        Column("job_overhead", Double),
    ):
        op.add_column("services", column)
    deployment = op.create_table("deployment", Column("token", Text, primary_key=True))
    op.bulk_insert(deployment, [{"token": secrets.token_hex(8)}])
    _index_free_subtrees()
    _create_drafts_and_sources()
    sqlite = op.get_bind().dialect.name == "sqlite"
    _replace_sites_view(sqlite)
    _replace_rectangles_view(sqlite)


def _index_free_subtrees() -> None:
    """A free subtree now has no job, where it used to keep the id of the last one that took it."""
    op.execute(
        "UPDATE subtrees SET job_id = NULL WHERE job_id NOT IN (SELECT id FROM jobs WHERE state = 'running')"
    )
    op.drop_index("ix_subtrees_rank", "subtrees")
    op.create_index("ix_subtrees_holder", "subtrees", ["run_id", "job_id", "rank", "id"])


def _create_drafts_and_sources() -> None:
    op.create_table(
        "drafts",
        Column("key", Text, primary_key=True),
        Column("revision", Text, nullable=False),
        Column("saved_at", Double, nullable=False),
        Column("instance_id", BigInteger, ForeignKey("instances.id")),
        Column("content", LargeBinary, nullable=False),
    )
    op.create_table(
        "sources",
        Column("instance_id", BigInteger, ForeignKey("instances.id"), primary_key=True, autoincrement=False),
        Column("content", LargeBinary, nullable=False),
    )


def _replace_sites_view(sqlite: bool) -> None:
    # A layout with equipment holds sites or regions, and then a dictionary.
    is_site = "substr(CAST(seat.value AS text), 1, 1) NOT IN ('[', '{')"
    site = _element("i.sites", f"(CASE WHEN {is_site} THEN seat.value ELSE '0' END)", sqlite)
    query = f"""SELECT i.id AS instance_id, l.id AS layout_id,
               {_department("seat", sqlite)} AS department, {site} AS site
        FROM layouts l JOIN instances i ON i.id = l.instance_id, {_each("l.sites", "seat", sqlite)}
        WHERE i.kind IN ('sites', 'equipment') AND {is_site}"""
    _replace_view("layout_sites", query, sqlite)


def _replace_rectangles_view(sqlite: bool) -> None:
    measures = ", ".join(
        f"CAST({_element('piece.value', str(position), sqlite)} AS double precision) AS {name}"
        for position, name in enumerate(("x", "y", "width", "height"))
    )
    regions = _each("CASE WHEN i.kind <> 'sites' THEN l.sites ELSE '[]' END", "region", sqlite)
    pieces = _each(
        "CASE WHEN substr(region.value, 1, 1) = '[' THEN region.value ELSE '[]' END", "piece", sqlite
    )
    query = f"""SELECT i.id AS instance_id, l.id AS layout_id,
               {_department("region", sqlite)} AS department, {measures}
        FROM layouts l JOIN instances i ON i.id = l.instance_id, {regions}, {pieces}"""
    _replace_view("layout_rectangles", query, sqlite)


def _replace_view(name: str, query: str, sqlite: bool) -> None:
    if sqlite:
        op.execute(f"DROP VIEW {name}")
    # Replacing, where that exists, keeps users' grants and the views that they have built on this one.
    op.execute(f"CREATE {'' if sqlite else 'OR REPLACE '}VIEW {name} AS {query}")


def _each(array: str, alias: str, sqlite: bool) -> str:
    if sqlite:
        return f"json_each({array}) AS {alias}"
    return f"json_array_elements_text(CAST({array} AS json)) WITH ORDINALITY AS {alias}(value, number)"


def _department(alias: str, sqlite: bool) -> str:
    return _element("i.departments", f"{alias}.key" if sqlite else f"{alias}.number - 1", sqlite)


def _element(array: str, position: str, sqlite: bool) -> str:
    if sqlite:
        return f"json_extract({array}, '$[' || {position} || ']')"
    return f"CAST({array} AS json) ->> CAST({position} AS integer)"
