import os
import sqlite3
import time
from contextlib import closing

import pytest

import gepsc.synth
from gepsc.archive import Archive, index
from gepsc.archive.index import Index
from tests.archive.sample_synths import beep


@pytest.fixture
def folder(tmp_path):
    """An indexed archive whose files are too old to be compared by content."""
    Archive(tmp_path).add_all(beep(number) for number in range(30))
    for path in tmp_path.glob("*.json"):
        os.utime(path, (time.time() - 100,) * 2)
    Index(tmp_path).listing()
    return tmp_path


@pytest.fixture
def reads(monkeypatch):
    """The names of the synth files that are opened."""
    opened, load = [], gepsc.synth.read_synth
    monkeypatch.setattr(
        gepsc.synth, "read_synth", lambda path: opened.append(path.name) or load(path)
    )
    return opened


def names(folder):
    return sorted(entry.name for entry in Index(folder).listing().entries)


def file_of(folder, name):
    return next(folder.glob(f"{name}-*"))


def test_only_what_changed_is_read(folder, reads):
    assert len(names(folder)) == 30
    assert reads == []
    file_of(folder, "beep1").unlink()
    edited = file_of(folder, "beep2")
    edited.write_text(edited.read_text().replace("beep2", "boop2"))
    beep(99).save(folder / "pulled.json")
    found = names(folder)
    assert {"boop2", "beep99"} <= set(found)
    assert not {"beep1", "beep2"} & set(found)
    assert sorted(reads) == [edited.name, "pulled.json"]


def test_an_edit_that_keeps_size_and_date_is_noticed(folder):
    path = file_of(folder, "beep2")
    before = path.stat()
    path.write_text(path.read_text().replace("beep2", "boop2"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert "boop2" in names(folder)


def test_a_file_that_has_only_aged_is_not_read_again(tmp_path, reads, monkeypatch):
    monkeypatch.setattr(index, "_COARSEST_CLOCK", 3600)
    Archive(tmp_path).add(beep(1))
    Index(tmp_path).listing()
    young = Index(tmp_path).listing()
    reads.clear()
    monkeypatch.setattr(index, "_COARSEST_CLOCK", 0)
    assert Index(tmp_path).listing() == young == Index(tmp_path).listing()
    assert reads == []


def test_two_edits_within_one_tick_of_the_clock_differ(tmp_path):
    path = tmp_path / "a.json"
    path.write_text("1")
    (found,) = os.scandir(tmp_path)
    first = index._stamp(found, time.time())  # which leaves the file's times cached in `found`
    path.write_text("2")
    assert index._stamp(found, time.time()) != first


def overwrite_middle(path):
    data = path.read_bytes()
    path.write_bytes(data[:5000] + b"\xff" * 9000 + data[14000:])


def replace_table(path):
    with closing(sqlite3.connect(path)) as database:
        database.executescript("DROP TABLE synths; CREATE TABLE synths (other)")


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.unlink(),
        lambda path: path.write_bytes(b""),
        lambda path: path.write_bytes(b"not a database" * 100),
        lambda path: path.write_bytes(path.read_bytes()[:6000]),
        lambda path: path.write_bytes(path.read_bytes().replace(b'"beep7"', b'"boop7"')),
        overwrite_middle,
        replace_table,
    ],
)
def test_a_damaged_index_is_rebuilt(folder, reads, damage):
    expected = names(folder)
    damage(Index(folder).path)
    assert names(folder) == expected
    assert reads
    reads.clear()
    assert names(folder) == expected
    assert reads == []


def test_a_busy_index_is_done_without(folder, monkeypatch):
    monkeypatch.setattr(index, "_PATIENCE", 0.01)
    path = Index(folder).path
    with closing(sqlite3.connect(path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert len(names(folder)) == 30
        assert path.exists()
