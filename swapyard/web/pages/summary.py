"""Many runs as one table: a page, its CSV, and the same as JSON."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request
from fastapi.responses import HTMLResponse, Response

from swapyard_db.queries.summaries import Summary

from ...actions.campaigns import summarise, summary_csv
from ...writing.text import summary_cells
from ..api.reading import Page
from ..errors import described
from ..parameters import Db, Limit, Offset
from ..rendering import PAGE_SIZE, page

router = APIRouter()

Chosen = Annotated[
    list[str] | None,
    Query(description="Run ids, ranges such as 3-12, or instances' names; by default, all runs."),
]


def _summaries(db: Db, runs: Chosen = None) -> list[Summary]:
    return summarise(db, [choice for choice in runs or () if choice.strip()] or None)


Rows = Annotated[list[Summary], Depends(_summaries)]


@router.get("/api/v1/summary", responses=described(404, 422, 503))
def summary(rows: Rows, limit: Limit = PAGE_SIZE, offset: Offset = 0) -> Page[Summary]:
    """The best and mean result of the chosen runs, for each instance and method."""
    return Page(rows[offset : offset + limit], len(rows), limit, offset)


@router.get("/summary.csv", include_in_schema=False)
def summary_file(rows: Rows) -> Response:
    headers = {"Content-Disposition": 'attachment; filename="summary.csv"'}
    return Response(summary_csv(rows), headers=headers, media_type="text/csv")


@router.get("/summary", include_in_schema=False)
def summary_page(request: Request, rows: Rows, runs: Chosen = None, offset: Offset = 0) -> HTMLResponse:
    found = rows[offset : offset + PAGE_SIZE]
    headings, *cells = summary_cells(found)
    table = {"found": found, "headings": headings, "cells": cells, "total": len(rows), "offset": offset}
    return page(request, "summary.html", 200, chosen=",".join(runs or ()), **table)
