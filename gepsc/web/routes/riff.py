"""The Riff view. A `riff` in a path is the id of the riff that the page shows."""

from contextlib import closing
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from gepsc.errors import temporary_folder_error
from gepsc.graph.lowering import synthdef_name
from gepsc.transcribing.folder import contents_of
from gepsc.transcribing.report import piano_roll
from gepsc.web.dropped_files import DroppedFiles
from gepsc.web.media import Clip, levelled
from gepsc.web.routes.common import CHANGES, Json, TheApp, download, lasting, zipped
from gepsc.web.transcribing import RiffOptions

ROUTE = "/api/riff"
_Side = Literal["recording", "set"]

router = APIRouter(prefix=ROUTE)


class _RiffRequest(RiffOptions):
    file: str = Field(max_length=1000)


@router.get("")
def progress(app_state: TheApp) -> Json:
    if (riff := app_state.riffs.current) is None:
        return {"stage": "empty"}
    # This comes first: whoever reads that it has ended must also get the result.
    is_running, (done, doing) = riff.is_running, riff.progress
    known = {"id": riff.id, "name": riff.excerpt.name, "notice": riff.excerpt.notice}
    if is_running:
        return known | {"stage": "running", "done": done, "doing": doing}
    if not (made := riff.made):
        return known | {
            "stage": "failed",
            "trouble": riff.failure or "the terminal has the details",
        }
    return known | {
        "stage": "done",
        "summary": made.summary(),
        "score": made.score,
        "remarks": made.remarks,
        "source": made.source,
        "synths": app_state.synths.cards(made.synths.values()),
    }


@router.post("", dependencies=CHANGES)
async def begin(
    body: Annotated[_RiffRequest, Query()], request: Request, app_state: TheApp
) -> Json:
    """The body is the sound file."""
    try:
        with closing(DroppedFiles([body.file], [])) as files:
            async for chunk in request.stream():
                files.append(chunk)
            await run_in_threadpool(app_state.riffs.begin, files, body)
    except OSError as error:
        raise temporary_folder_error(error.strerror) from error
    return await run_in_threadpool(progress, app_state)


@router.post("/{riff}/stop")
def stop(riff: str, app_state: TheApp) -> Json:
    app_state.riffs.named(riff).transcriber.stop()
    return progress(app_state)


@router.get("/{riff}/roll.svg")
def roll(riff: str, app_state: TheApp) -> Response:
    return lasting(piano_roll(app_state.riffs.finished(riff)).encode(), "image/svg+xml")


@router.get("/{riff}/folder.zip")
def folder(riff: str, app_state: TheApp) -> Response:
    made = app_state.riffs.finished(riff)
    return download(f"{synthdef_name(made.name)}.zip", zipped(contents_of(made)))


def _clip(riff: str, side: _Side, app_state: TheApp) -> Clip:
    sounds = app_state.riffs.finished(riff).sounds
    assert sounds
    return levelled(sounds[side == "set"])


@router.get("/{riff}/{side}/sound.wav")
def sound(riff: str, side: _Side, app_state: TheApp) -> Response:
    return lasting(_clip(riff, side, app_state).wav(), "audio/wav")


@router.get("/{riff}/{side}/large.png")
def picture(riff: str, side: _Side, app_state: TheApp) -> Response:
    return lasting(_clip(riff, side, app_state).png("large", app_state.workers), "image/png")
