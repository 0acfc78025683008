"""The routes, the page's files, and errors as one line of JSON."""

from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.requests import ClientDisconnect

from gepsc.archive.exchange.protocol import UnavailableError
from gepsc.errors import EngineError, GepscError, StorageError
from gepsc.serving.static_files import add_page
from gepsc.web.app_state import AppState
from gepsc.web.routes import archive, breed, exchange, match, riff, synths
from gepsc.web.synth_directory import GoneError

_STATUSES = {GoneError: 404, EngineError: 500, UnavailableError: 503, StorageError: 507}


def _explain(request: Request, error: Exception) -> Response:
    message = str(error)
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        message = f"{first['loc'][-1]}: {first['msg'].lower()}"
    line = " ".join(message.split())[:1000].encode(errors="replace").decode()
    return JSONResponse({"detail": line}, _STATUSES.get(type(error), 422))


def build_app(app_state: AppState) -> FastAPI:
    """The application of the page and the exchange, which has no guard of its own."""
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.state.app_state = app_state
    for kind in (GepscError, RequestValidationError, ClientDisconnect):
        app.add_exception_handler(kind, _explain)
    for router in (breed.router, synths.router, match.router, riff.router, archive.router):
        app.include_router(router)
    app.include_router(exchange.make_router())
    app.get("/api/revision")(lambda: {"revision": app_state.revision})
    add_page(app, Path(__file__).with_name("static"))
    return app
