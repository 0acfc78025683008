"""The routes for any synth, wherever on the page it is."""

import io
import zipfile
from pathlib import PurePath
from typing import Literal

from fastapi import APIRouter, Response

from gepsc.archive import Archive
from gepsc.archive.exporting import HOSTS, export_files, usage
from gepsc.errors import SettingsError
from gepsc.graph.lowering import synthdef_name, unit_count
from gepsc.graph.output_stage import playable
from gepsc.record_validation import Record
from gepsc.synth import Synth, file_contents
from gepsc.web.app_state import card
from gepsc.web.media import diagrams, played
from gepsc.web.routes.common import Json, TheApp, entry_card, lasting

router = APIRouter(prefix="/api/synths/{ref}")

_SHOWN_RELATIVES = 40


class _Naming(Record):
    name: str | None = None


class _Note(Record):
    controls: dict[str, float]


def _relatives(archive: Archive, synth: Synth) -> Json:
    ancestors, children = archive.lineage(synth)
    return {
        "ancestors": [
            {"ref": f"archive-{each.id}", "id": each.id, "name": each.name, "depth": each.depth}
            for each in ancestors
            if each.name is not None
        ][:_SHOWN_RELATIVES],
        "children": [entry_card(entry) for entry in children[:_SHOWN_RELATIVES]],
    }


@router.get("")
def details(ref: str, app_state: TheApp) -> Json:
    synth = app_state.find(ref)
    staged = playable(synth.graph)
    try:
        entry = app_state.archive.entry(synth.id)
        saved = {"name": entry.name, "tags": entry.tags, "rating": entry.rating}
    except SettingsError:
        saved = None
    return card(ref, synth) | {
        "saved": saved,
        "features": synth.features and synth.features.model_dump(exclude={"timbre"}),
        "score": synth.scores.get("score"),
        "cpu": synth.cpu,
        "release": synth.graph.release if synth.graph.sustained else None,
        "ugens": unit_count(staged),
        "controls": [control._asdict() for control in staged.controls],
        "diagrams": diagrams(synth),
        **_relatives(app_state.archive, synth),
    }


@router.get("/sound.wav")
def sound(ref: str, app_state: TheApp) -> Response:
    return lasting(app_state.clip(ref).wav(), "audio/wav")


@router.post("/note")
def note(ref: str, body: _Note, app_state: TheApp) -> Response:
    synth = app_state.find(ref)
    if unknown := body.controls.keys() - (synth.controls.keys() - {"out", "gate"}):
        raise SettingsError(f"{synth.name} has no control {min(unknown)[:40]!r} to play with")
    return Response(played(synth, body.controls, app_state.engine).wav(), media_type="audio/wav")


@router.get("/{size}.png")
def picture(ref: str, size: Literal["small", "large"], app_state: TheApp) -> Response:
    return lasting(app_state.clip(ref).png(size, app_state.workers), "image/png")


@router.post("/save")
def save(ref: str, body: _Naming, app_state: TheApp) -> Json:
    """Saving what is saved already renames it, if a name is given."""
    archive, synth = app_state.archive, app_state.finished(ref, body.name)
    is_new = all(entry.id != synth.id for entry in archive.entries())
    stored = archive.add(synth)
    if body.name and not is_new:
        stored = archive.rename(stored.id, body.name)
    if stored.name != synth.name:
        app_state.finished(ref, stored.name)
    return card(ref, stored)


@router.post("/share")
def share(ref: str, body: _Naming, app_state: TheApp) -> Json:
    synth = app_state.finished(ref, body.name)
    app_state.exchange.submit(synth)
    return card(ref, synth)


@router.post("/export/{form}")
def export(ref: str, form: str, body: _Naming, app_state: TheApp) -> Response:
    synth = app_state.finished(ref, body.name)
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
        name, content = f"{stem}_{form}.zip", _zipped(files | advice)
    elif form in ("json", "scd", "scsyndef", "wav"):
        name = f"{stem}.{form}"
        content = file_contents(synth, name, app_state.engine)
    else:
        raise SettingsError(f"there is no export {form!r}; choose one from the page")
    headers = {"content-disposition": f'attachment; filename="{name}"'}
    return Response(content, 200, headers, "application/octet-stream")


@router.get("/export")
def export_progress(ref: str, app_state: TheApp) -> Json:
    return {"share": app_state.export_progress.get(ref)}


def _zipped(files: dict[str, bytes]) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as bundle:
        for name, content in files.items():
            is_audio = name.endswith(".wav")  # which takes long to pack, and hardly shrinks
            bundle.writestr(name, content, zipfile.ZIP_STORED if is_audio else None)
    return data.getvalue()
