import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gepsc.archive import Archive
from gepsc.archive.name_normalising import file_stem
from gepsc.errors import FormatError, SettingsError, StorageError
from gepsc.system.files import bundled
from tests.archive.sample_synths import beep, own
from tests.support import ASCII_LOCALE, run_gepsc


@pytest.fixture
def archive(tmp_path):
    return Archive(tmp_path / "synths")


def test_a_synth_comes_back_as_it_went_in(archive):
    synth = beep(1, tags=("soft",), rating=4, parents=("abc",), scores={"score": 0.5})
    archive.add(synth)
    found = Archive(archive.folder).find("BEEP1")
    for field in ("name", "graph", "genome", "features", "tags", "rating", "parents", "scores"):
        assert getattr(found, field) == getattr(synth, field)
    assert archive.find(synth.id[:6]).name == "beep1"


def test_the_default_folder_follows_the_environment(monkeypatch, tmp_path):
    monkeypatch.setenv("GEPSC_REPO", str(tmp_path / "chosen"))
    assert Archive().folder == tmp_path / "chosen"
    monkeypatch.delenv("GEPSC_REPO")
    assert Archive().folder == Path(os.environ["GEPSC_DATA"]) / "archive"


def test_reading_does_not_make_the_folder(archive):
    assert "kick" in archive.names()
    assert not archive.folder.exists()


def test_the_same_sound_is_kept_once_and_gains_labels(archive):
    archive.add(beep(1, tags=("a",)))
    again = archive.add(beep(1, "other", tags=("A", "b"), rating=2))
    assert (again.name, again.tags, again.rating) == ("beep1", ("a", "b"), 2)
    assert archive.add(beep(1, rating=5)).rating == 2
    twins = archive.add_all([beep(2), beep(2, "twin", tags=("c",))])
    assert [(synth.name, synth.tags) for synth in twins] == [("beep2", ("c",))] * 2
    assert len(list(archive.folder.glob("*.json"))) == 2


def test_a_taken_name_gets_a_number(archive):
    names = ["café", "CAFE\u0301", "Café", "kick", "x" * 200, "x" * 200]
    stored = archive.add_all(beep(number, name) for number, name in enumerate(names))
    assert [synth.name for synth in stored[:4]] == ["café", "CAFÉ_2", "Café_3", "kick_2"]
    assert len(own(archive)) == 6


@pytest.mark.parametrize(
    "name", ["CON", "nul.json", "../up", "a/b\\c", ".hidden", "?*:<>|", "太鼓" * 100, "[b]x[/b]"]
)
def test_any_name_is_kept_and_stays_in_the_folder(archive, name):
    archive.add(beep(1, name))
    assert archive.find(name).name == name
    assert [path.name for path in archive.folder.parent.iterdir()] == ["synths"]


@given(st.text(max_size=300))
@settings(max_examples=200)
def test_file_names_suit_every_file_system(name):
    stem = file_stem(name, "0123456789abcdef")
    assert len(stem.encode()) < 200
    assert not set(stem) & set('<>:"/\\|?*. \0')
    assert stem.endswith("-01234567")


def test_a_legacy_locale_gets_file_names_that_it_can_spell(tmp_path):
    replace(beep(440), name="Колокол").save(tmp_path / "bell.json")
    legacy = os.environ | ASCII_LOCALE
    done = run_gepsc("repo", "add", tmp_path / "bell.json", "--repo", tmp_path / "repo", env=legacy)
    assert done.returncode == 0, done.stderr
    assert Archive(tmp_path / "repo").find("Колокол").id == beep(440).id


def test_control_codes_are_taken_out_of_names(archive):
    assert archive.add(beep(1, "a\x1b[2J\nb")).name == "a [2J b"
    with pytest.raises(SettingsError, match="1 to 200"):
        archive.rename("a [2J b", " \n")


def test_a_misspelt_name_gets_a_suggestion(archive):
    with pytest.raises(SettingsError, match="did you mean 'cowbell'"):
        archive.find("cowbel")


