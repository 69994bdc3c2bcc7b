"""Kinds of instance, runs' parameters, proofs, requests that are safe to repeat, and a view of rectangles."""

from alembic import op
from sqlalchemy import BigInteger, Column, Double, ForeignKey, Integer, LargeBinary, Numeric, Text

revision = "0002"
down_revision = "0001"

Id = BigInteger().with_variant(Integer, "sqlite")


def upgrade() -> None:
    # Runs before instances, which is the order in which live workers lock them.
    for column in (
        Column("parameters", Text),
        Column("resumed_at", Double),
        Column("note", Text),
        Column("shortfall", Text),
        Column("open_subtrees", BigInteger),
        Column("open_seconds", Double),
        Column("proven_score", Numeric),
    ):
        op.add_column("runs", column)
    op.add_column("instances", Column("kind", Text, nullable=False, server_default="sites"))
    op.add_column("instances", Column("proven_score", Numeric))
    op.create_table(
        "subtrees",
        Column("id", Id, primary_key=True),
        Column("run_id", BigInteger, ForeignKey("runs.id"), nullable=False),
        Column("job_id", BigInteger),
        Column("bound", Numeric),
        Column("seconds", Double, nullable=False),
        Column("rank", Double, nullable=False),
        Column("content", LargeBinary, nullable=False),
    )
    op.create_index("ix_subtrees_rank", "subtrees", ["run_id", "rank", "id"])
    op.create_table(
        "certificates",
        Column("instance_id", Id, ForeignKey("instances.id"), primary_key=True, autoincrement=False),
        Column("method", Text, nullable=False),
        Column("bound", Numeric, nullable=False),
        Column("content", LargeBinary, nullable=False),
    )
    op.create_table(
        "requests",
        Column("key", Text, primary_key=True),
        Column("digest", Text, nullable=False),
        Column("run_id", BigInteger, ForeignKey("runs.id"), nullable=False, index=True),
    )
    sqlite = op.get_bind().dialect.name == "sqlite"
    _keep_sites_view_to_sites(sqlite)
    _create_rectangles_view(sqlite)


def _each(array: str, alias: str, sqlite: bool) -> str:
    """A row for each element of a JSON array, with its `value`."""
    if sqlite:
        return f"json_each({array}) AS {alias}"
    return f"json_array_elements_text(CAST({array} AS json)) WITH ORDINALITY AS {alias}(value, number)"


def _position(alias: str, sqlite: bool) -> str:
    """The zero-based position of such a row in its array."""
    return f"{alias}.key" if sqlite else f"{alias}.number - 1"


def _element(array: str, position: str, sqlite: bool) -> str:
    if sqlite:
        return f"json_extract({array}, '$[' || {position} || ']')"
    return f"CAST({array} AS json) ->> CAST({position} AS integer)"


def _keep_sites_view_to_sites(sqlite: bool) -> None:
    department = _element("i.departments", _position("seat", sqlite), sqlite)
    site = _element("i.sites", "seat.value", sqlite)
    if sqlite:
        op.execute("DROP VIEW layout_sites")
    # Replacing, where that exists, keeps users' grants and the views that they have built on this one.
    op.execute(f"""CREATE {"" if sqlite else "OR REPLACE "}VIEW layout_sites AS
        SELECT i.id AS instance_id, l.id AS layout_id, {department} AS department, {site} AS site
        FROM layouts l JOIN instances i ON i.id = l.instance_id, {_each("l.sites", "seat", sqlite)}
        WHERE i.kind = 'sites'""")


def _create_rectangles_view(sqlite: bool) -> None:
    department = _element("i.departments", _position("region", sqlite), sqlite)
    measures = ", ".join(
        f"CAST({_element('piece.value', str(position), sqlite)} AS double precision) AS {name}"
        for position, name in enumerate(("x", "y", "width", "height"))
    )
    # The filter stands inside, so that no layout of sites is ever unpacked as rectangles.
    regions = _each("CASE WHEN i.kind = 'areas' THEN l.sites ELSE '[]' END", "region", sqlite)
    op.execute(f"""CREATE VIEW layout_rectangles AS
        SELECT i.id AS instance_id, l.id AS layout_id, {department} AS department, {measures}
        FROM layouts l JOIN instances i ON i.id = l.instance_id,
             {regions}, {_each("region.value", "piece", sqlite)}""")
