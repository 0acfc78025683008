"""Each export is built by real sclang, and played on real scsynth as its host would play it."""

import ast
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gepsc.archive.exporting import export_files, usage
from gepsc.engines.registry import open_engine
from gepsc.errors import SettingsError
from gepsc.graph import SAMPLE_RATE, Builder
from gepsc.graph.output_stage import stretch_control
from gepsc.synth import Synth
from tests.support import peak_frequency, rms, run_gepsc, run_sclang

on_supercollider = pytest.mark.needs("scsynth", "sclang")
HOSTS = ("sclang", "superdirt", "sonicpi", "foxdot")
BUS, COUNT, CHANNELS = 4, 7, 8
SECONDS = 2.5


def _struck():
    b = Builder()
    fade = b.ar("Line", 1, 0.2, stretch_control(b) * 0.6)
    return b.build(b.ar("SinOsc", b.control("freq", 330)) * fade, seconds=0.6)


def _held():
    b = Builder()
    shape = b.envelope([0, 1, 0], [0.005, 0.1], release_node=1, gate=b.control("gate", 1))
    return b.build(b.ar("SinOsc", b.control("freq", 330)) * shape, sustained=True, release=0.1)


def _drone():
    """Stereo, with no freq and no gate, and a control whose name hosts use too."""
    b = Builder()
    tone = b.ar("SinOsc", b.control("s", 500)) * b.control("a", -1.0)
    return b.build(tone, tone * 0.5, sustained=True, release=0.05)


def _wild():
    b = Builder()
    infinite = b.ar("LFPulse", 30) / b.ar("LFPulse", 20)
    return b.build(b.ar("SinOsc", 200) * 1e6 + infinite + 1e5, seconds=0.5)


SYNTHS = {
    make.__name__[1:]: Synth(make.__name__[1:], make()) for make in (_struck, _held, _drone, _wild)
}
NOTES = pytest.mark.parametrize("name", ["struck", "held"])
# Only what an export may rely on of SuperDirt, for two speakers.
DIRT_CLASSES = r"""DirtPan { *ar { |signal, numChannels, pan|
    if(numChannels != 2) { Error("not SuperDirt's channel count").throw };
    ^if(signal.size == 1) { Pan2.ar(signal[0], pan) } { Balance2.ar(signal[0], signal[1], pan) }
} }
Dirt {
    numChannels { ^2 }
    soundLibrary { ^this }
    addSynth { |name, event|
        var length = { event[\unitDuration].value };
        var parent = (n: \none, midinote: { (~note ? ~n) + 60 });
        var sent = [(s: name), (sound: name, n: 0), (sound: "x:2", n: 2), (s: name, n: 0)];
        sent = sent ++ [(sound: name, n: 0, note: 9), (sound: name, n: 0, midinote: 57)];
        sent = sent.collect { |each| each.parent_(parent).use { event[\freq].value ? 0 } };
        "freq % % %\n".postf(name, event[\instrument], sent.round.asInteger.join(" "));
        "length % % %\n".postf(name, ().use(length), (stretch: 2).use(length))
    }
}"""
BUILD = r"""
var folder = "FOLDER";
var keep = { |name, host| SynthDescLib.global[name].def.writeDefFile(folder +/+ host +/+ "built") };
~dirt = Dirt.new;
#["superdirt", "foxdot", "sclang"].do { |host|
    #[\struck, \held, \drone, \wild].do { |name|
        (folder +/+ host +/+ name ++ ".scd").load;
        keep.(name, host);
    }
};
"delta %\n".postf((dur: 0.5, stretch: 2, delta: 0.5).delta);
SynthDef(\count, { Out.ar(7, K2A.ar(NumRunningSynths.kr - 1)) }).writeDefFile(folder);
#[\struck, \held, \drone, \wild].do { |name|
    var notes = Pbind(\instrument, name, \midinote, Pseq([69]), \legato, 0.4, \out, 4, \amp, 0.8);
    notes.asScore(2).score.do { |bundle| bundle[1..].do { |message|
        "event % % %\n".postf(name, bundle[0], message.join(" "))
    } }
};
"""


