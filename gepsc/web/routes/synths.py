"""The routes for any synth, wherever on the page it is."""

from concurrent.futures import wait
from pathlib import PurePath
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Response
from pydantic import Field, FiniteFloat, TypeAdapter, ValidationError

from gepsc.archive.exporting import HOSTS, export_files, usage
from gepsc.errors import SettingsError
from gepsc.finishing.control_settings import Controls, check_controls, synth_as_set
from gepsc.graph.lowering import synthdef_name, unit_count
from gepsc.graph.output_stage import playable
from gepsc.record_validation import Record
from gepsc.synth import Synth, file_contents
from gepsc.web.app_state import AppState
from gepsc.web.media import diagrams, played
from gepsc.web.routes.common import CHANGES, Json, TheApp, download, lasting, zipped

router = APIRouter(prefix="/api/synths/{ref}")

_SHOWN_RELATIVES = 40
_RECEIPT_SECONDS = 5.0
_CONTROLS = TypeAdapter(dict[str, FiniteFloat])


class _Naming(Record):
    name: str | None = None


class _AsShown(_Naming):
    """The name and the sliders' settings that the panel shows, where they have been changed."""

    controls: dict[str, float] = Field(default_factory=dict)


class _Note(Record):
    controls: dict[str, float]


async def _controls(controls: Annotated[str, Query(max_length=20_000)] = "{}") -> Controls:
    try:
        return _CONTROLS.validate_json(controls)
    except ValidationError:
        raise SettingsError("controls: give a JSON object of numbers") from None


_QueriedControls = Annotated[Controls, Depends(_controls)]


def _relatives(app_state: AppState, synth: Synth) -> Json:
    ancestors, children = app_state.archive.lineage(synth)
    entries = {entry.id: entry for entry in app_state.archive.entries(sort="-date")}
    card = app_state.synths.entry_card
    return {
        "ancestors": [
            card(entries[each.id]) | {"depth": each.depth}
            for each in ancestors
            if each.id in entries
        ][:_SHOWN_RELATIVES],
        "children": [card(entry) for entry in children[:_SHOWN_RELATIVES]],
    }


def _measures(synth: Synth) -> Json:
    return {
        "features": synth.features and synth.features.model_dump(exclude={"timbre"}),
        "cpu": synth.cpu,
        "ugens": unit_count(playable(synth.graph)),
    }


@router.get("")
def details(ref: str, app_state: TheApp) -> Json:
    synth = app_state.synths.find(ref)
    return app_state.synths.card(synth) | {
        "score": synth.scores.get("score"),
        "description": synth.description,
        "release": synth.graph.release if synth.graph.sustained else None,
        "controls": [control._asdict() for control in playable(synth.graph).controls],
        "diagrams": diagrams(synth),
        **_measures(synth),
        **_relatives(app_state, synth),
    }


@router.get("/measures")
def measures(ref: str, controls: _QueriedControls, app_state: TheApp) -> Json:
    return _measures(synth_as_set(app_state.synths.find(ref), controls, app_state.engine))


@router.get("/sound.wav")
def sound(ref: str, controls: _QueriedControls, app_state: TheApp) -> Response:
    return lasting(app_state.synths.clip(ref, controls).wav(), "audio/wav")


@router.post("/note")
def note(ref: str, body: _Note, app_state: TheApp) -> Response:
    synth = app_state.synths.find(ref)
    check_controls(synth, body.controls)
    return Response(played(synth, body.controls, app_state.engine).wav(), media_type="audio/wav")


@router.get("/{size}.png")
def picture(
    ref: str, size: Literal["small", "large"], controls: _QueriedControls, app_state: TheApp
) -> Response:
    return lasting(app_state.synths.clip(ref, controls).png(size, app_state.workers), "image/png")


def _named(app_state: AppState, synth: Synth) -> Json:
    if match := app_state.matches.current:
        match.pass_on_name(synth)
    return app_state.synths.card(synth)


@router.post("/name", dependencies=CHANGES)
def name(ref: str, body: _Naming, app_state: TheApp) -> Json:
    return _named(app_state, app_state.synths.name(ref, body.name))


@router.post("/save", dependencies=CHANGES)
def save(ref: str, body: _AsShown, app_state: TheApp) -> Json:
    return _named(app_state, app_state.synths.save(ref, body.name, body.controls))


@router.post("/remove", dependencies=CHANGES)
def remove(ref: str, app_state: TheApp) -> Json:
    return app_state.synths.card(app_state.synths.remove(ref))


@router.post("/restore", dependencies=CHANGES)
def restore(ref: str, app_state: TheApp) -> Json:
    return app_state.synths.card(app_state.synths.restore(ref))


@router.post("/share", dependencies=CHANGES)
def share(ref: str, body: _AsShown, app_state: TheApp) -> Json:
    """Share a synth. The `receipt` says what arrived, if the exchange answers soon enough."""
    synth = app_state.synths.finished(ref, body.name, body.controls)
    receipt = app_state.exchange.submit(synth)
    is_answered = wait([receipt], _RECEIPT_SECONDS).done
    said = receipt.result() if is_answered else f"{synth.name} is on its way to the exchange."
    return {"ref": ref, "id": synth.id, "name": synth.name, "receipt": said}


@router.post("/export/{form}", dependencies=CHANGES)
def export(ref: str, form: str, body: _AsShown, app_state: TheApp) -> Response:
    synth = app_state.synths.finished(ref, body.name, body.controls)
    stem = synthdef_name(synth.name)
    if form in HOSTS:
        advice = {"usage.txt": usage(synth, form, PurePath("/path/to/this/folder")).encode()}
        shares = app_state.export_progress
        try:
            files = export_files(
                synth, form, app_state.engine, lambda share, _: shares.update({ref: share})
            )
        finally:
            shares.pop(ref, None)
        name, content = f"{stem}_{form}.zip", zipped(files | advice)
    elif form in ("json", "scd", "scsyndef", "wav"):
        name = f"{stem}.{form}"
        content = file_contents(synth, name, app_state.engine)
    else:
        raise SettingsError(f"there is no export {form!r}; choose one from the page")
    return download(name, content)


@router.get("/export")
def export_progress(ref: str, app_state: TheApp) -> Json:
    return {"share": app_state.export_progress.get(ref)}
