"""A run's folder holds one whole run, and its messages name the true cause."""

import json
import shutil

import pytest

import gepsc
from gepsc.errors import SettingsError, StorageError
from gepsc.evolving.run import Run, RunRequest
from gepsc.system.file_sets import MANIFEST
from tests.system.interrupted_writers import contents

QUICK = {"recipe": "paper", "population": 8}


@pytest.fixture(scope="module")
def finished(bell, tmp_path_factory):
    out = tmp_path_factory.mktemp("run")
    gepsc.evolve(bell, generations=2, out=out, jobs=1, **QUICK)
    return out


@pytest.fixture
def out(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "run")


def test_an_overwrite_that_never_began_leaves_the_old_run_and_does_not_resume_it(bell, out):
    before = contents(out)
    Run(RunRequest(targets=[bell], out=out, overwrite=True))  # as far as a killed one got
    assert before.items() <= contents(out).items()
    assert not Run(RunRequest(targets=[bell], out=out, resume=True)).is_resumed


def test_an_overwrite_that_was_cut_short_is_resumed_and_then_replaces_the_old_run(bell, out):
    def crash(_):
        raise MemoryError

    (out / MANIFEST).unlink()  # as 0.1.0 left it
    (out / "notes.txt").write_text("mine")
    before = contents(out)
    with pytest.raises(MemoryError):
        gepsc.evolve(bell, out=out, overwrite=True, seed=5, jobs=1, on_progress=crash, **QUICK)
    assert before.items() <= contents(out).items()
    best = gepsc.evolve(bell, out=out, resume=True, generations=2, jobs=1)
    assert gepsc.load(out).id == best.id and best.settings["seed"] == 5
    after = contents(out)
    assert json.loads(after["checkpoint.json"])["settings"]["seed"] == 5
    assert "checkpoint-new.json" not in after and after["notes.txt"] == b"mine"
    assert len(list(out.glob("cheaper/*"))) == 3 * len(best.cheaper)


def test_an_overwrite_with_a_mistake_changes_nothing(bell, out):
    before = contents(out)
    with pytest.raises(SettingsError, match="jobs"):
        gepsc.evolve(bell, out=out, overwrite=True, jobs=0)
    assert contents(out) == before


@pytest.mark.parametrize("flags", [{}, {"resume": True}])
def test_a_run_with_no_checkpoint_is_not_told_to_resume(bell, out, flags):
    (out / "checkpoint.json").unlink()
    with pytest.raises(StorageError, match=r"has no checkpoint\.json") as caught:
        Run(RunRequest(targets=[bell], out=out, **flags))
    assert "--resume" not in str(caught.value)


@pytest.mark.parametrize("flag", ["resume", "overwrite"])
def test_an_edited_result_stops_the_run_before_it_searches(bell, out, flag):
    (out / "best.scd").write_text((out / "best.scd").read_text() + "// mine")
    before = contents(out)
    with pytest.raises(StorageError, match=r"best\.scd has been changed"):
        Run(RunRequest(targets=[bell], out=out, **{flag: True}))
    assert contents(out) == before


@pytest.mark.parametrize("name", ["report.html", "best.wav", "checkpoint.json", "best.json"])
@pytest.mark.parametrize("overwrite", [False, True])
def test_a_users_file_is_not_taken_for_a_run(bell, tmp_path, name, overwrite):
    (tmp_path / name).write_text("{}")
    with pytest.raises(StorageError, match=f"{name} was not written by gepsc"):
        Run(RunRequest(targets=[bell], out=tmp_path, overwrite=overwrite))
