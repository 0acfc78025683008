"""What a fit plays and prints, beside what real sclang and scsynth make of the same SynthDef."""

import re

import numpy as np
import pytest
import soundfile

from gepsc.engines.registry import shared_engine
from gepsc.fitting.given_synth import SynthDefFile, given_synth
from gepsc.fitting.player import request_for
from gepsc.fitting.run import FitRequest, FitRun
from gepsc.fitting.sclang_lines import _EVENT_ORDERS, _EVENT_VALUES
from gepsc.fitting.space import Setting
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding.target import Samples
from gepsc.listening.scorers.mel_distance import MelScorer
from tests.fitting.synthdefs import ACID, InProcess, file_of, given, synthdef
from tests.support import difference_db, rms, run_sclang

pytestmark = pytest.mark.needs("sclang", "scsynth")

PERC = "Env.perc(0.005, 0.3).ar(2)"
HELD = "Env.asr(0.005, sustain, 0.05).ar(2, gate)"
# Each SynthDef, the values that it is fitted with, and when its note is released.
CASES = {
    "plain": (ACID, {"freq": 165, "cutoff": 900}, 0.2),
    "frozenByImport": (
        synthdef(
            "amp = 0.5, share = 0.1, delay = 0.001, rel = 0.05",
            "(CombL.ar(Saw.ar(200) * DC.kr(share), delay, delay, 0.1) * amp).tanh * 0.5 "
            "* Env.perc(0.005, rel).ar(2)",
        ),
        {"amp": 3, "share": 0.8, "delay": 0.02, "rel": 0.35},
        None,
    ),
    "eventKeys": (
        synthdef(
            "freq = 300, detune = 9, harmonic = 3, dur = 0.3, t_trig = 1, amp = 0.2",
            "Mix(SinOsc.ar([freq, freq + detune, freq * harmonic])) * amp "
            "* Env.perc(0.005, dur).ar(2, t_trig)",
        ),
        {"detune": 30},
        None,
    ),
    "eventOrders": (
        synthdef(
            "freq = 200, gate = 0, sustain = 0.3, lag = 2, levels = #[0.5, 0.2]",
            f"Mix(SinOsc.ar([freq, freq * lag]) * levels) * {HELD}",
        ),
        {"sustain": 0.6, "levels2": 0.7},
        0.2,
    ),
    "array": (
        synthdef("freqs = #[300, 500]", f"Mix(SinOsc.ar(freqs)) * 0.2 * {PERC}"),
        {"freqs2": 730},
        None,
    ),
    "playedInItsFile": (
        synthdef("a = 300, b = 500", f"Mix(SinOsc.ar([a, b])) * 0.2 * {PERC}").replace(
            "\\mine", '"it\'s mine"'
        )
        + """// and then\nif(false) { Synth("it's mine", [\\a, 1000]) };\n""",
        {"b": 730},
        None,
    ),
}
FRAMES = round(0.4 * SAMPLE_RATE)
# With no server running, what a line sends goes into a score. A release is kept for its time.
PERFORM = r"""
{
    var def, score, player, sent, release, clock = (sched: { |self, at, it| release = [at, it] });
    SOURCE
    def = SynthDescLib.global[NAME].def;
    File.use("FOLDER/CASE.scsyndef", "wb", { |file| file.write(def.asBytes) });
    sent = Server.default.makeBundle(false, { SYNTH
    });
    player = PBIND
    player.stop;
    [\synth, \pbind].do { |kind|
        score = Score([[0, ["/d_recv", def.asBytes]], [0, ["/g_new", 1]]]);
        if(kind == \synth) {
            score.add([0.001] ++ sent);
            release !? { score.add([0.001 + release[0]] ++ s.makeBundle(false, release[1])) };
        } {
            ScoreStreamPlayer.new.makeScore(player.originalStream, 0.3, Event.default, 0.001)
                .score.do { |bundle| if([9, 15].includes(bundle[1][0])) { score.add(bundle) } };
        };
        score.add([0.45, ["/c_set", 0, 0]]).sort.writeOSCFile("FOLDER/score.osc");
        "scsynth -N FOLDER/score.osc _ FOLDER/CASE_%.wav 44100 WAV float -o 2 -i 0 -D 0"
            .format(kind).systemCmd;
    };
}.value;
"""


def played(synth, values, release_at):
    request = request_for(synth, Setting(values, release_at, 0.0))
    return shared_engine("scsynth").render([request], FRAMES)[0, 0]


@pytest.fixture(scope="module")
def performed(tmp_path_factory):
    """A folder with the sounds of each case's two lines, the fits, and all that sclang printed."""
    folder, fits = tmp_path_factory.mktemp("lines"), {}
    script = 'Event.default.parent.keys.do { |key| "key %\\n".postf(key) };'
    for case, (text, values, release_at) in CASES.items():
        target = Samples(played(given(text), values, release_at), SAMPLE_RATE)
        request = FitRequest(synth=file_of(text), target=target, only=values, generations=1)
        fits[case] = fit = FitRun(request).execute(started=InProcess())[0]
        words = {
            **{"FOLDER": folder.as_posix(), "CASE": case, "NAME": f'"{fit.name}".asSymbol'},
            **{"SOURCE": text, "SYNTH": fit.synth_line.replace("SystemClock", "clock")},
            "PBIND": fit.pbind_line,
        }
        script += re.sub("|".join(words), lambda word, words=words: words[word[0]], PERFORM)
    return folder, fits, run_sclang(script, folder)


@pytest.mark.parametrize("case", CASES)
def test_both_lines_play_what_was_found(case, performed):
    folder, fits, _ = performed
    text, values, release_at = CASES[case]
    wanted = played(given(text), values, release_at)
    assert fits[case].release == pytest.approx(release_at, abs=0.004)
    for kind in ("synth", "pbind"):
        heard = soundfile.read(folder / f"{case}_{kind}.wav", FRAMES, dtype="float32")[0][:, 0]
        assert MelScorer(wanted).distance(heard) < 0.01, kind
        assert rms(heard) == pytest.approx(rms(wanted), rel=0.01), kind
    assert fits[case].score > 0.99


@pytest.mark.parametrize("case", ["frozenByImport", "eventKeys", "array"])
def test_a_compiled_synthdef_is_played_sample_for_sample_as_written(case, performed):
    folder = performed[0]
    file = SynthDefFile((folder / f"{case}.scsyndef").read_bytes(), case)
    synth = given_synth(file, None, "auto")
    heard = soundfile.read(folder / f"{case}_synth.wav", FRAMES, dtype="float32")[0][:, 0]
    assert difference_db(played(synth, CASES[case][1], None), heard) < -80
    assert synth.arrays == given(CASES[case][0]).arrays


def test_every_key_of_an_event_that_a_control_might_share_is_known(performed):
    keys = set(re.findall(r"^key (\w+)", performed[2], re.M))
    unknown = keys - set(f"{_EVENT_VALUES} {_EVENT_ORDERS}".split())
    assert "detune" in keys and not [key for key in unknown if key.islower()]


@pytest.mark.needs("embedded")
def test_the_values_suit_the_installed_scsynth_though_another_searches():
    text = synthdef("att = 0.004, rel = 0.1", "SinOsc.ar(150) * Env.perc(att, rel).kr(2)")
    sound = played(given(text), {"att": 0.008, "rel": 0.05}, None)
    request = FitRequest(synth=file_of(text), target=Samples(sound, SAMPLE_RATE), generations=1)
    found = FitRun(request).execute(started=InProcess())[0]
    assert np.abs(played(given(text), found.controls, None) - sound).max() < 0.02
