"""`gepsc doctor` tries the decoders, and names the extra that is missing."""

import sys

import av
import pytest

from gepsc.cli import doctor_checks
from gepsc.listening.decoding import ffmpeg_recording


def test_it_decodes_with_both_decoders():
    assert [finding.works for finding in doctor_checks.decoders()] == [True, True]


def test_it_notices_a_pyav_that_loads_but_cannot_be_used(monkeypatch):
    monkeypatch.setattr(ffmpeg_recording, "_ANY_TAGS", {"no_such_argument": 1})
    plain, codecs = doctor_checks.decoders()
    assert plain.works and not codecs.works
    assert "no_such_argument" in codecs.detail and "pip install" in codecs.cure


def test_it_notices_a_decoder_that_gives_the_wrong_sound(monkeypatch):
    resampler = av.AudioResampler
    monkeypatch.setattr(av, "AudioResampler", lambda kind, rate: resampler(kind, rate=rate // 2))
    assert not doctor_checks.decoders()[1].works


@pytest.mark.parametrize(
    ("absent", "extra"), [(["rtmidi"], "midi"), (["aalink"], "link"), (["mido", "aalink"], "sync")]
)
def test_it_names_the_one_extra_that_is_missing(monkeypatch, absent, extra):
    for module in ("aalink", "mido", "rtmidi"):
        monkeypatch.setitem(sys.modules, module, None if module in absent else av)
    assert f"[{extra}]" in doctor_checks.midi_and_link().cure
