"""The routes for a page's own files."""

from pathlib import Path

from fastapi import FastAPI, HTTPException, Response

# Not from `mimetypes`, which on Windows believes the registry, and may call a module plain text.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


def add_page(app: FastAPI, folder: Path) -> None:
    """`index.html` at `/`, and the other files of `folder` under `/static`."""

    @app.get("/static/{name}")
    def static(name: str) -> Response:
        for file in folder.iterdir():
            if file.name == name and file.suffix in _TYPES:
                return Response(file.read_bytes(), media_type=_TYPES[file.suffix])
        raise HTTPException(404, "there is no such file")

    @app.get("/")
    def page() -> Response:
        return static("index.html")
