"""The Archive view."""

from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from gepsc.record_validation import Record
from gepsc.web.routes.common import CHANGES, Json, TheApp
from gepsc.web.synth_directory import ref_of
from gepsc.web.timbre_map import timbre_map

router = APIRouter(prefix="/api/archive")


class _Tagging(Record):
    add: list[str] = Field([], max_length=20)
    remove: list[str] = Field([], max_length=20)


class _Rating(Record):
    rating: int | None


@router.get("")
def search(
    app_state: TheApp,
    text: Annotated[str, Query(max_length=200)] = "",
    sort: str = "-date",
    count: Annotated[int, Query(ge=1)] = 40,
) -> Json:
    """The synths that have every word of `text` in a name or a tag."""
    first, *others = text.split()[:8] or [""]
    found = app_state.archive.entries(first, sort=sort)
    for word in others:
        paths = {entry.path for entry in app_state.archive.entries(word)}
        found = [entry for entry in found if entry.path in paths]
    card = app_state.synths.entry_card
    return {
        "rows": [card(e) | {"tags": e.tags, "rating": e.rating} for e in found[:count]],
        "ids": [entry.id for entry in found],
        "refs": [ref_of(entry) for entry in found],
        "problems": app_state.archive.problems[:5],
    }


@router.get("/map")
def map_by_timbre(app_state: TheApp) -> Json:
    entries = app_state.archive.entries()
    places, across, up = timbre_map(entries)
    points = [
        app_state.synths.entry_card(entry) | {"at": places[entry.id], "noisiness": entry.noisiness}
        for entry in entries
        if entry.id in places
    ]
    return {"points": points, "across": across, "up": up}


@router.post("/{synth_id}/tags", dependencies=CHANGES)
def tag(synth_id: str, body: _Tagging, app_state: TheApp) -> None:
    app_state.archive.tag(synth_id, body.add, body.remove)


@router.post("/{synth_id}/rating", dependencies=CHANGES)
def rate(synth_id: str, body: _Rating, app_state: TheApp) -> None:
    app_state.archive.rate(synth_id, body.rating)