def test_tags_ratings_and_names_change_and_the_id_stays(archive):
    synth = archive.add(beep(1))
    archive.tag("beep1", add=["Soft", "soft", "low"])
    archive.tag("beep1", remove="LOW")
    archive.rate("beep1", 0)
    archive.rename("beep1", "Murmur")
    entry = archive.entry("murmur")
    assert (entry.id, entry.name, entry.tags, entry.rating) == (synth.id, "Murmur", ["Soft"], 0)
    assert list(archive.folder.glob("*.json")) == [archive.folder / f"murmur-{synth.id[:8]}.json"]
    assert archive.rename("murmur", "MURMUR").name == "MURMUR"
    assert archive.rate("murmur", None).rating is None


def test_rating_changes_one_line(archive):
    archive.add(beep(1))
    path = archive.entry("beep1").path
    before = path.read_text().splitlines()
    archive.rate("beep1", 3)
    after = path.read_text().splitlines()
    assert [new for old, new in zip(before, after, strict=True) if old != new] == ['  "rating": 3,']


@pytest.mark.parametrize(
    "change",
    [
        lambda archive: archive.rate("beep1", 6),
        lambda archive: archive.rate("beep1", 2.5),
        lambda archive: archive.rename("beep1", "BEEP2"),
        lambda archive: archive.rename("beep1", "kick"),
        lambda archive: archive.tag("beep1", add=[""]),
        lambda archive: archive.tag("beep1", add=[str(number) for number in range(201)]),
        lambda archive: archive.add(beep(3, scores={"score": float("nan")})),
        lambda archive: archive.remove("beep1", "kick"),
        lambda archive: archive.remove("beep1", "nothing"),
    ],
)
def test_a_refused_change_changes_nothing(archive, change):
    archive.add_all([beep(1), beep(2)])
    before = archive.entries()
    with pytest.raises((SettingsError, FormatError)):
        change(archive)
    assert archive.entries() == before


def test_a_starter_synth_is_changed_in_a_copy(archive):
    original = archive.entry("kick")
    content = original.path.read_bytes()
    assert archive.add(original.load()).name == "kick"
    assert own(archive) == []
    archive.tag("kick", add=["mine"], remove=original.tags)
    archive.rename("kick", "bang")
    assert original.path.read_bytes() == content
    assert own(archive) == ["bang"]
    assert "kick" not in archive.names()
    archive.remove("bang")
    assert archive.entry("kick") == original
    assert [(synth.name, synth.tags) for synth in archive.restore()] == [("bang", ("mine",))]


def test_the_starter_folder_opened_as_an_archive_lists_each_synth_once():
    assert len(Archive(bundled("repository")).entries()) == len(Archive().entries())


def test_removals_are_undone_latest_first_or_by_name(archive):
    archive.add_all(beep(number, rating=number) for number in range(4))
    archive.remove("beep0")
    archive.remove("beep1")
    archive.remove("beep2", "beep3")
    assert own(archive) == []
    assert [synth.rating for synth in archive.restore()] == [2, 3]
    archive.restore("BEEP0")
    assert own(archive) == ["beep0", "beep2", "beep3"]
    with pytest.raises(SettingsError, match="did you mean 'beep1'"):
        archive.restore("beep11")
    archive.add(beep(9, "beep1"))
    assert archive.restore()[0].name == "beep1_2"
    with pytest.raises(SettingsError, match="nothing has been removed"):
        archive.restore()


def test_a_damaged_or_newer_file_is_named_and_hides_nothing(archive):
    archive.add_all(beep(number) for number in range(4))
    cut, newer, edited = (archive.entry(f"beep{number}").path for number in range(3))
    cut.write_bytes(cut.read_bytes()[:100])
    newer.write_text(newer.read_text().replace('"version": 1', '"version": 99'))
    edited.write_text(edited.read_text().replace('"rating"', '"ratnig"'))
    (archive.folder / "._beep3.json").write_bytes(b"\0\5\x16\7")  # as macOS leaves on a USB stick
    (archive.folder / "folder.json").mkdir()
    for reader in (archive, Archive(archive.folder)):
        assert own(reader) == ["beep3"]
        first, second, third = reader.problems
        assert cut.name in first
        assert newer.name in second and "upgrade gepsc" in second
        assert edited.name in third and "did you mean 'rating'" in third
    with pytest.raises(FormatError, match="upgrade gepsc"):
        archive.find("beep1")
    archive.add(beep(1))
    assert '"version": 99' in newer.read_text()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_by_any_editor_is_read(archive, encoding):
    archive.add(beep(1, "café"))
    path = archive.entry("café").path
    path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    assert own(archive) == ["café"]


