"""The exchange: the promised routes that guests use, and the page's view of it."""

import asyncio
import math
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Request
from fastapi.concurrency import run_in_threadpool

from gepsc.archive.exchange.protocol import FORMAT, POOL_SIZE, ROUTE, VERSION
from gepsc.errors import EngineError, StorageError
from gepsc.system.rate_limiter import RateLimit, RateLimiter
from gepsc.web.routes.common import Json, TheApp

SUBMISSIONS_OF_ONE = RateLimit(20, 60.0)
SUBMISSIONS_OF_ALL = RateLimit(120, 60.0)


def make_router() -> APIRouter:
    """The exchange's routes for one server, which keep their own count of submissions."""
    router = APIRouter()
    of_one, of_all = RateLimiter(SUBMISSIONS_OF_ONE), RateLimiter(SUBMISSIONS_OF_ALL)
    # Guests queue here rather than in the threads that the page needs.
    turn = asyncio.Lock()

    @router.post(ROUTE)
    async def submit(request: Request, app_state: TheApp) -> Json:
        packed = await request.body()
        if wait := math.ceil(of_one.take(request.client and request.client.host) or of_all.take()):
            message = f"too many submissions; try again in {wait} s"
            raise HTTPException(429, message, {"retry-after": str(wait)})
        try:
            async with turn:
                return {"id": await run_in_threadpool(app_state.population.submit, packed)}
        except (StorageError, EngineError) as error:  # whose messages name this machine's files
            app_state.exchange.report(f"A guest's synth could not be taken: {error}")
            raise HTTPException(503, "the exchange cannot take synths now; try later") from error

    @router.get(ROUTE)
    def fetch(
        app_state: TheApp,
        count: Annotated[int, Query(ge=1, le=POOL_SIZE)] = POOL_SIZE,
        skip: Annotated[str, Query(max_length=2000)] = "",
        only: Annotated[str | None, Query(max_length=16)] = None,
    ) -> Json:
        synths = app_state.population.sample(count, set(skip.split(",")), only)
        return {"format": FORMAT, "version": VERSION, "synths": synths}

    @router.get("/api/exchange")
    def status(app_state: TheApp) -> Json:
        return app_state.exchange.status()._asdict() | {
            "joined": app_state.has_joined,
            "immigrants": app_state.synths.cards(app_state.exchange.immigrants),
            "population": len(app_state.population),
            "link": app_state.guests_link,
        }

    return router
