"""The types and helpers that routes share."""

import io
import zipfile
from collections.abc import AsyncIterator
from typing import Annotated, Any

from fastapi import Depends, Request, Response

from gepsc.web.app_state import AppState

Json = dict[str, Any]


async def _app_state(request: Request) -> AppState:
    app_state: AppState = request.app.state.app_state
    return app_state


TheApp = Annotated[AppState, Depends(_app_state)]


async def _noting_change(app_state: TheApp) -> AsyncIterator[None]:
    try:
        yield
    finally:
        app_state.note_change()


CHANGES = [Depends(_noting_change)]
"""The dependencies of a route that changes what other open pages show."""


def lasting(content: bytes, media_type: str) -> Response:
    """A sound or a picture that the browser may keep, since another has another address."""
    return Response(content, 200, {"cache-control": "private, max-age=86400"}, media_type)


def download(name: str, content: bytes) -> Response:
    """A file to be saved. Its name has to be safe between quotes."""
    headers = {"content-disposition": f'attachment; filename="{name}"'}
    return Response(content, 200, headers, "application/octet-stream")


def zipped(files: dict[str, bytes]) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as bundle:
        for name, content in files.items():
            is_audio = name.endswith(".wav")  # which takes long to pack, and hardly shrinks
            bundle.writestr(name, content, zipfile.ZIP_STORED if is_audio else None)
    return data.getvalue()
