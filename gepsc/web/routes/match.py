"""The Match view. A request's `match` is the id of the match that its page shows."""

from contextlib import ExitStack
from pathlib import PureWindowsPath
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from gepsc.archive.name_normalising import tidied
from gepsc.errors import temporary_folder_error
from gepsc.fitting.given_synth import SynthDefFile
from gepsc.listening.decoding.instrument_target import MAX_RECORDINGS
from gepsc.record_validation import Record
from gepsc.web.dropped_files import DroppedFiles
from gepsc.web.matching import MatchOptions
from gepsc.web.routes.common import CHANGES, Json, TheApp, lasting

ROUTE = "/api/match"
SYNTHDEFS_ROUTE = f"{ROUTE}/synthdefs"
MAX_UPLOAD = 256 * 2**20
_CURVE_POINTS = 200

router = APIRouter(prefix=ROUTE)


class _MoreRequest(Record):
    seconds: float = Field(gt=0, le=600)


class _AgainRequest(MatchOptions):
    match: str | None = None


class _MatchRequest(MatchOptions):
    file: list[Annotated[str, Field(max_length=1000)]] = Field(max_length=MAX_RECORDINGS)
    size: list[Annotated[int, Field(ge=0)]] = Field([], max_length=MAX_RECORDINGS)
    """With several files, the bytes of each."""


@router.get("")
def progress(app_state: TheApp) -> Json:
    match, synths = app_state.matches.current, app_state.synths
    if match is None:
        return {"stage": "empty", "earlier": []}
    # The status comes first: whoever reads "done" must also get the final best.
    search, earlier = match.search, app_state.matches.earlier
    status, best, fit, history = search.status, match.best, match.fit, search.history
    curve = history[:: -(len(history) // _CURVE_POINTS + 1)][::-1]
    results = zip(earlier, synths.cards(synth for _, synth in earlier), strict=True)
    return {
        "id": match.id,
        "stage": status,
        "trouble": search.failure,
        "target": {"name": match.target.name, "id": match.target.digest},
        "options": match.options.model_dump(),
        "notice": match.notice,
        "generation": len(history),
        "seconds": search.driver.progress.seconds,
        "until": search.driver.budget.seconds,
        "curve": [(round(each.seconds, 2), round(each.score, 4)) for each in curve],
        "best": best and synths.card(best) | {"score": best.scores["score"]},
        "fit": fit and {"synth": fit.synth_line, "pbind": fit.pbind_line, "remarks": fit.remarks},
        "earlier": [card | {"match": match_id} for (match_id, _), card in results],
    }


@router.post("", dependencies=CHANGES)
async def begin(
    body: Annotated[_MatchRequest, Query()], request: Request, app_state: TheApp
) -> Json:
    """The body is the sound files, end to end. The match in hand goes on unless this can begin."""
    options = MatchOptions(**body.model_dump(exclude={"file", "size"}))
    try:
        with ExitStack() as unless_begun:
            files = DroppedFiles(body.file, body.size)
            unless_begun.callback(files.close)
            async for chunk in request.stream():
                files.append(chunk)
            await run_in_threadpool(app_state.matches.begin, files, options)
            unless_begun.pop_all()
    except OSError as error:
        raise temporary_folder_error(error.strerror) from error
    return await run_in_threadpool(progress, app_state)


@router.post("/synthdefs")
async def offer_synthdefs(
    file: Annotated[str, Query(max_length=1000)], request: Request, app_state: TheApp
) -> Json:
    """The body is a file of SynthDefs. Each gets a ref, which a match can be asked to `fit`."""
    dropped = SynthDefFile(await request.body(), PureWindowsPath(tidied(file)).name)
    offered = await run_in_threadpool(app_state.matches.offer_synthdefs, dropped)
    return {"synthdefs": [{"ref": ref, "name": name} for ref, name in offered.items()]}


@router.post("/again", dependencies=CHANGES)
def again(body: Annotated[_AgainRequest, Query()], app_state: TheApp) -> Json:
    """A new match of the current one's files."""
    options = MatchOptions(**body.model_dump(exclude={"match"}))
    try:
        app_state.matches.begin(app_state.matches.named(body.match).files, options)
    except OSError as error:
        raise temporary_folder_error(error.strerror) from error
    return progress(app_state)


@router.post("/more", dependencies=CHANGES)
def go_on(body: _MoreRequest, app_state: TheApp, match: str | None = None) -> Json:
    app_state.matches.named(match).search.extend(body.seconds)
    return progress(app_state)


@router.post("/stop")
def stop(app_state: TheApp, match: str | None = None) -> Json:
    app_state.matches.named(match).search.driver.stop()
    return progress(app_state)


@router.get("/target/sound.wav")
def target_sound(app_state: TheApp, match: str | None = None) -> Response:
    return lasting(app_state.matches.named(match).clip.wav(), "audio/wav")


@router.get("/target/large.png")
def target_picture(app_state: TheApp, match: str | None = None) -> Response:
    clip = app_state.matches.named(match).clip
    return lasting(clip.png("large", app_state.workers), "image/png")