def test_a_file_in_place_of_the_folder_is_explained(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StorageError, match="--repo"):
        Archive(tmp_path / "file").names()
    with pytest.raises(StorageError, match="--repo"):
        Archive(tmp_path / "file").add(beep(1))


def test_lineage_follows_ids_through_renames_gaps_and_loops(archive):
    child = beep(3)
    grandparent = beep(1, parents=(child.id,))
    parent = beep(2, parents=(grandparent.id,))
    archive.add_all([grandparent, parent, replace(child, parents=(parent.id, "lost"))])
    archive.rename("beep2", "mother")
    ancestors = [(depth, name) for depth, _, name in archive.lineage("beep3").ancestors]
    assert ancestors == [(1, "mother"), (2, "beep1"), (3, "beep3"), (1, None)]
    assert [entry.name for entry in archive.lineage("mother").children] == ["beep3"]


def test_nearest_ranks_by_timbre_within_a_kind(archive):
    archive.add_all([beep(10), beep(14), beep(11, genome=None), beep(12, features=None)])
    wanted = beep(11.2).features
    assert [s.name for s in archive.nearest(wanted, 3)] == ["beep11", "beep10", "beep14"]
    assert [s.name for s in archive.nearest(wanted, 9, "test")] == ["beep10", "beep14"]


@pytest.mark.needs("git")
def test_two_people_share_an_archive_through_git(tmp_path):
    def git(folder, *arguments):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        command = ["git", *identity, "-C", folder, *arguments]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    def commit(archive):
        git(archive.folder, "add", ".")
        git(archive.folder, "commit", "-m", "Synths")

    mine, theirs = Archive(tmp_path / "mine"), Archive(tmp_path / "theirs")
    mine.add_all([beep(1), beep(2)])
    mine.remove("beep2")
    git(mine.folder, "init")
    commit(mine)
    assert git(mine.folder, "ls-files").split() == [mine.entry("beep1").file]
    git(tmp_path, "clone", mine.folder, theirs.folder)
    older = theirs.add(beep(3, "lead", created=datetime(2020, 1, 1, tzinfo=UTC)))
    theirs.rate("beep1", 5)
    newer = mine.add(beep(4, "lead"))
    commit(mine)
    commit(theirs)
    git(mine.folder, "pull", "--no-rebase", "--no-edit", theirs.folder)
    assert own(mine) == ["beep1", "lead", "lead"]
    assert (mine.entry("beep1").rating, mine.find("lead").id) == (5, older.id)
    assert any("share the name 'lead'" in problem for problem in mine.check()[1])
    mine.rename(newer.id[:8], "lead2")
    assert own(mine) == ["beep1", "lead", "lead2"]


def test_check_finds_copies_and_broken_genomes(archive):
    archive.add(replace(archive.find("kick"), rating=1))
    assert archive.check() == (1, [])
    path = archive.entry("kick").path
    data = json.loads(shutil.copy(path, archive.folder / "copy.json").read_text())
    data["genome"]["genes"][0]["karva"] = "Nonsense . ?"
    path.write_text(json.dumps(data))
    genome, copies = archive.check()[1]
    assert path.name in genome and "cannot be bred from" in genome
    assert "copy.json" in copies and "same sound" in copies


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
def test_a_read_only_archive_lists_and_explains_a_write(archive):
    archive.add(beep(1))
    for path in (archive.folder, *archive.folder.rglob("*")):
        path.chmod(0o555)
    unprivileged = []
    if os.geteuid() == 0:
        if not shutil.which("setpriv"):
            pytest.skip("root ignores permissions")
        unprivileged = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    environment = os.environ | {"GEPSC_DATA": str(archive.folder / "data")}

    def gepsc(*arguments):
        command = [*unprivileged, sys.executable, "-m", "gepsc", "repo", *arguments]
        command += ["--repo", archive.folder]
        return subprocess.run(command, capture_output=True, text=True, env=environment)

    assert "beep1" in gepsc("list").stdout
    refused = gepsc("rate", "beep1", "3")
    assert refused.returncode == 1
    assert str(archive.folder) in refused.stderr and refused.stderr.count("\n") == 1
    assert archive.entry("beep1").rating is None
