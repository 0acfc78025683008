"""The Breed view."""

from typing import Literal

from fastapi import APIRouter
from pydantic import Field

from gepsc.breeding.session import DEFAULT_SECONDS
from gepsc.record_validation import Record
from gepsc.settings import Share
from gepsc.web.app_state import card
from gepsc.web.routes.common import Json, Kind, TheApp

router = APIRouter(prefix="/api/breed")


class _StartRequest(Record):
    kind: Kind
    seconds: float = Field(DEFAULT_SECONDS, ge=0.05, le=6)


class _Mating(Record):
    parents: list[str] = Field(min_length=1, max_length=2)
    rate: Share


class _Move(Record):
    step: Literal["back", "forward"] | int


@router.get("")
def current(app_state: TheApp) -> Json:
    session = app_state.breeding.session
    number, kind, candidates, parents, rate = session.current
    trouble, app_state.breeding.trouble = app_state.breeding.trouble, ""
    return {
        "number": number,
        "numbers": session.numbers,
        "kind": kind,
        "rate": rate,
        "parents": [card(f"parent-{number}-{at}", each) for at, each in enumerate(parents)],
        "candidates": [card(f"bred-{number}-{at}", c.synth) for at, c in enumerate(candidates)],
        "trouble": trouble,
    }


@router.post("/start")
def start(body: _StartRequest, app_state: TheApp) -> Json:
    with app_state.breeding.changing() as session:
        session.start(body.kind, body.seconds)
        return current(app_state)


@router.post("/offspring")
def offspring(body: _Mating, app_state: TheApp) -> Json:
    mother, *fathers = map(app_state.find, body.parents)
    with app_state.breeding.changing() as session:
        if fathers:
            # Gentler, or the mutations would drown what the two parents gave.
            session.cross(mother, fathers[0], body.rate / 3)
        else:
            session.mutate(mother, body.rate)
        return current(app_state)


@router.post("/move")
def move(body: _Move, app_state: TheApp) -> Json:
    with app_state.breeding.changing() as session:
        if isinstance(body.step, int):
            session.go_to(body.step)
        else:
            (session.back if body.step == "back" else session.forward)()
        return current(app_state)
