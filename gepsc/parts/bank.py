"""The bank: a sine for each partial of a voice, on one pitch and under shared modulators."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from gepsc.graph import Rate, Value
from gepsc.graph.builder import range_of
from gepsc.graph.value_ranges import clamped, rounded
from gepsc.listening.analysis.voice_model import VoiceModel
from gepsc.parts.envelope import Envelope
from gepsc.parts.interface.evidence import Evidence, patch, proposal
from gepsc.parts.interface.key_spectra import SILENT_DECIBELS
from gepsc.parts.interface.parameter import DECIBELS, RATIO, Parameter, linear_unit
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import (
    CLEAN_TRANSPOSITION,
    HIGHEST_PARTIAL,
    BandedSignal,
    Wiring,
    alike_product,
)
from gepsc.parts.interface.words import counted
from gepsc.parts.modulator import Level, Pitch, modulator_for
from gepsc.parts.sine import Sine

COLOURS = ("colour1", "colour2", "colour3", "colour4")
_MAX_PARTIALS = 40  # a stock server has 64 wire buffers
_NUMBER, _LIMITS = linear_unit((-1, 1)), (-1000, 1000)
_PLAIN_UGENS = 3  # a partial's frequency, its sine, and its share of the sum
_OVERHEAD_UGENS = 45  # for a voice's modulators, and for each bank beside its partials
_ZONE_UGENS, _ZONED_PARTIAL_UGENS = 12, 9  # for each zone's modulators, and a partial with its laws
_LEAST_IMPORTANCE = 0.001  # of the strongest partial's
_LEAST_BANK = 0.012  # of the whole voice's importance


class Bank(Part):
    """Sines at ratios of `freq`. Each has its own weight, in decibels, for each of four colours."""

    symbol, needs, role, row_counts = "Bank", ("SinOsc",), "partials", (1, _MAX_PARTIALS)
    parameters = (
        Sine.parameter("freq"),
        *(Parameter(name, _NUMBER, _LIMITS, 0, None, Rate.CONTROL, True) for name in COLOURS),
    )
    columns = (
        Parameter("ratio", RATIO, (1e-3, 1000), 1, is_fixed=True),
        Parameter("decibels", DECIBELS, (-120, 60), 0, usual=(-30, 0)),
        *(Parameter(name, _NUMBER, _LIMITS, 0, is_fixed=True) for name in COLOURS),
    )

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder, scope, (pitch, top) = wiring.builder, wiring.scope, wiring.values["freq"]
        builder.label(pitch, "fundamental")
        ratios, levels, *weights = wiring.laws(self.columns)
        colours = [
            (x, w) for x, w in zip(map(wiring.value, COLOURS), weights, strict=True) if x != 0
        ]
        is_in_decibels = bool(colours) or not scope.is_on_keys
        if scope.laws and scope.is_on_keys:
            pitches = np.array(scope.laws.ratios)[:, None] * self.value("freq")
            spectra = scope.key_spectra((pitches * wiring.table(0)).tolist())
            table = (
                wiring.table(1) if colours else (10 ** (np.array(wiring.table(1)) / 20)).tolist()
            )
            levels = scope.laws.spectral(spectra, table, "decibels" if colours else "amplitude")
        total: Value | None = None
        for at, (ratio, level) in enumerate(zip(ratios, levels, strict=True)):
            for colour, column in colours:
                level = alike_product(builder, colour, column[at], level)
            gain = builder.op("dbamp", level) if is_in_decibels else level
            sine = builder.unmerged("SinOsc", Rate.AUDIO, alike_product(builder, pitch, ratio), 0.0)
            total = alike_product(
                builder, sine, rounded(gain, 2) if isinstance(gain, float) else gain, total
            )
        assert total is not None
        top *= max(range_of(ratio)[1] for ratio in ratios)
        return BandedSignal(total if scope.is_on_keys else scope.guarded(total, top), top)

    def described(self, inputs: Sequence[str]) -> str:
        return counted(len(self.rows), "partial")

    def row_weights(self) -> Sequence[float]:
        return [10 ** (row[1] / 20) for row in self.rows] if self.rows[1:] else ()


def _weight(value: float) -> float:
    return round(rounded(clamped(value, (-100, 100)), 2), 1) + 0.0


def _bank_tree(
    evidence: Evidence, voice: VoiceModel, members: list[int], colours: int, pooled: bool
) -> Part:
    """A bank of these partials, counted from 0, shaped by the pitch and the first colours.

    If `pooled`, they all move together. Any that are too high for this voice are silent.
    """
    courses = [voice.pitch, *voice.colours][:colours]
    heard = [at for at in members if at < len(voice.ratios)]
    table = np.zeros((len(members), 1 + len(COLOURS)))
    table[:, 0] = SILENT_DECIBELS
    if heard:
        table[: len(heard), : 1 + len(courses)] = voice.levels(courses, heard, pooled)
    ratios = [*voice.ratios[heard].tolist(), *(at + 1.0 for at in members[len(heard) :])]
    loudest = table[:, 0].max()
    rows = [
        (
            ratio,
            round(2 * (level - loudest)) / 2,
            *(_weight(each) * (not pooled) for each in weights),
        )
        for ratio, (level, *weights) in zip(ratios, table.tolist(), strict=True)
    ]
    bank, level = Bank.of(rows=rows, freq=voice.hertz), Level.of()
    seconds = evidence.time_limits.corner * 0.9
    envelope: Sequence[Sequence[float]] = (0, 1 / 8), (0.004, 1), (seconds, 1)
    if evidence.detail < 1 and voice.loudness.corners[1:]:
        # An envelope says the same as a few corners, and gradients can fit it.
        envelope = [(t, 10 ** (decibels / 20)) for t, decibels in voice.loudness.corners]
    else:
        level = level.modulated("decibels", modulator_for(evidence, voice.loudness))
    for name, course, weight in zip(COLOURS, courses, table[0, 1:].tolist(), strict=False):
        if pooled:
            level = level.modulated("decibels", modulator_for(evidence, course), _weight(weight))
        else:
            bank = bank.modulated(name, modulator_for(evidence, course))
    source: Part = Pitch.of(bank).modulated("semitones", modulator_for(evidence, voice.pitch))
    source = level.having(inputs=(source,)) if level.modulations else source
    return Envelope.of(source, rows=envelope).scaled(10 ** (loudest / 20))


def _strongest_partials(
    evidence: Evidence, voice: VoiceModel, ugens: int, colours: int, moving_share: float
) -> tuple[Part, ...]:
    """Banks within so many `ugens`, of which a share goes to partials with their own weights."""
    colours = min(colours, 1 + len(voice.colours))
    moving_ugens = _PLAIN_UGENS + 1 + colours
    moving = int(ugens * moving_share / moving_ugens) if colours else 0
    semitones = max(value for _, value in voice.pitch.corners)
    highest, importance = voice.hertz * 2 ** (semitones / 12) * voice.ratios, voice.importance
    is_usable = (importance > _LEAST_IMPORTANCE * importance.max()) & (
        highest < HIGHEST_PARTIAL / 1.03
    )
    ranked = [at for at in np.argsort(-importance).tolist() if is_usable[at]]
    groups: dict[tuple[bool, bool], list[int]] = defaultdict(list)
    # A bank falls silent as a whole before it would alias, so the low partials keep apart.
    for rank, at in enumerate(ranked[: moving + (ugens - moving * moving_ugens) // _PLAIN_UGENS]):
        groups[highest[at] > HIGHEST_PARTIAL / CLEAN_TRANSPOSITION, rank >= moving].append(at)
    return tuple(
        _bank_tree(evidence, voice, sorted(members[:_MAX_PARTIALS]), colours, pooled)
        for place, ((_, pooled), members) in enumerate(sorted(groups.items()))
        if not place or importance[members].sum() >= _LEAST_BANK * importance.sum()
    )


@patch(odds=1.5)
def strongest_peaks(evidence: Evidence, pitch: float) -> Part | None:
    """A few sines at the spectrum's highest peaks, harmonic or not."""
    peaks = sorted(evidence.target.peaks[: evidence.rng.randint(2, 8)])
    if not peaks[1:]:
        return None
    rest = (0.0,) * len(COLOURS)
    rows = [(hertz / peaks[0].hertz, 20 * np.log10(level), *rest) for hertz, level in peaks]
    return Bank.of(rows=rows, freq=peaks[0].hertz)


