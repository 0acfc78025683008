"""The Match view."""

import secrets
import tempfile
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from gepsc.archive.name_normalising import tidied
from gepsc.errors import SettingsError, TargetError, temporary_folder_error
from gepsc.genomes.registry import setting_for_kind
from gepsc.listening.decoding.instrument_target import MAX_RECORDINGS, as_instrument
from gepsc.listening.decoding.target import Target, read_target
from gepsc.record_validation import Record
from gepsc.search.seed_genomes import check_suits
from gepsc.settings import make_settings
from gepsc.web.app_state import AppState, card
from gepsc.web.matching import Match
from gepsc.web.media import LONGEST_AUDITION
from gepsc.web.routes.common import Json, Kind, TheApp, lasting

ROUTE = "/api/match"
MAX_UPLOAD = 256 * 2**20
_CURVE_POINTS = 200

router = APIRouter(prefix=ROUTE)


class _MoreRequest(Record):
    seconds: float = Field(gt=0, le=600)


class _MatchRequest(_MoreRequest):
    file: list[Annotated[str, Field(max_length=1000)]] = Field(max_length=MAX_RECORDINGS)
    size: list[Annotated[int, Field(ge=0)]] = Field([], max_length=MAX_RECORDINGS)
    """With several files, the bytes of each."""
    kind: Kind = "match"
    sustain: bool = False
    small: bool = False
    start: float | None = Field(None, ge=0, le=1e6)
    length: float | None = Field(None, ge=0.01, le=LONGEST_AUDITION)


def _match(app_state: AppState) -> Match:
    if app_state.match is None:
        raise SettingsError("nothing is being matched; drop in a sound file")
    return app_state.match


@router.get("")
def progress(app_state: TheApp) -> Json:
    match = app_state.match
    if match is None:
        return {"stage": "empty", "earlier": []}
    # The status comes first: whoever reads "done" must also get the final best.
    search = match.search
    status, best, history = search.status, search.best, search.history
    curve = history[:: -(len(history) // _CURVE_POINTS + 1)][::-1]
    return {
        "stage": status,
        "trouble": search.failure,
        "target": {"name": match.target.name, "id": match.target.digest},
        "notice": match.notice,
        "generation": len(history),
        "seconds": search.driver.progress.seconds,
        "until": search.driver.budget.seconds,
        "curve": [(round(each.seconds, 2), round(each.score, 4)) for each in curve],
        "best": best and card(f"match-{best.id}", best) | {"score": best.scores["score"]},
        "earlier": [card(f"match-{each.id}", each) for each in app_state.earlier_matches],
    }


def _read_all(path: Path, body: _MatchRequest) -> Target:
    if len(body.file) == 1:
        return _read(path, body.file[0], body)
    if len(body.size) != len(body.file) or sum(body.size) != path.stat().st_size:
        raise TargetError("the files did not arrive whole; drop them in again")
    targets, part = [], path.with_name("dropped-part")
    with path.open("rb") as whole:
        for name, size in zip(body.file, body.size, strict=True):
            part.write_bytes(whole.read(size))
            targets.append(_read(part, name, body))
    return as_instrument(targets)


def _read(path: Path, name: str, body: _MatchRequest) -> Target:
    shown = PureWindowsPath(tidied(name))  # which knows both kinds of slash
    try:
        target = read_target(path, body.start, body.length)
    except TargetError as error:
        raise TargetError(str(error).replace(str(path), shown.name)) from None
    return replace(target, name=shown.stem[:100] or "sound")


@router.post("")
async def begin(
    body: Annotated[_MatchRequest, Query()], request: Request, app_state: TheApp
) -> Json:
    """The body is the sound files, end to end. The match in hand goes on unless this can begin."""
    chosen = {"seed": secrets.randbelow(10**6), "sustain": body.sustain, "small": body.small}
    settings = make_settings(
        setting_for_kind(body.kind) | chosen | {"start": body.start, "length": body.length}
    )
    try:
        with tempfile.TemporaryDirectory(prefix="gepsc-") as folder:
            path = Path(folder, "dropped-file")
            with path.open("wb") as file:
                async for chunk in request.stream():
                    file.write(chunk)
            target = await run_in_threadpool(_read_all, path, body)
    except OSError as error:
        raise temporary_folder_error(error.strerror) from error
    check_suits(target, settings, ())
    await run_in_threadpool(app_state.begin_match, target, settings, body.seconds)
    return progress(app_state)


@router.post("/more")
def go_on(body: _MoreRequest, app_state: TheApp) -> Json:
    _match(app_state).search.extend(body.seconds)
    return progress(app_state)


@router.post("/stop")
def stop(app_state: TheApp) -> Json:
    _match(app_state).search.driver.stop()
    return progress(app_state)


@router.get("/target/sound.wav")
def target_sound(app_state: TheApp) -> Response:
    return lasting(_match(app_state).clip.wav(), "audio/wav")


@router.get("/target/large.png")
def target_picture(app_state: TheApp) -> Response:
    return lasting(_match(app_state).clip.png("large", app_state.workers), "image/png")
