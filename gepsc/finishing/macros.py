"""The choice of a synth's macro controls, by how much each is heard to change it."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gepsc.engines.protocol import Engine, RenderRequest
from gepsc.errors import GraphError
from gepsc.genomes.circuit_and_grid_base import ModularGenome
from gepsc.genomes.layers.genome import LayerGenome, LayerMacro, MacroAction
from gepsc.genomes.protocol import Genome
from gepsc.genomes.shared_controls import MAX_MACROS
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.output_stage import audible
from gepsc.graph.size_limits import DEFAULT_LIMITS, SizeLimits, fits
from gepsc.listening.analysis.stft import bin_frequencies, power, stft
from gepsc.listening.sample_utilities import Floats, is_sound
from gepsc.listening.scorers.mel_distance import MelScorer

AUDIBLE_CHANGE = 0.05
"""The least spectrogram distance from one end of a macro to the other."""
_LAYER_SECONDS, _MODULE_SECONDS = 1.5, 0.6  # for which each is listened to
_MOST_MODULE_MACROS = 20
# Retuning always scores as a large change, though it is the least musical one.
_APPEAL = {"level": 1.0, "cutoff": 1.0, "length": 0.8, "resonance": 0.8, "tuning": 0.4}

_Ends = tuple[Floats, Floats]
"""The sound with a control at its lowest, and at its highest."""


class _Trials(NamedTuple):
    """A genome's possible macros as they sound, each with the parts that it moves."""

    macros: dict[Any, tuple[frozenset[object], _Ends]]
    transposed: _Ends
    by_chance: float = 0.0
    """The distance between two playings of its noise, which a macro has to exceed."""


def with_macros(genome: Genome, engine: Engine, limits: SizeLimits = DEFAULT_LIMITS) -> Genome:
    """The genome with up to four macros: those that change it most, and least like each other."""
    if not isinstance(genome, LayerGenome | ModularGenome):
        return genome
    chosen = _having(genome)
    try:
        trials = (
            _try_layers(chosen, engine)
            if isinstance(chosen, LayerGenome)
            else _try_modules(chosen, engine)
        )
    except GraphError:
        return chosen
    least, offered = AUDIBLE_CHANGE + trials.by_chance, [trials.transposed]
    changes = {macro: _change(*ends) for macro, (_, ends) in trials.macros.items()}
    worth = {m: change * _APPEAL[m.action] for m, change in changes.items() if change >= least}
    while worth and len(chosen.macros) < MAX_MACROS:
        del worth[best := max(worth, key=worth.__getitem__)]
        parts, ends = trials.macros[best]
        larger = _having(chosen, *chosen.macros, best)
        is_new = all(max(map(_change, ends, other)) >= least for other in offered)
        if is_new and fits(larger.develop(), limits):
            chosen = larger
            offered.append(ends)
            for other in worth:
                others = trials.macros[other][0]
                shared = len(parts & others) / len(parts | others)
                worth[other] *= (
                    0.6 - 0.5 * shared if other.action == best.action else 1 - 0.3 * shared
                )
    return chosen


def _having(genome: Any, *macros: object) -> LayerGenome | ModularGenome:
    changed: LayerGenome | ModularGenome = replace(genome, macros=macros)
    return changed


def _change(low: Floats, high: Floats) -> float:
    """0 if either is silent: a macro must not be a second `amp`."""
    return MelScorer(low).distance(high) if is_sound(low) and is_sound(high) else 0.0


def _try_modules(genome: ModularGenome, engine: Engine) -> _Trials:
    possible = genome.possible_macros()[-_MOST_MODULE_MACROS:]  # the last are nearest the output
    voices = [audible(replace(genome, macros=(macro,)).develop()) for macro in possible]
    voice = audible(genome.develop())
    requests = [RenderRequest(voice, 1), RenderRequest(voice, 2)]
    requests += [RenderRequest(voice, 1, {"freq": genome.pitch * ratio}) for ratio in (0.5, 2)]
    requests += [RenderRequest(each, 1, {"x1": end}) for each in voices for end in (0.0, 1.0)]
    frames = round(min(genome.seconds, _MODULE_SECONDS) * SAMPLE_RATE)
    pairs = engine.render(requests, frames).reshape(-1, 2, frames)
    replays, transposed, *ends = ((low, high) for low, high in pairs)
    macros = {
        m: (frozenset[object]([m.module]), each) for m, each in zip(possible, ends, strict=True)
    }
    return _Trials(macros, transposed, _change(*replays))


def _try_layers(genome: LayerGenome, engine: Engine) -> _Trials:
    """Layers add up, so five renders of each give both ends of every macro."""
    frames = round(min(genome.seconds, _LAYER_SECONDS) * SAMPLE_RATE)
    solos = [replace(genome, layers=(layer,), width=0).develop() for layer in genome.layers]
    settings: list[dict[str, float]] = [{}, {"stretch": 0.25}, {"stretch": 4.0}]
    settings += [{"freq": genome.pitch / 2}, {"freq": genome.pitch * 2}]
    requests = [RenderRequest(solo, n, each) for each in settings for n, solo in enumerate(solos)]
    normal, short, long, flat, sharp = engine.render(requests, frames).reshape(5, -1, frames)
    ends: dict[MacroAction, _Ends] = {
        "level": (normal * 0, normal * 2),
        "length": (short, long),
        "tuning": (flat, sharp),
    }
    trials = _Trials({}, (flat.sum(0), sharp.sum(0)))
    for group in _groups(genome, normal) if is_sound(normal.sum(0)) else ():
        rest, ids = normal.sum(0) - normal[group].sum(0), [genome.layers[at].id for at in group]
        inside, outside = (
            {r.modulator for x in genome.layers if (x.id in ids) == member for r in x.routes}
            for member in (True, False)
        )
        for action, (low, high) in ends.items():
            if action != "level" and inside & outside:  # layers of one voice keep in step
                continue
            # To move all layers is what amp, freq and stretch are for.
            if len(group) < len(solos) or (action == "length" and len(group) == 1):
                sounds = rest + low[group].sum(0), rest + high[group].sum(0)
                trials.macros[LayerMacro(action, tuple(ids))] = frozenset(ids), sounds
    return trials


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
    roles = (("noise", "breath"), ("ring",), ("tone", "partials"))
    groups = [[p for p in places if names[p].startswith(role)] for role in roles]
    groups += [by_height[half:], by_height[:half], by_weight[:1], by_weight[1:2]]
    return [list(group) for group in dict.fromkeys(tuple(sorted(g)) for g in groups) if group]
