"""Several files are written all or not at all, and never over a user's own."""

import hashlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from gepsc import Archive
from gepsc.errors import FormatError, SettingsError, StorageError
from gepsc.system.file_sets import MANIFEST, check_file_set, own_files, write_file_set
from gepsc.system.files import check_writable, write_atomically
from gepsc.transcribing.folder import prepare, write_transcription
from tests.support import voice
from tests.system.interrupted_writers import beep, contents, kit_of

posix = pytest.mark.skipif(os.name == "nt", reason="forks, and sends POSIX signals")


def cut_short(job, fault, folder):
    """The old set, the new one, and each folder whose writer was cut short."""
    command = [sys.executable, "-m", "tests.system.interrupted_writers", job, fault, folder]
    # Reading stderr to its end waits for the watchdogs too.
    done = subprocess.run(command, capture_output=True, text=True, timeout=170)
    assert (done.returncode, done.stderr) == (0, "")
    old, new = contents(folder / "old"), contents(folder / "new")
    assert old != new and new["notes.txt"] == b"the user's"
    return old, new, list(folder.glob("cut*"))


@posix
@pytest.mark.parametrize(
    ("job", "fault"),
    [
        *((job, "kill") for job in ("kit", "export", "results", "archive", "bounce")),
        ("results", "full_disk"),
        ("export", "full_disk"),
    ],
)
def test_a_writer_cut_short_anywhere_leaves_the_old_set_or_the_new(job, fault, tmp_path):
    old, new, folders = cut_short(job, fault, tmp_path)
    found = [contents(folder) for folder in folders]
    assert all(each in (old, new) for each in found)
    assert old in found and (new in found or fault == "full_disk")


@posix
def test_a_power_cut_leaves_no_mixture_and_the_next_command_restores_a_set(tmp_path):
    old, new, folders = cut_short("kit", "power_cut", tmp_path)
    incomplete = 0
    for folder in folders:
        visible = {name: data for name, data in contents(folder).items() if ".draft" not in name}
        assert visible.items() <= old.items() or visible.items() <= new.items()
        assert ("set.py" in visible) == (visible in (old, new))
        incomplete += visible not in (old, new)
        check_file_set(folder, [])
        assert contents(folder) in (old, new)
    assert incomplete > 10


def test_the_next_write_deletes_abandoned_drafts_and_no_other_hidden_file(tmp_path):
    for name in (".0123456789ab.draft", ".novel.draft"):
        (tmp_path / name).write_text("text")
    write_atomically(tmp_path / "a.wav", b"sound")
    assert set(contents(tmp_path)) == {".novel.draft", "a.wav"}


def test_a_journal_moves_nothing_outside_its_folder(tmp_path):
    (draft := tmp_path / "kit/.0123456789ab.draft").mkdir(parents=True)
    (draft / "journal-v1").write_text("../notes.txt")
    (tmp_path / "notes.txt").write_text("mine")
    write_file_set(tmp_path / "kit", {"a": "1"})
    assert (tmp_path / "notes.txt").read_text() == "mine"


@posix
def test_writers_that_share_a_folder_keep_each_others_files_listed(tmp_path):
    names = [f"{number}.bin" for number in range(8)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda name: write_file_set(tmp_path, {name: name}), names))
    assert own_files(tmp_path, names) == names


def test_a_version_1_manifest_is_read_and_a_later_or_damaged_one_is_refused(tmp_path):
    (tmp_path / "a.bin").write_bytes(b"old")
    digests = {"a.bin": hashlib.sha256(b"old").hexdigest()}
    manifest = {"format": "gepsc-files", "version": 1, "sha256": digests}
    for change, message in (({"version": 2}, "upgrade gepsc"), ({"sha256": 3}, "delete it")):
        (tmp_path / MANIFEST).write_text(json.dumps(manifest | change))
        with pytest.raises(FormatError, match=message):
            write_file_set(tmp_path, {"a.bin": "new"})
    (tmp_path / MANIFEST).write_text(json.dumps(manifest))
    write_file_set(tmp_path, {"a.bin": "new"})
    assert (tmp_path / "a.bin").read_text() == "new"


def test_a_path_that_cannot_be_written_is_found_out_without_making_anything(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "folder.wav").mkdir()
    for path, size, message in (
        ("file/a.wav", 0, "Not a directory"),
        ("folder.wav", 0, "it is a folder"),
        ("a" * 300, 0, "too long"),
        ("new/a.wav", 2**60, "no room"),
    ):
        with pytest.raises(StorageError, match=message):
            check_writable(tmp_path / path, size)
    check_writable(tmp_path / "new/deep/a.wav", 100)
    assert set(contents(tmp_path)) == {"file", "folder.wav"}


OLD, NEW = beep("purr", 110), beep("purr", 220)
SAMPLE = "purr_samples/purr_060_v127_1.wav"
EXPORTED = [
    *(("sclang", "purr.scd"), ("sclang", "purr.scsyndef"), ("superdirt", "purr.scd")),
    *(("sonicpi", "purr.rb"), ("sonicpi", "purr.scsyndef"), ("foxdot", "purr.scd")),
    *(("sfz", "purr.sfz"), ("sfz", SAMPLE)),
]


