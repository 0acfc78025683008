"""Founders: the trees with which the evolution of a new source begins."""

from collections.abc import Callable, Iterator

from gepsc.genomes.layers.species import LayerSpecies
from gepsc.genomes.layers.tree_variation import Aim
from gepsc.listening.analysis.vibrato import find_vibrato
from gepsc.listening.analysis.voice_model import VIBRATO
from gepsc.listening.note_names import on_note
from gepsc.match.proposing import Proposer
from gepsc.parts.glide import Glide, pitch_to_follow
from gepsc.parts.interface.evidence import PATCHES, Evidence
from gepsc.parts.interface.numbers import pitches_of, tidied
from gepsc.parts.interface.part import Part
from gepsc.parts.vibrato import Vibrato

Course = tuple[float, Callable[[Part], Part]]
"""A pitch in Hz, and what makes a source at that pitch move as the target does."""

_RANDOM_TREES = 3
_IN_TUNE = 0.06  # semitones, by which a sweeping filter may seem to shift a pitch
_SCOOP = 0.7  # semitones


def founders(proposer: Proposer, evidence: Evidence, draws: int) -> list[list[Part]]:
    """A family for each classic patch, of `draws` trees times its odds, and one of random trees."""
    rng, seconds, courses = evidence.rng, evidence.target.seconds, list(_courses(evidence))
    families = []
    for make, odds in PATCHES.items():
        family = []
        for pitch, following in rng.choices(courses, k=round(draws * odds)):
            if (tree := make(evidence, pitch)) and proposer.palette.allows(tree):
                family.append(following(tree) if pitches_of(tree) else tree)
        families.append(family)
    species = LayerSpecies(proposer.objective.settings, seconds)
    aims = (Aim(seconds, None, evidence.residual.frequency(rng)) for _ in range(_RANDOM_TREES))
    families.append([species.random_source(aim, rng) for aim in aims])
    return [list(dict.fromkeys(map(tidied, family))) for family in families if family]


def _courses(evidence: Evidence) -> Iterator[Course]:
    """Likely courses of the pitch, each as often as it should be tried."""
    target, rng = evidence.target, evidence.rng
    partials = evidence.residual.partials((1024, 2048, 4096), rng)
    if (voice := target.voice) is None or voice.pitch.name != VIBRATO:
        yield from (pitch_to_follow(evidence, partials) for _ in range(5))
        yield from ((hertz, _steady) for hertz, _ in target.peaks[:2])
        # Fast beats and sidebands can pass for a melody.
        yield from [(on_note(target.steady_hertz, _IN_TUNE), _steady)] * 3 if voice else ()
        return
    yield pitch_to_follow(evidence, partials)
    yield from [(on_note(target.steady_hertz, _IN_TUNE), _steady)] * 5
    # A tracker may have taken a hum, or a period that several partials share, for the pitch.
    yield from ((on_note(hertz, _IN_TUNE), _steady) for hertz, _ in target.peaks[:1])
    if lfo := find_vibrato(voice.pitch.track):
        (_, start), *later = voice.pitch.corners
        vibrato = Vibrato.of(rate=lfo.rate, depth=lfo.depth, phase=lfo.phase)

        def swinging(source: Part) -> Part:
            source = vibrato.having(inputs=(source,))
            if not later or abs(start - lfo.centre) < lfo.depth + _SCOOP:
                return source
            return Glide.of(source, rows=[(0, 2 ** ((start - lfo.centre) / 12)), (later[0][0], 1)])

        yield from [(on_note(voice.hertz * 2 ** (lfo.centre / 12), _IN_TUNE), swinging)] * 7


def _steady(source: Part) -> Part:
    return source
