import json
from dataclasses import replace

import pytest

import gepsc
from gepsc.errors import FormatError, SettingsError, StorageError
from gepsc.graph import SAMPLE_RATE
from gepsc.synth import Synth, dump_synth
from tests.support import voice

BEEP = Synth(
    "bîp “1”",
    voice(lambda b: b.ar("SinOsc", b.control("freq", 500)), seconds=0.1),
    scores={"score": 0.5},
    tags=("short",),
    rating=4,
)


def test_a_saved_synth_loads_whole(tmp_path):
    BEEP.save(tmp_path / "beep.json")
    loaded = gepsc.load(tmp_path / "beep.json")
    assert (dump_synth(loaded), loaded.id) == (dump_synth(BEEP), BEEP.id)
    assert loaded.controls == {"out": 0, "amp": 0.5, "pan": 0, "freq": 500}
    assert loaded.render().shape == (round(0.11 * SAMPLE_RATE), 2)


def test_its_id_follows_its_sound_and_not_its_labels():
    assert replace(BEEP, name="other", tags=()).id == BEEP.id
    assert replace(BEEP, graph=replace(BEEP.graph, seconds=0.2)).id != BEEP.id


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_a_file_loads_however_it_was_saved_again(tmp_path, encoding):
    BEEP.save(tmp_path / "beep.json")
    text = (tmp_path / "beep.json").read_text("utf-8").replace("\n", "\r\n")
    (tmp_path / "beep.json").write_bytes(text.encode(encoding))
    assert dump_synth(gepsc.load(tmp_path / "beep.json")) == dump_synth(BEEP)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not valid JSON"),
        ("[" * 100_000, "not valid JSON"),
        ("[]", "not a gepsc-synth file"),
        (json.dumps(dump_synth(BEEP) | {"version": 3}), "upgrade gepsc"),
        (json.dumps(dump_synth(BEEP) | {"rating": 11}), "damaged at 'rating'"),
        (json.dumps(dump_synth(BEEP) | {"tag": []}), "did you mean 'tags'"),
        (json.dumps(dump_synth(BEEP)).replace('"inputs"', '"imputs"'), "did you mean 'inputs'"),
        (json.dumps(dump_synth(BEEP)).replace("SinOsc", "SinOcs"), "did you mean 'SinOsc'"),
        (json.dumps(dump_synth(BEEP)).replace("500.0", "NaN"), "finite"),
        (" " * (2**24 + 1), "larger than the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_explained(tmp_path, text, message):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(FormatError, match=message):
        gepsc.load(tmp_path / "bad.json")


@pytest.mark.parametrize("arguments", [{"seconds": 0}, {"seconds": 1e9}, {"freq": "high"}])
def test_render_refuses_nonsense(arguments):
    with pytest.raises(SettingsError):
        BEEP.render(**arguments)


def test_a_full_disk_leaves_the_old_file_and_no_draft(tmp_path):
    resource = pytest.importorskip("resource")
    path = tmp_path / "beep.json"
    path.write_text("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(StorageError, match=r"cannot write .*beep\.json"):
            BEEP.save(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("beep.json", "old")]