@pytest.mark.parametrize(("host", "name"), EXPORTED)
def test_an_export_keeps_a_file_that_gepsc_did_not_write(host, name, tmp_path):
    write_atomically(tmp_path / name, "SynthDef(\\purr, { Out.ar(0, Saw.ar) }).add;")
    before = contents(tmp_path)
    with pytest.raises(StorageError, match=f"{name} was not written by gepsc"):
        Archive().export(beep("other", 330), NEW, to=host, out=tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(("host", "name"), EXPORTED)
def test_an_export_replaces_its_own_files_until_one_is_edited(host, name, tmp_path):
    Archive().export(OLD, to=host, out=tmp_path / "again")
    for out in ("again", "fresh"):
        Archive().export(NEW, to=host, out=tmp_path / out)
    assert contents(tmp_path / "again") == contents(tmp_path / "fresh")
    with (tmp_path / "again" / name).open("a") as file:
        file.write("// mine")
    with pytest.raises(StorageError, match=f"{name} has been changed"):
        Archive().export(OLD, to=host, out=tmp_path / "again")


@pytest.mark.parametrize("host", dict(EXPORTED))
def test_an_export_with_no_manifest_is_replaced(host, tmp_path):
    Archive().export(OLD, to=host, out=tmp_path / "again")
    (tmp_path / "again" / MANIFEST).unlink()
    for out in ("again", "fresh"):
        Archive().export(NEW, to=host, out=tmp_path / out)
    assert contents(tmp_path / "again") == contents(tmp_path / "fresh")


def test_with_no_manifest_source_that_is_newer_or_alone_counts_as_the_users(tmp_path):
    source, compiled = Archive().export(OLD, to="sclang", out=tmp_path)
    (tmp_path / MANIFEST).unlink()
    later = source.stat().st_mtime + 600
    for change in (lambda: os.utime(source, (later, later)), compiled.unlink):
        change()
        with pytest.raises(StorageError, match=r"purr\.scd was not written by gepsc, or has been"):
            Archive().export(NEW, to="sclang", out=tmp_path)


def test_namesakes_that_differ_only_in_level_are_not_exported_over_each_other(tmp_path):
    quiet = replace(OLD, graph=replace(OLD.graph, gain=OLD.graph.gain / 2))
    with pytest.raises(SettingsError, match="would both be written"):
        Archive().export(OLD, quiet, to="sclang", out=tmp_path)


def test_an_sfz_export_drops_its_stale_samples_and_keeps_the_users(tmp_path):
    keyed = voice(lambda b: b.ar("SinOsc", b.control("freq", 440)), seconds=0.05)
    assert len(Archive().export(replace(OLD, graph=keyed), to="sfz", out=tmp_path)) > 10
    (tmp_path / "purr_samples/mine.wav").write_text("mine")
    Archive().export(NEW, to="sfz", out=tmp_path)
    expected = {MANIFEST, "purr.sfz", "purr_samples", SAMPLE, "purr_samples/mine.wav"}
    assert set(contents(tmp_path)) == expected


@pytest.mark.parametrize("has_manifest", [True, False])
def test_a_kit_is_replaced_only_when_asked_and_then_wholly(tmp_path, has_manifest):
    write_transcription(kit_of(beep("a_kick", 50), beep("a_hat", 5000)), tmp_path)
    if not has_manifest:
        (tmp_path / MANIFEST).unlink()
    beep("copied_in", 70).save(tmp_path / "copied_in.json")
    (tmp_path / "set.py").rename(tmp_path / "mine.py")
    with pytest.raises(StorageError, match="holds an earlier kit"):
        prepare(tmp_path, overwrite=False, is_kit=True)
    (tmp_path / "mine.py").rename(tmp_path / "set.py")
    prepare(tmp_path, overwrite=True, is_kit=True)
    write_transcription(kit_of(beep("a_kick", 60)), tmp_path)
    kick = {"a_kick.json", "a_kick.scd", "a_kick.scsyndef"}
    assert set(contents(tmp_path)) == {MANIFEST, "set.py", "copied_in.json", *kick}


def test_a_kit_keeps_the_users_set_and_source(tmp_path):
    (tmp_path / "a_kick.scd").write_text("mine")
    prepare(tmp_path, overwrite=False, is_kit=True)
    write_transcription(kit_of(beep("a_kick", 50)), tmp_path)
    source = (tmp_path / "set.py").read_text()
    assert (tmp_path / "a_kick.scd").read_text() == "mine" and '"a_kick_2.json"' in source
    (tmp_path / "set.py").write_text(source + "tempo(90)\n")
    with pytest.raises(StorageError, match=r"set\.py has been changed"):
        prepare(tmp_path, overwrite=True, is_kit=True)
