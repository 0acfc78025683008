"""Helpers that tests of several packages share."""

import os
import subprocess
import sys

import numpy as np

from gepsc.engines.protocol import RenderRequest
from gepsc.graph import SAMPLE_RATE, Builder
from gepsc.listening.scorers.mel_distance import MelScorer

TIME = np.arange(SAMPLE_RATE * 4) / SAMPLE_RATE
ASCII_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def voice(make, **lifetime):
    """The graph of the signal that `make(builder)` returns."""
    builder = Builder()
    return builder.build(make(builder), **lifetime)


def struck(partials=((440, 1.0), (1130, 0.5)), seconds=0.3, decay=12.0):
    """A bell-like sound from (frequency, level) pairs."""
    time = TIME[: int(seconds * SAMPLE_RATE)]
    sound = sum(level * np.sin(2 * np.pi * freq * time) for freq, level in partials)
    return (0.8 * sound / np.abs(sound).max() * np.exp(-decay * time)).astype(np.float32)


def peak_frequency(sound, rate=SAMPLE_RATE):
    size = 2**19
    return np.abs(np.fft.rfft(sound * np.hanning(len(sound)), size)).argmax() * rate / size


def rms(sound):
    return float(np.sqrt(np.mean(np.square(sound, dtype=float))))


def difference_db(sound, reference):
    return 20 * np.log10(rms(sound - reference) / rms(reference) + 1e-12)


def assert_same_sound(engine, voice, original, name=""):
    """Fail unless the voices agree, beyond the chance of their noise, at two settings."""
    assert (voice.seconds, voice.release) == (original.seconds, original.release), name
    assert [c[:2] for c in voice.controls] == [c[:2] for c in original.controls], name
    moved = {"freq": 1.6 * original.control("freq").default, "velocity": 0.4, "x1": 0.7, "x4": 0.8}
    takes = ((voice, 1), (original, 1), (original, 2))
    requests = [RenderRequest(*take, controls) for controls in ({}, moved) for take in takes]
    sounds = engine.render(requests, round(min(original.seconds, 0.6) * SAMPLE_RATE))
    for ours, theirs, again in sounds.reshape(2, 3, -1):
        scorer = MelScorer(theirs)
        assert scorer.distance(ours) < 0.015 + 1.3 * scorer.distance(again), name
        level, wanted, by_chance = np.log([rms(x) + 1e-9 for x in (ours, theirs, again)])
        assert abs(level - wanted) < 0.05 + abs(by_chance - wanted), name


def run_gepsc(*arguments, **options):
    """The real command, in a process of its own."""
    command = [sys.executable, "-m", "gepsc", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=180, **options)


def run_sclang(source, folder):
    """What sclang prints for `source`, run from a file in `folder`."""
    script = folder / "script.scd"
    (folder / "source.scd").write_text(source)
    # Loaded from a second file, so that sclang exits after a syntax error too.
    load = f'"{folder.as_posix()}/source.scd".load'
    script.write_text(f"try {{ {load} }} {{ |error| error.reportError }};\n0.exit;\n")
    headless = {"QT_QPA_PLATFORM": "offscreen", "QTWEBENGINE_DISABLE_SANDBOX": "1"}
    done = subprocess.run(
        ["sclang", str(script)],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=60,
        env=os.environ | headless,
    )
    assert "ERROR" not in done.stdout, done.stdout[-3000:]
    return done.stdout


def sung(seconds, gain=lambda hertz: 1.0, semitones=0.7):
    """Twelve harmonics of 300 Hz with a vibrato of 5.5 Hz. `gain` is a function of frequency."""
    hertz = 300 * 2 ** (
        semitones * np.sin(2 * np.pi * 5.5 * TIME[: round(seconds * SAMPLE_RATE)]) / 12
    )
    phase = 2 * np.pi * np.cumsum(hertz) / SAMPLE_RATE
    return sum(0.4 / n * gain(n * hertz) * np.sin(n * phase) for n in range(1, 13)).astype("f4")


def centroid(sound):
    magnitudes = np.abs(np.fft.rfft(sound))
    return float(np.average(np.fft.rfftfreq(len(sound), 1 / SAMPLE_RATE), weights=magnitudes))


def plucked(hertz, seconds=0.3, tilt=1.0):
    """Harmonics under a resonance at 1,500 Hz, which fall off by `tilt` and die away."""
    freqs = hertz * np.arange(1, 5000 // hertz)
    levels = (freqs / hertz) ** -tilt * (1 + 8 / (1 + ((freqs - 1500) / 300) ** 2))
    return struck(tuple(zip(freqs, levels, strict=True)), seconds, 10)


def drum_loop(swing=0.0, lead=0.0, repeats=1):
    """A bar at 120 BPM: a kick on 1 and 3, a snare on 2 and 4, and hats between them."""
    noise = np.random.default_rng(0).standard_normal(8000).astype(np.float32)
    time = TIME[:8000]
    kick = struck(((60, 1), (190, 0.3)), 8000.5 / SAMPLE_RATE, 25) + 0.1 * noise * np.exp(
        -600 * time
    )
    snare = (0.2 * noise + 0.4 * np.sin(2 * np.pi * 330 * time)) * np.exp(-35 * time)
    hat = 0.06 * np.diff(noise, prepend=0) * np.exp(-70 * time)
    bar = np.zeros(2 * SAMPLE_RATE + 8000, np.float32)
    for sound, steps in ((kick, (0, 8)), (snare, (4, 12)), (hat, (2, 3, 6, 7, 10, 11, 14))):
        for step in steps:
            start = round((step + swing * (step % 2)) * SAMPLE_RATE / 8)
            bar[start : start + 8000] += (
                sound * np.linspace(1, 0, 8000) * (0.5 if step in (3, 11) else 1)
            )
    return np.pad(np.tile(bar[: 2 * SAMPLE_RATE], repeats), (round(lead * SAMPLE_RATE), 0))
