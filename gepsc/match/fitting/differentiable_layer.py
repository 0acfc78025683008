"""A layer's sound as a function of its numbers, with the derivative by each.

The engine plays only the source. The body and the envelope are linear, so they are applied
here, at a fraction of the cost of a render, and one pass back gives every derivative at once.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gepsc.genomes.gep.gene import CONSTANT, Codon
from gepsc.genomes.layers.layer import GLIDES, LEVELS, SLOTS, Layer, Segment
from gepsc.genomes.value_ranges import to_unit
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.stft import Complexes
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.match.fitting.adam import Parameters
from gepsc.match.fitting.block_convolution import BlockConvolution
from gepsc.match.fitting.breakpoint_curves import Curve, PercussiveCurve, counting, envelope_curve
from gepsc.match.fitting.modal_response import ModalResponse
from gepsc.match.fitting.sine_wave import (
    is_plain_sine,
    sine_constants,
    sine_phases,
    sums_to_end,
)
from gepsc.match.fitting.strike_train import StrikeTrain

_PITCH_STEP = 0.04


class TimeLimits(NamedTuple):
    """The latest time of an envelope's last corner, and the longest ring of a mode."""

    corner: float
    ring: float
    resonance: float
    """The longest ring of a mode that is not struck."""


class DifferentiableLayer:
    """A layer with gradients. `sources` holds its source for each noise that `play` will use.

    With `replay`, which plays the source of a changed layer, the glide is a variable too. That
    of a plain sine always is.
    """

    def __init__(
        self,
        layer: Layer,
        sources: Sequence[Floats],
        replay: Callable[[Layer], Floats] | None = None,
    ) -> None:
        self._layer, self._sources, self._replay = layer, sources, replay
        self._frames = frames = len(sources[0])
        self._envelope = envelope_curve(layer, frames)
        is_struck_again = layer.is_struck and layer.strikes and layer.body
        self._strikes = StrikeTrain(layer.strikes, frames) if is_struck_again else None
        self._sine = sine_constants(layer) if is_plain_sine(layer) else None
        bends = self._sine or (replay and layer.glide and not layer.is_struck)
        self._glide = Curve(layer.glide or [Segment(0, 1)], frames) if bends else None
        self._phase = np.array([self._sine[1] if self._sine else 0.0])
        self._body = ModalResponse(layer.body) if layer.body else None
        self._tail = (
            min(self._body.frames, frames) if self._body and not layer.is_struck else frames
        )
        self._convolution = BlockConvolution(frames, self._tail)
        self._spectra: dict[int, Complexes] = {}

    def parameters(self) -> list[Parameters]:
        """In the order of `gradients`."""
        parameters = [
            Parameters(self._envelope.times, self._envelope.room(), "time"),
            Parameters(self._envelope.logs, 1.5),
        ]
        if body := self._body:
            detuning = np.maximum(body.bandwidths * 0.7, 4 + body.freqs / 400)
            is_struck = self._layer.is_struck
            parameters += [
                Parameters(body.freqs, detuning, "partial" if is_struck else "resonance"),
                Parameters(body.log_levels, 1),
                Parameters(body.log_rings, 0.7, "decay" if is_struck else "resonance"),
            ]
        if self._strikes:
            parameters.append(Parameters(self._strikes.log_strengths, 1.5))
        if glide := self._glide:
            swings = np.abs(np.diff(glide.logs, prepend=glide.logs[0], append=glide.logs[-1]))
            steps = _PITCH_STEP + 0.3 * np.minimum(swings[1:] + swings[:-1], 1)
            parameters += [
                Parameters(glide.times, glide.room(), "time"),
                Parameters(glide.logs, steps, "partial"),
            ]
        return [*parameters, Parameters(self._phase, 2, "partial")] if self._sine else parameters

    def keep_within(self, time_limits: TimeLimits) -> None:
        self._envelope.keep_order(time_limits.corner)
        np.clip(self._envelope.logs, *np.log(LEVELS), out=self._envelope.logs)
        if self._body:
            is_struck = self._layer.is_struck
            self._body.keep_within(time_limits.ring if is_struck else time_limits.resonance)
        if self._glide:
            self._glide.keep_order(time_limits.corner)
            np.clip(self._glide.logs, *np.log(GLIDES), out=self._glide.logs)

    def layer(self) -> Layer:
        layer = replace(self._layer, envelope=self._envelope.segments())
        if isinstance(self._envelope, PercussiveCurve):
            layer = replace(layer, curve=self._envelope.curve)
        if self._strikes:
            layer = replace(layer, strikes=self._strikes.strikes())
        if self._body:
            layer = replace(layer, body=self._body.modes())
        if self._glide and layer.glide:
            layer = replace(layer, glide=self._glide.segments())
        if self._sine and self._glide:
            freq = self._sine[0] * (1 if layer.glide else self._glide.segments()[0].level)
            phase = (self._phase[0] + np.pi) % (2 * np.pi) - np.pi
            for position, (number, slot) in enumerate(
                zip((freq, phase), SLOTS["SinOsc"], strict=True), 1
            ):
                layer = layer.with_codon(
                    position, Codon(CONSTANT, to_unit(float(number), slot.musical or (0, 1)))
                )
        return layer.tidied()

    def carrier(self, noise_seed: int = 0) -> Floats:
        """The sound before its envelope."""
        noise_seed %= len(self._sources)
        self._source = self._sources[noise_seed]
        if self._glide:
            self._bend = self._glide.draw()
            if self._sine:
                self._phases = sine_phases(self._sine[0], self._phase[0], self._bend)
                self._source = np.sin(self._phases)
            elif self._replay:
                self._source = self._replay(replace(self._layer, glide=self._glide.segments()))
        if not self._body:
            return self._source
        response = self._body.response(self._tail)
        if self._strikes:
            return self._strikes.repeated(response)
        if self._layer.is_struck:
            return response
        if self._glide or noise_seed not in self._spectra:
            self._spectra[noise_seed] = self._convolution.spectra(self._source)
        return self._convolution.convolved(self._spectra[noise_seed], response)

    def play(self, noise_seed: int = 0) -> Floats:
        self._gain = self._envelope.draw()
        self._sound: Floats = self.carrier(noise_seed) * self._gain
        return self._sound

    def gradients(self, by_sample: Floats) -> list[Reals]:
        """The derivative by each of `parameters`, given that by each sample of the last `play`."""
        gradients = list(self._envelope.gradients(by_sample * self._sound))
        if not self._body and not self._glide:
            return gradients
        by_source = by_response = by_sample * self._gain
        if self._body:
            by_strengths = []
            if self._strikes:
                by_response, by_strength = self._strikes.gradients(by_response)
                by_strengths = [by_strength]
            elif not self._layer.is_struck:
                by_response, by_source = self._convolution.gradients(by_response, bool(self._glide))
            gradients += [*self._body.gradients(by_response[: self._tail]), *by_strengths]
        if self._glide:
            # A higher pitch at one moment moves everything after it earlier.
            if self._sine:
                by_phase = by_source[: self._frames] * np.cos(self._phases)
                by_shift = by_phase * np.float32(2 * np.pi * self._sine[0] / SAMPLE_RATE)
            else:
                by_shift = by_source[: self._frames] * np.gradient(self._source) / self._bend
            if self._layer.glide:
                gradients += self._glide.gradients(sums_to_end(by_shift) * self._bend)
            else:
                by_pitch = (by_shift @ counting(self._frames)) * self._bend[0]
                gradients += [np.zeros(1), np.array([by_pitch], float)]
            if self._sine:
                gradients.append(np.array([by_phase.sum()], float))
        return gradients
