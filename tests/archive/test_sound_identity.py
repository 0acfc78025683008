"""Synths that differ only in level or release share an `id`, and are still told apart."""

from dataclasses import replace

import pytest

import gepsc
from gepsc.archive import Archive


@pytest.fixture(params=[{"gain": 0.125}, {"release": 0.75}], ids=["gain", "release"])
def edited(request):
    kick = gepsc.load("kick")
    return replace(kick, graph=replace(kick.graph, **request.param))


def test_the_stored_id_stays_and_the_sound_id_differs(edited):
    kick = gepsc.load("kick")
    assert edited.id == kick.id == "d5bfd84bd2d2d14b"
    assert edited.sound_id != kick.sound_id == replace(kick, name="other").sound_id


def test_an_archive_keeps_both_and_changes_the_one_that_is_meant(edited, tmp_path):
    archive = Archive(tmp_path / "synths")
    kick = archive.rate("kick", 1)
    assert archive.add(edited).name == archive.add(edited).name == "kick_2"
    assert archive.find("kick_2").graph == edited.graph
    archive.rate(edited, 5)
    assert [archive.entry(each).rating for each in (kick, edited)] == [1, 5]
    assert archive.check() == (2, [])
    archive.remove(edited)
    archive.remove(kick)
    assert [synth.name for synth in archive.restore(edited.sound_id)] == ["kick_2"]
    assert archive.find("kick").graph == kick.graph


def test_a_starters_copy_that_was_edited_in_place_stands_in_for_it(edited, tmp_path):
    edited.save(tmp_path / "synths" / "kick.json")
    (entry,) = (each for each in Archive(tmp_path / "synths").entries() if each.name == "kick")
    assert entry.sound_id == edited.sound_id
