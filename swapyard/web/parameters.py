"""What the API and the pages take from a request."""

from contextlib import suppress
from typing import Annotated, Any, Literal

from fastapi import Depends, Query, Request

from swapyard_db.connection.database import Database
from swapyard_db.store.instances import NotFound, find_instance

from .layout_views import LayoutFinder
from .safety.readers import Readers
from .safety.uploads import Form, Uploads, small_form
from .solving.control import RunControl


def shared(name: str) -> Any:
    """A dependency on something that the whole application has one of."""

    async def of_app(request: Request) -> Any:
        return getattr(request.app.state, name)

    return Depends(of_app)


Db = Annotated[Database, shared("db")]
Control = Annotated[RunControl, shared("control")]
Finder = Annotated[LayoutFinder, shared("finder")]
UploadLimits = Annotated[Uploads, shared("uploads")]
UploadReaders = Annotated[Readers, shared("readers")]
SmallForm = Annotated[Form, Depends(small_form)]


def _instance_id(db: Db, instance: str) -> int:
    """An id wins over a name that is spelled the same, as links are made of ids."""
    if instance.isdecimal() and len(instance) < 10:
        with suppress(NotFound):
            return find_instance(db, int(instance))
    return find_instance(db, instance)


InstanceId = Annotated[int, Depends(_instance_id)]
Limit = Annotated[int, Query(ge=1, le=1000)]
Offset = Annotated[int, Query(ge=0, le=10**12)]
Search = Annotated[str, Query(max_length=200, description="Part of a name.")]
Sort = Literal["name", "size", "cost", "gap", "found"]
Order = Literal["asc", "desc"]
State = Literal["queued", "running", "done", "cancelled", "failed"]
