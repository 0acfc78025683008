"""The macros of a circuit or a grid, which are chosen by how much each is heard."""

from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from gepsc.engines.protocol import Engine, RenderRequest
from gepsc.genomes.circuit_and_grid_base import ModularGenome
from gepsc.genomes.shared_controls import MAX_MACROS
from gepsc.graph import SAMPLE_RATE
from gepsc.graph.output_stage import audible
from gepsc.graph.size_limits import SizeLimits, fits
from gepsc.listening.sample_utilities import Floats, is_sound
from gepsc.listening.scorers.mel_distance import MelScorer

G = TypeVar("G", bound=ModularGenome)

AUDIBLE_CHANGE = 0.05
"""The least spectrogram distance from one end of a macro to the other."""
_MODULE_SECONDS = 0.6  # for which each is listened to
_MOST_MODULE_MACROS = 20
# Retuning always scores as a large change, though it is the least musical one.
_APPEAL = {"level": 1.0, "cutoff": 1.0, "length": 0.8, "resonance": 0.8, "tuning": 0.4}

_Ends = tuple[Floats, Floats]
"""The sound with a control at its lowest, and at its highest."""


class _Trials(NamedTuple):
    """A genome's possible macros as they sound."""

    macros: dict[Any, _Ends]
    transposed: _Ends
    by_chance: float
    """The distance between two playings of its noise, which a macro has to exceed."""


def with_module_macros(genome: G, engine: Engine, limits: SizeLimits) -> G:
    """The genome with up to four macros: those that change it most, and least like each other."""
    chosen = replace(genome, macros=())
    trials = _try_modules(chosen, engine)
    least, offered = AUDIBLE_CHANGE + trials.by_chance, [trials.transposed]
    changes = {macro: _change(*ends) for macro, ends in trials.macros.items()}
    worth = {m: change * _APPEAL[m.action] for m, change in changes.items() if change >= least}
    while worth and len(chosen.macros) < MAX_MACROS:
        del worth[best := max(worth, key=worth.__getitem__)]
        ends = trials.macros[best]
        larger = replace(chosen, macros=(*chosen.macros, best))
        is_new = all(max(map(_change, ends, other)) >= least for other in offered)
        if is_new and fits(larger.develop(), limits):
            chosen = larger
            offered.append(ends)
            for other in worth:
                shared = other.module == best.module
                worth[other] *= (
                    0.6 - 0.5 * shared if other.action == best.action else 1 - 0.3 * shared
                )
    return chosen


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
    macros = dict(zip(possible, ends, strict=True))
    return _Trials(macros, transposed, _change(*replays))
