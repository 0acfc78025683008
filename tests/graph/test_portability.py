"""Synths on real servers of other sample rates, and notes that end before they begin."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest
import soundfile

import gepsc
from gepsc.archive import Archive
from gepsc.archive.exporting import foxdot, sonicpi, superdirt
from gepsc.engines.nrt_score import encode_score, seeding
from gepsc.engines.protocol import RenderRequest
from gepsc.graph import BLOCK, SAMPLE_RATE, Control, Graph, Node, Rate, Wire, output_stage
from gepsc.graph.forms.scgf import to_scgf
from gepsc.graph.output_stage import playable
from gepsc.live.server.note_and_master_graphs import Variant, note_graph
from gepsc.system.files import bundled
from tests.support import difference_db, rms, voice

pytestmark = pytest.mark.needs("scsynth")
HIGH, LOW = (48000, 96000, 192000), (16000, 24000)
STARTERS = {entry.name: entry.load() for entry in Archive(bundled("repository")).entries()}
# They fall by octaves within a moment, so that half a millisecond of timing reads as 7 cents.
SWEEPS = ("laser", "zap", "bassdrum")
WRAPPERS = {
    "sclang": playable,
    "superdirt": superdirt.wrapped,
    "sonicpi": sonicpi.wrapped,
    "foxdot": foxdot.wrapped,
    "live": lambda voice: note_graph(voice, Variant()),
}


@pytest.fixture(scope="module")
def play(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rates")

    def play(notes, rate, takes=1, **controls):
        """The left channel of each (graph, seconds[, FoxDot's pitch]), shaped (takes, frames)."""
        settings = [each for name, value in controls.items() for each in (name, float(value))]
        score, lengths, at = [(0.0, seeding(0))], [], BLOCK / 2
        for graph, seconds, *on_bus in notes:
            load = [("/d_recv", to_scgf(graph, "note")), ("/c_set", 0, *(on_bus or [440.0]))]
            score.append((at / rate, [("/g_freeAll", 0), *load]))
            lengths.append(int(seconds * rate) // BLOCK * BLOCK)
            for take in range(takes):
                start = ("/s_new", "note", 1000, 1, 0, *settings)
                score.append((at / rate, [("/g_freeAll", 0), seeding(take + 1)[1], start]))
                at += lengths[-1]
        (folder / "score").write_bytes(encode_score([*score, (at / rate, [("/g_freeAll", 0)])]))
        command = f"scsynth -N score _ out.wav {rate} WAV float -o 1 -i 0 -D 0 -V -2"
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
        sound = soundfile.read(folder / "out.wav", dtype="float32")[0]
        pieces = np.split(sound, np.cumsum(lengths) * takes)[:-1]
        return [piece.reshape(takes, -1) for piece in pieces]

    return play


def decibels(sound, reference):
    return 20 * np.log10(rms(sound) / rms(reference))


def level_faults(play, notes):
    """The notes whose level is off. Noise differs by chance, so a doubt gets many more takes."""
    for takes, limit in ((1, 0.7), (12, 0.7), (150, 1.0)):
        usual, *others = (play(notes.values(), r, takes) for r in (SAMPLE_RATE, *HIGH, *LOW))
        changes = np.array([list(map(decibels, sounds, usual)) for sounds in others]).T
        worst = np.maximum(np.abs(changes[:, : len(HIGH)]).max(1), changes[:, len(HIGH) :].max(1))
        faults = {n: c.round(1) for n, c, w in zip(notes, changes, worst, strict=True) if w > limit}
        if not (notes := {name: notes[name] for name in faults}):
            break
    return faults


def test_every_starter_keeps_its_level_and_is_no_louder_at_low_rates(play):
    notes = {n: (playable(s.graph), min(s.graph.seconds, 0.7)) for n, s in STARTERS.items()}
    assert level_faults(play, notes) == {}


@pytest.mark.parametrize("host", ["sonicpi", "foxdot", "superdirt", "live"])
def test_so_do_other_exports_and_live_notes(play, host):
    synths = map(STARTERS.get, ("hat", "bayan", "tabla"))
    notes = {s.name: (WRAPPERS[host](s.graph), 0.2, s.controls["freq"]) for s in synths}
    assert level_faults(play, notes) == {}


SOURCES = {
    "low saw": lambda b: b.ar("Saw", 28),
    "low pulse": lambda b: b.ar("Pulse", 28, 0.3),
    "blip": lambda b: b.ar("Blip", 440, 200),
    "brown": lambda b: b.ar("HPF", b.ar("BrownNoise"), 800),
    "rung noise": lambda b: b.ar("Ringz", b.ar("WhiteNoise"), 900, 0.02) * 0.1,
    "dust": lambda b: b.ar("LPF", b.ar("Dust", 3000), 2000),
    "pole": lambda b: b.ar("OnePole", b.ar("SinOsc", 2000), 0.95),
    "string": lambda b: b.ar("Pluck", b.ar("WhiteNoise"), b.ar("Impulse", 0), 0.1, 0.0045, 2, 0.6),
    "high filter": lambda b: b.ar("RLPF", b.ar("Saw", 220), 15000, 0.3),
}


def test_so_does_each_kind_of_source(play):
    notes = {name: (playable(voice(make)), 0.3) for name, make in SOURCES.items()}
    assert level_faults(play, notes) == {}


def spectrum_by_cents(sound, rate):
    size = 2 ** int(np.log2(rate) + 2)
    powers = np.abs(np.fft.rfft(sound * np.hanning(len(sound)), size)) ** 2
    return np.interp(30 * 2 ** (np.arange(10800) / 1200), np.fft.rfftfreq(size, 1 / rate), powers)


def cents_between(spectrum, reference, reach=50):
    """The transposition at which two spectra are most alike."""
    return np.correlate(spectrum, reference[reach:-reach]).argmax() - reach


def test_every_starter_keeps_its_pitch(play):
    notes = {n: (playable(s.graph), min(s.graph.seconds, 0.5)) for n, s in STARTERS.items()}
    usual = {}
    for name, takes in zip(notes, play(notes.values(), SAMPLE_RATE, 4), strict=True):
        first, *others = (spectrum_by_cents(take, SAMPLE_RATE) for take in takes)
        if not any(cents_between(other, first) for other in others):  # the rest wander by chance
            usual[name] = first
    assert len(usual) > len(notes) / 2
    faults = {}
    for rate in HIGH:
        for name, (sound,) in zip(usual, play(map(notes.get, usual), rate), strict=True):
            cents = cents_between(spectrum_by_cents(sound, rate), usual[name])
            if abs(cents) > (10 if name in SWEEPS else 5):
                faults[name, rate] = cents
    assert faults == {}


@pytest.mark.parametrize("rate", [*LOW, *HIGH])
def test_a_note_keeps_its_length(play, rate):
    voices = [STARTERS[name].graph for name in ("hat", "kick", "clap")]
    for each, (sound,) in zip(voices, play([(playable(v), 1) for v in voices], rate), strict=True):
        assert np.flatnonzero(sound)[-1] / rate == pytest.approx(each.seconds + 0.01, abs=0.015)


def test_at_the_usual_rate_no_starter_changes(play, monkeypatch):
    rewritten = play([(playable(s.graph), 0.2) for s in STARTERS.values()], SAMPLE_RATE)
    monkeypatch.setattr(output_stage, "for_any_server", lambda graph: graph)
    plain = play([(playable(s.graph), 0.2) for s in STARTERS.values()], SAMPLE_RATE)
    assert max(map(difference_db, rewritten, plain)) < -100


def test_a_tuning_macro_folds_nothing_back(engine):
    """Two octaves by `freq` and one by the macro carry tabla's top modes past Nyquist."""
    tabla = gepsc.load("tabla")
    request = RenderRequest(playable(tabla.graph), controls={"freq": 3349, "x3": 1, "x4": 1})
    sound = engine.render([request], 16384)[0, 0]
    levels = np.abs(np.fft.rfft(sound * np.hanning(len(sound))))
    hertz = np.fft.rfftfreq(len(sound), 1 / SAMPLE_RATE)
    for mode in (2959.2, 3093):
        folded = SAMPLE_RATE - mode * 2 * 3349 / tabla.controls["freq"]
        assert levels[np.abs(hertz - folded) < 15].max() < 1e-3 * levels.max()


def with_marker(graph):
    """The graph, sounding a constant for as long as its node lives."""
    marker = Node("DC", Rate.AUDIO, (0.5,))
    nodes = [node if node.channels else marker for node in graph.nodes]
    return replace(graph, nodes=(*nodes, marker), outputs=(Wire(len(nodes)),))


@pytest.mark.parametrize(
    ("host", "controls"),
    [
        ("sclang", {"gate": 0}),
        ("superdirt", {"sustain": 0}),
        ("sonicpi", {"release": 0}),
        ("foxdot", {"sus": 0}),
        ("live", {"gate": 0}),
        ("live", {"_hold": 0}),
        ("live", {"_alive": 0}),
    ],
)
def test_every_sustained_starter_is_freed_after_a_note_of_no_length(play, host, controls):
    held = {name: synth.graph for name, synth in STARTERS.items() if synth.graph.sustained}
    notes = [(with_marker(WRAPPERS[host](each)), each.release + 0.1) for each in held.values()]
    sounds = play(notes, LOW[0], **controls)
    assert len(held) > 20
    assert [n for n, (s,) in zip(held, sounds, strict=True) if (s[0], s[-1]) != (0.5, 0)] == []


@pytest.mark.parametrize("harmonics", [0.0, 3e38])
def test_a_blip_of_no_or_endless_harmonics_still_sounds(harmonics):
    blip = Node("Blip", Rate.AUDIO, ("freq", "harmonics"))
    controls = (Control("freq", 220.0, 20, 2000), Control("harmonics", harmonics, 0, 3e38))
    assert gepsc.Synth("blip", Graph((blip,), controls, (Wire(0),))).render(0.05).any()
