import errno
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from gepsc import load
from gepsc.archive import Archive
from gepsc.archive.fallback_saving import add_or_rescue
from gepsc.errors import SettingsError, StorageError
from tests.archive.sample_synths import beep, own
from tests.archive.writers import CHANGES

WRITER = [sys.executable, "-m", "tests.archive.writers"]
PROJECT = Path(__file__).parents[2]


def state(archive):
    found = {(e.id, e.name, *e.tags) for e in archive.entries() if not e.starter}
    assert archive.problems == []
    assert len(found) == len(list(archive.folder.glob("*.json")))
    return found


@pytest.mark.skipif(sys.platform == "win32", reason="forks")
@pytest.mark.parametrize("change", CHANGES)
def test_a_writer_killed_at_any_point_loses_nothing(tmp_path, change):
    start = Archive(tmp_path / "start")
    precious = {synth.id for synth in start.add_all([beep(1), beep(2)])}
    start.remove("beep2")
    subprocess.run([*WRITER, "kill", tmp_path, change], cwd=PROJECT, check=True, timeout=120)
    before, after = state(start), state(Archive(tmp_path / "finished"))
    outcomes = set()
    for folder in tmp_path.glob("killed*"):
        archive = Archive(folder)
        outcomes.add(frozenset(state(archive)))
        with suppress(SettingsError):  # which takes the lock that the writer died with
            while archive.restore():
                pass
        assert precious <= {synth_id for synth_id, *_ in state(archive)}
        assert not list(folder.rglob("*.draft"))
    assert before != after
    assert outcomes == {frozenset(before), frozenset(after)}


def test_four_writers_at_once_lose_nothing(tmp_path):
    archive, rounds = Archive(tmp_path), 12
    archive.add(beep(9999, "shared"))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": PROJECT}
    with ExitStack() as stack:
        writers = [
            stack.enter_context(
                subprocess.Popen([*WRITER, "crowd", tmp_path, str(n), str(rounds)], **pipes)
            )
            for n in range(4)
        ]
        for writer in writers:
            writer.stdout.readline()
        for writer in writers:
            writer.stdin.close()
        assert [writer.wait(120) for writer in writers] == [0] * 4
    assert len(state(archive)) == len(set(own(archive))) == 1 + 4 * rounds + rounds
    assert len(archive.find("shared").tags) == 4 * rounds


def test_threads_may_share_one_archive(tmp_path):
    archive = Archive(tmp_path)
    archive.add(beep(1))
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda number: archive.tag("beep1", add=[str(number)]), range(16)))
    assert len(archive.find("beep1").tags) == 16


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    archive = Archive(tmp_path)
    archive.add(beep(1))
    before = state(archive)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(StorageError, match="No space"):
        archive.rename("beep1", "other")
    assert state(archive) == before
    assert not list(tmp_path.rglob("*.draft"))


def test_a_damaged_lock_does_not_stop_writers(tmp_path):
    archive = Archive(tmp_path)
    archive.add(beep(1))
    (tmp_path / ".gepsc" / "lock").write_text("rubbish" * 100)
    assert archive.rate("beep1", 2).rating == 2


def test_finds_that_the_archive_cannot_take_are_put_where_the_error_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bell = Archive().find("bell")
    (tmp_path / "blocked").touch()
    archive = Archive(tmp_path / "blocked" / "archive")
    with pytest.raises(StorageError, match="cannot change the archive"):
        archive.check_writable()
    with pytest.raises(StorageError, match=r"The synths are in .*gepsc-rescued"):
        add_or_rescue(archive, [bell])
    assert [load(path).id for path in (tmp_path / "gepsc-rescued").iterdir()] == [bell.id]