def _banks_or_tones(trees: Sequence[Part]) -> Sequence[Part]:
    banks = [tree for tree in trees if any(isinstance(part, Bank) for _, part in tree.walk())]
    return banks or [tree for tree in trees if not tree.has_noise]


@proposal(odds=0.5, replaces=_banks_or_tones)
def harmonic_voice(evidence: Evidence) -> list[tuple[Part, ...]]:
    """Banks for the voice's strongest partials, with few colours and with many."""
    rng, voice, ugens = evidence.rng, evidence.target.voice, evidence.spare_ugens - _OVERHEAD_UGENS
    if voice is None or ugens <= 10:
        return []
    if evidence.detail < 1:
        shapes = [(rng.randint(9, min(40, ugens)), rng.randint(0, 1), 0.0) for _ in range(4)]
    else:
        counts = rng.randint(1, 2), 3, 4
        shapes = [(round(ugens * rng.uniform(0.8, 1)), n, rng.uniform(0.65, 1)) for n in counts]
    return [_strongest_partials(evidence, voice, *shape) for shape in shapes]


@proposal(odds=0, replaces=_banks_or_tones, in_every_zone=True)
def lowest_harmonics(evidence: Evidence) -> list[Part]:
    """A bank of the same harmonics in every zone, which leaves room for a body to give the rest."""
    if (voice := evidence.target.voice) is None:
        return []
    ugens = evidence.spare_ugens * evidence.rng.uniform(0.55, 0.7)
    count = max(int((ugens - _ZONE_UGENS * evidence.zone_count) / _ZONED_PARTIAL_UGENS), 1)
    return [_bank_tree(evidence, voice, list(range(count)), 2, pooled=False)]
