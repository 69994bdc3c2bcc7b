"""Why a layout is better, as a page and as JSON."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse

from ...explaining import Explanation
from ..errors import described
from ..parameters import Finder, InstanceId
from ..rendering import page

router = APIRouter()


@router.get("/instances/{instance}/explain", include_in_schema=False)
def explanation_page(
    request: Request, finder: Finder, instance_id: InstanceId, show: str = "best"
) -> Response:
    return page(request, "explain.html", shown=finder.find(instance_id, show))


@router.get(
    "/api/v1/instances/{instance:path}/explanation", response_model=Explanation, responses=described(404, 409)
)
def explanation(finder: Finder, instance_id: InstanceId) -> JSONResponse:
    """What the best layout saves on today's, by which moves, and how surely."""
    return JSONResponse(finder.find(instance_id, "best").explanation.as_dict())
