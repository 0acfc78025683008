"""Chooses a layered synth's macro controls by how much each is heard to change it."""

from dataclasses import replace

import numpy as np

from gepsc.engines.protocol import Engine, RenderRequest
from gepsc.genomes.layers.genome import LayerGenome, LayerMacro, MacroAction
from gepsc.genomes.shared_controls import MAX_MACROS
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.forms.lowering import unit_count
from gepsc.graph.output_stage import playable
from gepsc.listening.analysis.stft import bin_frequencies, power, stft
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.listening.waveform import Floats, is_sound

AUDIBLE_CHANGE = 0.05
"""The least spectrogram distance from one end of a macro to the other."""
_LISTEN_SECONDS = 1.5
# Retuning always scores as a large change, though it is the least musical one.
_APPEAL: dict[MacroAction, float] = {"level": 1.0, "length": 0.8, "tuning": 0.4}


def _brightness(sound: Floats) -> float:
    spectrum = power(stft(sound, 2048, 2048)).sum(0) + 1e-20
    return float(spectrum @ bin_frequencies(2048) / spectrum.sum())


def _groups(genome: LayerGenome, sounds: Floats) -> list[list[int]]:
    """Sets of layers that a player would think of as one part of the sound."""
    places = range(len(genome.layers))
    by_height = sorted(places, key=lambda place: _brightness(sounds[place]))
    by_weight = sorted(places, key=lambda place: -float(np.square(sounds[place]).sum()))
    names = genome.layer_names()
    half = len(places) // 2
    groups = [
        [p for p in places if names[p].startswith(role)] for role in ("noise", "ring", "tone")
    ]
    groups += [by_height[half:], by_height[:half], by_weight[:1], by_weight[1:2]]
    return [list(group) for group in dict.fromkeys(tuple(sorted(g)) for g in groups) if group]


def with_macros(genome: LayerGenome, engine: Engine, max_ugens: int = 256) -> LayerGenome:
    """The genome with up to four macros: those that change it most, and least like each other."""
    plain = replace(genome, macros=())
    frames = round(min(genome.seconds, _LISTEN_SECONDS) * SAMPLE_RATE)
    solos = [replace(plain, layers=(layer,)).develop() for layer in plain.layers]
    settings: list[dict[str, float]] = [{}, {"stretch": 0.25}, {"stretch": 4.0}]
    settings += [{"freq": genome.pitch / 2}, {"freq": genome.pitch * 2}]
    requests = [
        RenderRequest(solo, seed, each) for each in settings for seed, solo in enumerate(solos)
    ]
    normal, *moved = engine.render(requests, frames).reshape(len(settings), len(solos), frames)
    if not is_sound(normal.sum(0)):
        return plain
    ends: dict[MacroAction, tuple[Floats, Floats]] = {
        "level": (normal * 0, normal * 2),
        "length": (moved[0], moved[1]),
        "tuning": (moved[2], moved[3]),
    }
    worth: dict[tuple[MacroAction, tuple[int, ...]], float] = {}
    for group in _groups(plain, normal):
        rest = normal.sum(0) - normal[group].sum(0)
        for action, (low, high) in ends.items():
            if len(group) == len(solos) and (action != "length" or len(group) > 1):
                continue  # that is what amp, freq and stretch are for
            lowest = rest + low[group].sum(0)
            if is_sound(lowest):
                change = MelScorer(lowest).distance(rest + high[group].sum(0))
                if AUDIBLE_CHANGE <= change < 1:
                    worth[action, tuple(group)] = change * _APPEAL[action]
    chosen = plain
    while worth and len(chosen.macros) < MAX_MACROS:
        action, places = max(worth, key=worth.__getitem__)
        del worth[action, places]
        macro = LayerMacro(action, tuple(plain.layers[place].id for place in places))
        larger = replace(chosen, macros=(*chosen.macros, macro))
        if unit_count(playable(larger.develop())) <= max_ugens:
            chosen = larger
            for other, other_places in worth:
                shared = len({*places} & {*other_places}) / len({*places, *other_places})
                worth[other, other_places] *= (
                    (0.6 - 0.5 * shared) if other == action else 1 - 0.3 * shared
                )
    return chosen
