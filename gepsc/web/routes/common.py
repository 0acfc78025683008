"""The types and helpers that routes share."""

from typing import Annotated, Any, Literal

from fastapi import Depends, Request, Response

from gepsc.archive import Entry
from gepsc.web.app_state import AppState

Json = dict[str, Any]
Kind = Literal["match", "paper", "circuit", "grid"]


async def _app_state(request: Request) -> AppState:
    app_state: AppState = request.app.state.app_state
    return app_state


TheApp = Annotated[AppState, Depends(_app_state)]


def lasting(content: bytes, media_type: str) -> Response:
    """For a sound or a picture, whose address the page changes whenever it changes."""
    return Response(content, 200, {"cache-control": "private, max-age=86400"}, media_type)


def entry_card(entry: Entry) -> Json:
    return {"ref": f"archive-{entry.id}", "id": entry.id, "name": entry.name}