class Stage:
    def __init__(self, folder, printed, engine):
        self.folder, self._engine = folder, engine
        self.printed = [line.split() for line in printed.splitlines() if line.strip()]

    def play(self, path, score):
        """The output channels, and the time at which the last synth was freed."""
        loads = [("/d_recv", each.read_bytes()) for each in (self.folder / "count.scsyndef", path)]
        opening = (0.0, [*loads, ("/s_new", "count", 10, 0, 0)])
        sound = self._engine.record(
            [opening, *score, (SECONDS, [("/g_freeAll", 0)])], CHANNELS, 30
        ).T
        alive = np.flatnonzero(sound[COUNT] > 0.5)
        assert sound[COUNT, -1] < 0.5, "the node was never freed"
        assert not np.delete(sound, [BUS, BUS + 1, COUNT], 0).any(), "it wrote to another bus"
        assert np.abs(sound[BUS : BUS + 2]).max() <= 1
        return sound[BUS : BUS + 2], alive[-1] / SAMPLE_RATE

    def note(self, path, *before, **controls):
        pairs = [each for key, value in controls.items() for each in (key, float(value))]
        start = ("/s_new", Path(path).stem, 1000, 1, 0, *pairs)
        return self.play(self.folder / path, [(0.0, [*before, start])])

    def pbind(self, name):
        score = []
        for _, _, time, command, *words in (p for p in self.printed if p[:2] == ["event", name]):
            if address := {"9": "/s_new", "15": "/n_set"}.get(command):
                values = [word if word[0].isalpha() else json.loads(word) for word in words]
                if address == "/s_new":
                    values[3] = 0  # there is no default group offline
                score.append((float(time), [(address, *values)]))
        return self.play(self.folder / f"sclang/built/{name}.scsyndef", score)

    def superdirt(self, name, **event):
        event = {"out": BUS, "sustain": 1, "pan": 0, "speed": 1} | event
        return self.note(f"superdirt/built/{name}.scsyndef", **event)

    def sonicpi(self, name, **options):
        return self.note(f"sonicpi/{name}.scsyndef", out_bus=BUS, **options)

    def foxdot(self, name, form="built/", **event):
        # The pitch comes on the control bus; `freq` is sent too, and misses slides and vibrato.
        event = {"bus": BUS, "amp": 1, "sus": 1, "pan": 0, "fmod": 0, "freq": 100} | event
        return self.note(f"foxdot/{form}{name}.scsyndef", ("/c_set", BUS, 440.0), **event)


