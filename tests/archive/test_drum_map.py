"""A kit's export as one drum map, played by sfizz from the MIDI file of the kit's set."""

from dataclasses import replace

import mido
import numpy as np
import pysfizz
import pytest
import soundfile

import gepsc
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.live.bounce_set_or_log import sound_of
from gepsc.transcribing.folder import write_transcription
from gepsc.transcribing.transcription import Player, Transcription
from tests.support import rms, run_gepsc

PARTS = {
    "kick": ("x.......x.x.....", [0.5, 0.4, 0.2]),
    "snare": ("....x.......x...", [0.4, 0.3]),
    "hat": ("x.x.x.x.x.x.x.x.", [0.1, 0.05]),
}


def drum(name):
    return replace(gepsc.load(name), name=f"loop_{name}", tags=("drum", "kit"))


def played_by_sfizz(sfz, midi, frames, block=64):
    sampler = pysfizz.Synth(SAMPLE_RATE, block)
    assert sampler.load_sfz_file(sfz)
    now, hits, blocks = 0.0, [], []
    for message in mido.MidiFile(midi):
        now += message.time
        if message.type == "note_on":
            hits.append((round(now * SAMPLE_RATE), message.note, message.velocity))
    for start in range(0, frames, block):
        while hits and hits[0][0] < start + block:
            frame, key, velocity = hits.pop(0)
            sampler._synth.note_on(frame - start, key, velocity)
        blocks.append(np.mean(sampler._synth.render_block(), 0))
    return sampler.playable_keys, np.concatenate(blocks)[:frames]


def test_sfizz_plays_the_loop_from_the_midi_file_on_the_drum_map(tmp_path):
    drums = tuple(
        Player(drum(name), rhythm, {"step": [0.27, 0.23], "amp": amps})
        for name, (rhythm, amps) in PARTS.items()
    )
    write_transcription(Transcription("loop", drums, 120, group="loop"), tmp_path / "my kit")
    bounce = ("bounce", "my kit/set.py", "loop.wav", "--midi", "loop.mid", "--seconds", 2)
    assert run_gepsc(*bounce, cwd=tmp_path).returncode == 0
    done = run_gepsc("export", "my kit", "--to", "sfz", "--out", "out", cwd=tmp_path)
    assert "36  loop_kick" in done.stdout
    assert [path.name for path in (tmp_path / "out").glob("*.sfz")] == ["my_kit.sfz"]
    assert 3 <= len(list((tmp_path / "out").glob("*/*.wav"))) <= 9
    bounced = soundfile.read(tmp_path / "loop.wav", dtype="float32")[0].mean(1)
    keys, sampled = played_by_sfizz(
        tmp_path / "out/my_kit.sfz", tmp_path / "loop.mid", len(bounced)
    )
    assert keys == [36, 38, 42]
    # Samples hold other noise than the bounce, as a bounce with another seed does.
    other_noise = sound_of(tmp_path / "my kit/set.py", 2, seed=1).mean(1)
    distance = MelScorer(bounced).distance
    assert distance(sampled) < 1.5 * distance(other_noise)
    # The hits keep their balance: a loud kick, a hat alone, a snare and a soft kick.
    hits = [slice(step * SAMPLE_RATE // 8, (step + 2) * SAMPLE_RATE // 8) for step in (0, 2, 4, 10)]
    ratios = [rms(sampled[hit]) / rms(bounced[hit]) for hit in hits]
    assert ratios == pytest.approx([ratios[0]] * 4, rel=0.1)


def test_the_drums_of_a_kit_in_the_archive_are_one_map_too(tmp_path):
    paths = gepsc.Archive().export(drum("kick"), drum("hat"), to="sfz", out=tmp_path)
    assert [path.name for path in paths if path.suffix == ".sfz"] == ["loop.sfz"]
