"""Each public name has a docstring with an example, and the example runs."""

import doctest
import inspect
from functools import cache, cached_property

import pytest
import soundfile

import gepsc
from gepsc.graph import SAMPLE_RATE
from tests.support import struck
from tests.transcribing.riffs import LINE, riff


def public_objects():
    for name in gepsc.__all__:
        yield name, (found := getattr(gepsc, name))
        for member, value in vars(found).items() if inspect.isclass(found) else ():
            is_code = inspect.isfunction(value) or isinstance(value, property | cached_property)
            if is_code and not member.startswith("_"):
                yield f"{name}.{member}", value


@cache
def transcription():
    return gepsc.transcribe(riff(LINE), sample_rate=SAMPLE_RATE, seconds=1)


@pytest.mark.parametrize("name", dict(public_objects()))
def test_the_example_runs(name, tmp_path, monkeypatch):
    found = dict(public_objects())[name]
    monkeypatch.chdir(tmp_path)
    soundfile.write("tabla.wav", struck(seconds=0.1, decay=20), SAMPLE_RATE)
    names = {"gepsc": gepsc, "archive": gepsc.Archive("synths")}
    names |= {"riff": transcription()} if name.startswith("Transcription") else {}
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(found), names, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed
