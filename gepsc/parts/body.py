"""The body: a bank of broad resonances, which colours noise or a harmonic series."""

from collections.abc import Callable, Sequence
from typing import Self

import numpy as np

from gepsc.graph import Value
from gepsc.graph.builder import range_of
from gepsc.listening.analysis.stft import Complexes
from gepsc.listening.missing_partials import MODE_FREQUENCIES, Mode
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.parts.catalogue_ugen import ugen
from gepsc.parts.dsp.block_convolution import BlockConvolution
from gepsc.parts.dsp.modal_response import RING_TIMES, ModalResponse
from gepsc.parts.envelope import enveloped
from gepsc.parts.interface.evidence import Evidence, Growing, proposal
from gepsc.parts.interface.fast_model import AcrossZones, FastModel, Modelled, TimeLimits, Variables
from gepsc.parts.interface.numbers import with_parts
from gepsc.parts.interface.parameter import AMOUNT, RESONANCE, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring
from gepsc.parts.interface.words import counted
from gepsc.parts.modulator import breathing, following_voice
from gepsc.parts.noise_textures import noise_for

MAX_MODES = 24
MODE_LEVEL = Parameter("level", AMOUNT._replace(tolerance=0.2), (-1e6, 1e6), 1, usual=(0.1, 1))
_NOISES = ("WhiteNoise", "WhiteNoise", "PinkNoise")
_REMEMBERED_SOURCES = 3


class Body(Modelled, Growing):
    """A `Klank` as a filter. `freq` transposes it, unless its layer has zones on several keys."""

    symbol, needs, input_count, row_counts = "Body", ("Klank",), 1, (1, MAX_MODES)
    columns = (
        Parameter("freq", RESONANCE, MODE_FREQUENCIES, 440),
        MODE_LEVEL,
        Parameter("ring", AMOUNT._replace(tolerance=0.12), RING_TIMES, 0.01),
    )

    def ugens(self, wiring: Wiring) -> BandedSignal:
        tuning = 1.0 if wiring.scope.is_on_keys else wiring.scope.ratio
        return self.klank(wiring, wiring.laws(self.columns), tuning, 1.0)

    @staticmethod
    def klank(
        wiring: Wiring, columns: Sequence[Sequence[Value]], tuning: Value, decay: Value
    ) -> BandedSignal:
        """The UGen, in which a mode falls silent before `freq` would fold it back."""
        scope, inputs = wiring.scope, list[Value]()
        for freq, level, ring in zip(*columns, strict=True):
            top = 0 if scope.is_on_keys else range_of(freq)[1]
            inputs += freq, scope.below_nyquist(level, top), ring
        signal, top = wiring.input(0)
        return BandedSignal(wiring.builder.ar("Klank", signal, tuning, 0, decay, *inputs), top)

    def described(self, inputs: Sequence[str]) -> str:
        return f"{inputs[0]}, through {counted(len(self.rows), 'resonance')}"

    def tidied(self) -> Self:
        return self.having(rows=tuple(sorted(self.rows)))

    def model(self, frames: int) -> FastModel | None:
        return _FilterModel(self, frames)

    def row_weights(self) -> Sequence[float]:
        return [abs(level) * ring**0.7 for _, level, ring in self.rows] if self.rows[1:] else ()

    def growth(self, tree: Part, evidence: Evidence, boldly: bool) -> Callable[[Part], Part] | None:
        rng = evidence.rng
        count = min(rng.randint(3, 10) if boldly else rng.randint(1, 4), MAX_MODES - len(self.rows))
        modes = self.missing_modes(tree, evidence, count) if count else []
        soft = tuple((freq, level * rng.choice((-0.5, 0.5)), ring) for freq, level, ring in modes)
        return (lambda part: part.having(rows=part.rows + soft)) if soft else None

    def missing_modes(self, tree: Part, evidence: Evidence, count: int) -> list[Mode]:
        """Further modes that would fill the residual, at the levels that they need in `tree`."""
        (bare,) = evidence.play([with_parts(tree, lambda x: x.inputs[0] if x == self else x)])
        return evidence.residual.resonances(bare, count, evidence.rng)


def mode_variables(modes: ModalResponse, across_zones: AcrossZones) -> list[Variables]:
    detuning = np.maximum(modes.bandwidths * 0.7, 4 + modes.freqs / 400)
    return [
        Variables(modes.freqs, detuning, "pitch" if across_zones == "by key" else across_zones),
        Variables(modes.log_levels, 1),
        Variables(modes.log_rings, 0.7, across_zones),
    ]


class _FilterModel(FastModel):
    cost = 0.45

    def __init__(self, body: Body, frames: int) -> None:
        self._body, self.source, self._modes = body, body.inputs[0], ModalResponse(body.rows)
        self._tail = min(self._modes.frames, frames)
        self._convolution = BlockConvolution(frames, self._tail)
        self._known: list[tuple[Floats, Complexes]] = []

    def variables(self) -> list[Variables]:
        return mode_variables(self._modes, "same")

    def play(self, source: Floats) -> Floats:
        spectra = next((spectra for each, spectra in self._known if each is source), None)
        if spectra is None:
            spectra = self._convolution.spectra(source)
            self._known = [(source, spectra), *self._known][:_REMEMBERED_SOURCES]
        return self._convolution.convolved(spectra, self._modes.response(self._tail))

    def gradients(self, by_sample: Floats, source_too: bool) -> tuple[list[Reals], Floats]:
        by_response, by_source = self._convolution.gradients(by_sample, source_too)
        return list(self._modes.gradients(by_response)), by_source

    def keep_within(self, limits: TimeLimits) -> None:
        self._modes.keep_within(limits.resonance)

    def fitted(self) -> Part:
        return self._body.having(rows=self._modes.modes())


def _coloured(evidence: Evidence, sources: list[Part]) -> list[Part]:
    """Each source through the body and under the envelope that make it fill the residual."""
    trees, rng = enveloped(evidence, sources), evidence.rng
    bodies = [
        Body.of(tree.inputs[0], rows=modes)
        for tree, sound in zip(trees, evidence.play(trees), strict=True)
        if (modes := evidence.residual.resonances(sound, evidence.row_count(8, 16), rng))
    ]
    return enveloped(evidence, bodies)


@proposal(odds=1.5)
def resonant_noise(evidence: Evidence) -> list[Part]:
    """Noise through a body. It may follow the loudness of a voice, as breath does."""
    rng = evidence.rng
    noises = (noise_for(evidence, rng.choice(_NOISES)) for _ in range(3))
    return _coloured(
        evidence, [breathing(evidence, x) if rng.random() < 0.7 else x for x in noises]
    )


@proposal(odds=0)
def upper_harmonics(evidence: Evidence) -> list[Part]:
    """The voice's whole series through a body, for the partials that its banks leave out."""
    if (voice := evidence.target.voice) is None or voice.pitch.name not in evidence.modulators:
        return []
    series = [ugen(name, freq=voice.hertz) for name in ("Saw", "Blip")] * 2
    return _coloured(evidence, [following_voice(evidence, each) for each in series])
