"""The sounds from which the starter patches are evolved, each synthesized from a tree of parts."""

import soundfile

from gepsc.engines.registry import shared_engine
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.note_names import note_name
from gepsc.match.tree_player import TreePlayer
from gepsc.parts.adsr import Adsr, Asr, Contour, Percussive
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.drawbars import Drawbars
from gepsc.parts.frequency_modulation import Operator
from gepsc.parts.interface.numbers import transposed
from gepsc.parts.mixers import Product
from gepsc.parts.oscillator_stack import Stack
from gepsc.parts.vibrato import Vibrato

C2, C3, C4, C5 = 65.406, 130.81, 261.63, 523.25
SECONDS = 1.5


def wave(name, freq, *cents, width=0.5):
    """An oscillator, with a copy of it at each of `cents`."""
    source = ugen(name, freq=freq, width=width)
    return Stack.of(source, rows=[(each, 1) for each in cents]) if cents else source


def swept(part, semitones, dec, att=0.001, sus=0, name="freq"):
    return part.modulated(name, Contour.of(att=att, dec=dec, sus=sus), semitones)


def lowpass(source, cutoff, rq):
    return ugen("RLPF", source, freq=cutoff, rq=rq)


def ladder(source, cutoff, resonance):
    return ugen("MoogFF", source, freq=cutoff, gain=resonance)


def fm(carrier, ratio, index, dec):
    modulator = Product.of(ugen("SinOsc", freq=carrier * ratio), Contour.of(att=0.001, dec=dec))
    return Operator.of(modulator, freq=carrier, index=index)


def struck(source, dec, att=0.003):
    return Percussive.of(source, att=att, dec=dec)


def held(source, att=0.005):
    return Asr.of(source, att=att, hold=SECONDS)


def lfo(rate):
    return ugen("SlowSinOsc", freq=rate)


# name: tags, pitch, tree
PATCHES = {
    "acid": (
        "bass",
        C2,
        struck(ugen("distort", swept(lowpass(wave("Saw", C2), 130, 0.15), 48, 0.3), drive=2), 0.6),
    ),
    "ladder": ("bass", C2, struck(swept(ladder(wave("Saw", C2, 9), 200, 2), 42, 0.4), 1)),
    "reese": ("bass held", C2, held(ugen("LPF", wave("Saw", C2, -24, 20), freq=600))),
    "fmbass": ("bass", C2, struck(fm(C2, 1, 5, 0.4), 0.9)),
    "wobble": (
        "bass held",
        C2,
        held(lowpass(wave("Saw", C2), 450, 0.3).modulated("freq", lfo(4), 22)),
    ),
    "square": (
        "lead held",
        C4,
        held(Vibrato.of(lowpass(wave("Pulse", C4), 2800, 0.6), rate=5.5, depth=0.15)),
    ),
    "sawlead": ("lead held", C4, held(ladder(wave("Saw", C4, 10), 4000, 1.5))),
    "sync": (
        "lead",
        C3,
        struck(swept(ugen("SyncedSaw", freq=C3, ratio=1.5), 20, 0.8, name="ratio"), 1.2),
    ),
    "chip": ("lead", C5, struck(wave("Pulse", C5, width=0.25), 0.35)),
    "fold": (
        "lead",
        C3,
        struck(swept(ugen("Wavefolder", wave("SinOsc", C3), drive=1), 26, 0.7, name="drive"), 1),
    ),
    "epiano": ("keys", C4, struck(fm(C4, 1, 2, 1), 1.45)),
    "fmbell": ("keys bell", C5, struck(fm(C5, 3.5, 2.5, 1.2), 1.45)),
    "drawbar": ("keys held", C4, held(Drawbars((C4, 0.8, 0.6, 1, 0.5, 0, 0.25, 0, 0, 0.15)))),
    "clav": (
        "keys",
        C3,
        struck(swept(lowpass(wave("Pulse", C3, width=0.1), 900, 0.4), 30, 0.25), 0.6),
    ),
    "wire": (
        "keys pluck",
        C3,
        struck(ugen("PluckedString", wave("Saw", C3), freq=C3, ring=3, damping=0.4), 1.45),
    ),
    "supersaw": ("pad held", C4, held(wave("Saw", C4, -19, -8, 7, 17), att=0.15)),
    "pwm": (
        "pad held",
        C3,
        held(ugen("LPF", wave("Pulse", C3).modulated("width", lfo(1.5), 0.3), freq=3000), 0.2),
    ),
    "warm": ("pad held", C3, held(lowpass(wave("Saw", C3, -9, 7), 800, 0.8), att=0.4)),
    "brass": (
        "stab",
        C3,
        Adsr.of(
            swept(lowpass(wave("Saw", C3, 8), 300, 0.8), 42, 0.3, att=0.06, sus=0.6),
            att=0.02, dec=0.2, sus=0.7, hold=0.25, rel=0.15,
        ),
    ),
    "rave": ("stab", C4, struck(swept(lowpass(wave("Saw", C4, -16, 14), 500, 0.3), 48, 0.25), 0.4)),
}  # fmt: skip


def write_targets(name, folder):
    """The paths of the patch's note and of the fifth below, which shows what follows the key."""
    _, pitch, tree = PATCHES[name]
    player = TreePlayer(shared_engine(), round(SECONDS * SAMPLE_RATE), is_patch=True)
    for ratio in (2 ** (-7 / 12), 1):
        (sound,) = player.rendered([(transposed(tree, ratio), 0)])
        path = folder / f"{name}_{note_name(pitch * ratio)}.wav"
        soundfile.write(path, sound * (0.7 / abs(sound).max()), SAMPLE_RATE, "FLOAT")
        yield path
