"""Chooses a circuit's or a grid's macro controls by how much each is heard to change it."""

from dataclasses import replace
from typing import TypeVar

from gepsc.engines.protocol import Engine, RenderRequest
from gepsc.errors import GraphError
from gepsc.finishing.macros import AUDIBLE_CHANGE
from gepsc.genomes.modular_base import ModularGenome, ModuleAction, ModuleMacro
from gepsc.genomes.shared_controls import MAX_MACROS
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.output_stage import audible
from gepsc.listening.scorers.mel_distance import MelScorer
from gepsc.listening.waveform import Floats, is_sound

M = TypeVar("M", bound=ModularGenome)

_LISTEN_SECONDS = 0.6
_MOST_TRIED = 20
# Retuning always scores as a large change, though it is the least musical one.
_APPEAL: dict[ModuleAction, float] = {"level": 1.0, "cutoff": 1.0, "resonance": 0.8, "tuning": 0.4}


def with_module_macros(genome: M, engine: Engine) -> M:
    """The genome with up to four macros: those that change it most, each in its own way."""
    plain = replace(genome, macros=())
    try:
        possible = plain.possible_macros()[-_MOST_TRIED:]  # the last are nearest to the output
    except GraphError:
        return plain
    voices = [audible(replace(plain, macros=(macro,)).develop()) for macro in possible]
    voice = audible(plain.develop())
    requests = [RenderRequest(voice, 1), RenderRequest(voice, 2)]
    requests += [RenderRequest(voice, 1, {"freq": genome.pitch * ratio}) for ratio in (0.5, 2)]
    requests += [RenderRequest(each, 1, {"x1": end}) for each in voices for end in (0.0, 1.0)]
    frames = round(min(genome.seconds, _LISTEN_SECONDS) * SAMPLE_RATE)
    replays, transposed, *pairs = engine.render(requests, frames).reshape(-1, 2, frames)
    ends = dict(zip(possible, pairs, strict=True))
    # Two takes of a noisy synth differ anyway, and a macro must do more than that.
    least = AUDIBLE_CHANGE + _change(*replays)
    changes = {macro: _change(*pair) for macro, pair in ends.items()}
    worth = {m: change * _APPEAL[m.action] for m, change in changes.items() if change >= least}
    chosen: list[ModuleMacro] = []
    offered = [transposed]
    while worth and len(chosen) < MAX_MACROS:
        best = max(worth, key=worth.__getitem__)
        del worth[best]
        if any(max(map(_change, ends[best], other)) < least for other in offered):
            continue  # `freq` or another macro does the same
        chosen.append(best)
        offered.append(ends[best])
        for other in worth:
            worth[other] *= 0.6 if other.module == best.module else 1
            worth[other] *= 0.7 if other.action == best.action else 1
    return replace(plain, macros=tuple(chosen))


def _change(low: Floats, high: Floats) -> float:
    """0 if either is silent: a macro must not be a second `amp`."""
    return MelScorer(low).distance(high) if is_sound(low) and is_sound(high) else 0.0