@pytest.fixture(scope="module")
def stage(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    for host in HOSTS:
        (folder / host / "built").mkdir(parents=True)
        for synth in SYNTHS.values():
            for name, content in export_files(synth, host).items():
                (folder / host / name).write_bytes(content)
    (folder / "SuperCollider/Extensions").mkdir(parents=True)
    (folder / "SuperCollider/Extensions/Dirt.sc").write_text(DIRT_CLASSES)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_DATA_HOME", str(folder))
        printed = run_sclang(BUILD.replace("FOLDER", folder.as_posix()), folder)
    engine = open_engine("scsynth")
    yield Stage(folder, printed, engine)
    engine.close()


def pitch(sound, start=0.02, end=0.3):
    return peak_frequency(sound.sum(0)[int(start * SAMPLE_RATE) : int(end * SAMPLE_RATE)])


def about(value, tolerance=0.02):
    return pytest.approx(value, abs=tolerance)


@on_supercollider
@pytest.mark.parametrize(
    ("name", "freq", "end"), [("struck", 440, 0.61), ("held", 440, 0.5), ("drone", 500, 0.45)]
)
def test_a_pbind_plays_and_ends_it(stage, name, freq, end):
    sound, freed = stage.pbind(name)
    assert (pitch(sound), freed) == (about(freq, 1), about(end))


@on_supercollider
def test_delta_keeps_a_pbinds_rhythm_from_stretch(stage):
    assert ["delta", "0.5"] in stage.printed


@on_supercollider
@pytest.mark.parametrize(("name", "end"), [("struck", 0.61), ("held", 1.0)])
def test_superdirt_sets_pitch_and_pan(stage, name, end):
    sound, freed = stage.superdirt(name, freq=440, pan=1)
    assert (pitch(sound), freed) == (about(440, 1), about(end))
    assert rms(sound[0]) < 1e-4 < 0.1 < rms(sound[1])


@on_supercollider
def test_superdirt_plays_a_one_shot_like_a_sample(stage):
    sound, freed = stage.superdirt("struck", speed=-2)
    assert (pitch(sound), freed) == (about(660, 1), about(0.305))
    assert ["length", "struck", "0.61", "1.22"] in stage.printed
    assert ["length", "held", "nil", "nil"] in stage.printed


@on_supercollider
@NOTES
def test_superdirt_plays_its_own_pitch_unless_tidal_or_sardine_asks_for_a_note(stage, name):
    assert ["freq", name, name, "330", "330", "294", "262", "440", "220"] in stage.printed


def test_a_name_that_the_host_has_is_played_under_another(tmp_path):
    said = run_gepsc("export", "pad", "bass", "bell", "--to", "superdirt", "--out", tmp_path)
    assert 's "gepsc_pad"' in said.stdout
    assert "gepsc_bass" in said.stderr and "gepsc_bell" not in said.stderr
    assert r"addSynth(\gepsc_pad, (instrument: \pad," in (tmp_path / "pad.scd").read_text()
    files = export_files(replace(SYNTHS["struck"], name="pluck"), "sonicpi")
    assert b"synth :gepsc_pluck," in files["pluck.rb"]
    assert files["pluck.scsyndef"][10:22] == b"\x0bgepsc_pluck"


@on_supercollider
def test_superdirt_accelerates(stage):
    sound, _ = stage.superdirt("held", freq=400, accelerate=1)
    assert pitch(sound, 0.48, 0.52) == about(600, 10)


@on_supercollider
@pytest.mark.parametrize("host", ["superdirt", "sonicpi", "foxdot"])
def test_a_hosts_own_names_leave_the_voices_controls_alone(stage, host):
    play = getattr(stage, host)
    assert pitch(play("drone", s=100)[0]) == about(500, 1)
    sound, _ = play("drone", my_s=700)
    assert pitch(sound) == about(700, 1)
    assert rms(sound[0]) == pytest.approx(2 * rms(sound[1]), rel=0.01)


@on_supercollider
@NOTES
def test_sonic_pi_shapes_the_note(stage, name):
    shape = {"attack": 0.2, "decay": 0.05, "sustain": 0.1, "release": 0.1, "sustain_level": 0.5}
    sound, freed = stage.sonicpi(name, note=57, pan=-1, **shape)
    assert (pitch(sound), freed) == (about(220, 1), about(0.45))
    assert rms(sound[0, :2000]) < 0.4 * rms(sound[0, 7000:9000])
    assert rms(sound[1]) < 1e-4
    quiet, _ = stage.sonicpi(name, note=57, pan=-1, amp=0.5, **shape)
    assert rms(quiet) == pytest.approx(rms(sound) / 2, rel=0.01)


@on_supercollider
@pytest.mark.parametrize(("name", "end"), [("struck", 0.61), ("held", 1.0)])
def test_sonic_pi_with_no_options_plays_its_own_note(stage, name, end):
    sound, freed = stage.sonicpi(name)
    assert (pitch(sound), freed) == (about(330, 1), about(end))
    assert np.abs(sound[:, :60]).max() > 0.02  # the attack is not late


@on_supercollider
@NOTES
@pytest.mark.parametrize("form", ["built/", ""], ids=["scd", "scsyndef"])
def test_foxdot_takes_its_pitch_from_the_bus(stage, name, form):
    sound, freed = stage.foxdot(name, form, sus=0.2, blur=2, fmod=5)
    assert (pitch(sound), freed) == (about(445, 1), about(0.5))


@on_supercollider
@pytest.mark.parametrize("name", ["held", "drone"])
def test_a_note_of_no_length_is_freed(stage, name):
    assert stage.note(f"sclang/built/{name}.scsyndef", out=BUS, gate=0)[1] < 0.15
    assert stage.superdirt(name, sustain=0)[1] < 0.15
    assert stage.sonicpi(name, release=0)[1] < 0.15
    assert stage.foxdot(name, sus=0)[1] < 0.15


@on_supercollider
def test_every_export_keeps_the_safety_stage(stage):
    played = [stage.pbind("wild"), stage.superdirt("wild", pan=1)]
    played += [stage.sonicpi("wild", amp=100), stage.foxdot("wild", amp=100)]
    for sound, _ in played:
        assert 0.5 < np.abs(sound).max() <= 1


@pytest.mark.parametrize("host", HOSTS)
def test_a_name_stays_text(host):
    synth = replace(SYNTHS["struck"], name='../x"; "ls".unixCmd\n0.exit; */')
    for name, content in export_files(synth, host).items():
        assert Path(name).stem == "x_ls_unixCmd_0_exit"
        if not name.endswith(".scsyndef"):
            code = [line for line in content.decode().splitlines() if not line.startswith("//")]
            assert not any(".unixCmd" in line or ".exit" in line for line in code)


def test_the_lines_for_foxdot_are_python_whatever_the_name_and_folder():
    folder = Path('/a "b" \\c')
    tree = ast.parse(usage(replace(SYNTHS["struck"], name="class"), "foxdot", folder))
    assert tree.body[0].value.args[1].value == f"{folder.as_posix()}/class.scsyndef"


def test_a_misspelt_host_gets_a_suggestion():
    with pytest.raises(SettingsError, match="did you mean 'sonicpi'"):
        export_files(SYNTHS["held"], "sonic-pi")


def test_the_command_writes_files_and_says_how_to_play_them(tmp_path):
    for name in ("struck", "held"):
        SYNTHS[name].save(tmp_path / f"{name}.json")
    done = run_gepsc("export", *tmp_path.glob("*.json"), "--to", "sonicpi", "--out", tmp_path / "é")
    assert f"load_synthdefs '{(tmp_path / 'é').as_posix()}'" in done.stdout
    assert sorted(p.stem for p in (tmp_path / "é").glob("*.scsyndef")) == ["held", "struck"]


def test_the_command_writes_nothing_if_two_synths_would_share_a_file(tmp_path):
    replace(SYNTHS["struck"], name="My Bell").save(tmp_path / "a.json")
    replace(SYNTHS["held"], name="my-bell").save(tmp_path / "b.json")
    done = run_gepsc("export", *tmp_path.glob("*.json"), "--to", "sclang", "--out", tmp_path / "o")
    assert done.returncode == 1
    assert "would both be written" in done.stderr
    assert not (tmp_path / "o").exists()
