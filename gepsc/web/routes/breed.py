"""The Breed view."""

from itertools import chain, repeat
from typing import Literal

from fastapi import APIRouter
from pydantic import Field

from gepsc.breeding.session import DEFAULT_SECONDS
from gepsc.finishing.control_settings import synth_as_set
from gepsc.graph.output_stage import STAGE_CONTROLS
from gepsc.record_validation import Record
from gepsc.settings import Share
from gepsc.synth import Synth
from gepsc.web.matching import Kind
from gepsc.web.routes.common import CHANGES, Json, TheApp

router = APIRouter(prefix="/api/breed")


class _StartRequest(Record):
    kind: Kind
    seconds: float = Field(DEFAULT_SECONDS, ge=0.05, le=6)


class _Mating(Record):
    parents: list[str] = Field(min_length=1, max_length=2)
    controls: list[dict[str, float]] = Field([], max_length=2)
    """The sliders' settings of each parent."""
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
        "parents": app_state.synths.cards(parents),
        "candidates": app_state.synths.cards(each.synth for each in candidates),
        "trouble": trouble,
    }


@router.post("/start", dependencies=CHANGES)
def start(body: _StartRequest, app_state: TheApp) -> Json:
    with app_state.breeding.changing() as session:
        session.start(body.kind, body.seconds)
        return current(app_state)


@router.post("/offspring", dependencies=CHANGES)
def offspring(body: _Mating, app_state: TheApp) -> Json:
    def parent(ref: str, controls: dict[str, float]) -> Synth:
        # Offspring are levelled and centred, so `amp` and `pan` need not cost a parent its genome.
        inherited = {name: value for name, value in controls.items() if name not in STAGE_CONTROLS}
        return synth_as_set(app_state.synths.find(ref), inherited, app_state.engine)

    mother, *fathers = map(parent, body.parents, chain(body.controls, repeat({})))
    with app_state.breeding.changing() as session:
        if fathers:
            # Gentler, or the mutations would drown what the two parents gave.
            session.cross(mother, fathers[0], body.rate / 3)
        else:
            session.mutate(mother, body.rate)
        return current(app_state)


@router.post("/move", dependencies=CHANGES)
def move(body: _Move, app_state: TheApp) -> Json:
    with app_state.breeding.changing() as session:
        if isinstance(body.step, int):
            session.go_to(body.step)
        else:
            (session.back if body.step == "back" else session.forward)()
        return current(app_state)
