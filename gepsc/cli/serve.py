"""`gepsc serve`."""

import sys
from contextlib import suppress
from typing import Annotated

from gepsc.cli.common import (
    EngineOption,
    JobsOption,
    RepoOption,
    option,
)


def serve(
    port: Annotated[int, option("N", "0 takes any free port.")] = 8750,
    host: Annotated[
        str, option("ADDRESS", "0.0.0.0 opens it to your network, with tokens.")
    ] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None, option("NAME", "Also answer to this name, with tokens. May be repeated.")
    ] = None,
    exchange: Annotated[
        str | None, option("LINK", "Share synths through the server with this guests' link.")
    ] = None,
    repo: RepoOption = None,
    engine: EngineOption = "auto",
    jobs: JobsOption = None,
) -> None:
    """Breed, match, browse and share synths in a web page."""
    from gepsc.web.server import WebServer

    names = allow_host or ()
    with (
        WebServer(
            host, port, names=names, exchange=exchange, repo=repo, engine=engine, jobs=jobs
        ) as site,
        suppress(KeyboardInterrupt),
    ):
        print(f"Your page:    {site.link}")
        if site.is_open:
            print(f"Guests' link: {site.guests_link}")
            print("Keep the first to yourself. Guests use theirs with --exchange.")
            if sys.stdout.isatty():
                _show_code(site.link)
        print("Ctrl-C stops the server.", flush=True)
        site.wait()


def _show_code(link: str) -> None:
    import segno

    print("Your page, for a phone:")
    segno.make(link).terminal(compact=True, border=2)
