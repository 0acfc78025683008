"""A layer's numbers as its UGens take them: constants, or laws if it has zones."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from gepsc.genomes.layers.key_spectra import KeySpectra
from gepsc.genomes.layers.layer import MODE_FREQUENCIES, Layer, Partial
from gepsc.genomes.layers.modulator import Modulator, lfo_rate
from gepsc.genomes.layers.zone_laws import Rows, ZoneLaws
from gepsc.graph import Builder, Value

# Numbers that differ by less than these shares between zones need no law.
_SAME_PITCH, _SAME_RESONANCE, _SAME_LEVEL, _SAME_TIME = 0.002, 0.02, 0.06, 0.12
_SAME_MODE = 0.2
_PITCH_STEPS, _RESONANCE_STEPS = 600, 48  # in each octave


class LayerNumbers:
    """Those of a layer without zones."""

    is_on_keys = False
    """Whether laws already keep its partials from folding back, and its resonances in place."""

    def __init__(self, builder: Builder, layer: Layer) -> None:
        self._builder, self._layer = builder, layer

    def envelope(self) -> tuple[Sequence[Value], Sequence[Value]]:
        """Times and levels."""
        times, levels = zip(*self._layer.envelope, strict=True)
        return times, levels

    def modes(self) -> Sequence[Sequence[Value]]:
        """The frequency, level and ring of each."""
        return self._layer.body

    def partials(self) -> Sequence[tuple[Value, Value, Sequence[Value]]]:
        """The ratio, decibels and weights of each."""
        return self._layer.partials or (Partial(1, 0),)

    def gains(self) -> Sequence[Value] | None:
        """In place of the decibels of partials that have no weights, if that saves UGens."""
        return None

    def modulators(self, route: int) -> tuple[Modulator, ...]:
        """Those that `modulator` is made of."""
        return (self._layer.routes[route].modulator,)

    def modulator(self, route: int, time: Value, speed: float) -> Value:
        return self._layer.routes[route].modulator.signal(self._builder, time, speed)

    def depth(self, route: int) -> Value:
        return self._layer.routes[route].depth


class ZonedNumbers(LayerNumbers):
    """Those of a layer with zones. A part that differs in size between them is the layer's own."""

    def __init__(self, builder: Builder, layer: Layer, laws: ZoneLaws) -> None:
        super().__init__(builder, layer)
        self.is_on_keys, self._laws = layer.axis == "key", laws
        self._ratios = [2 ** (place / 12 * self.is_on_keys) for place, _ in layer.zones]

    def _versions(self, size: Callable[[Layer], object]) -> list[Layer]:
        """The layer in each zone, or if they differ in `size`, itself as often."""
        versions = [zone.layer for zone in self._layer.zones]
        is_alike = all(size(each) == size(self._layer) for each in versions)
        return versions if is_alike else [self._layer] * len(versions)

    def envelope(self) -> tuple[Sequence[Value], Sequence[Value]]:
        versions = self._versions(lambda x: (len(x.envelope), x.starts_at_once, bool(x.curve)))
        times, levels = zip(*(zip(*each.envelope, strict=True) for each in versions), strict=True)
        return self._laws.exponential(times, _SAME_TIME), self._laws.exponential(
            levels, _SAME_LEVEL
        )

    def _spectra(self, hertz: Rows, versions: Sequence[Layer]) -> KeySpectra:
        gains = [max(level for _, level in layer.envelope) for layer in versions]
        return KeySpectra([place for place, _ in self._layer.zones], np.array(hertz), gains)

    def modes(self) -> Sequence[Sequence[Value]]:
        laws, versions = self._laws, self._versions(lambda layer: len(layer.body))
        freqs, levels, rings = zip(*(zip(*x.body, strict=True) for x in versions), strict=True)
        if self._layer.is_struck and self.is_on_keys:
            own = np.array(freqs) if versions[0] is self._layer else self._untransposed(freqs)
            spectra = self._spectra((own * np.array(self._ratios)[:, None]).tolist(), versions)
            # An ear, and a scorer, forgives more in a higher partial.
            tolerances = _SAME_PITCH * (1 + own.mean(0) / 500)
            columns = (
                [
                    laws.exponential(column[:, None].tolist(), tolerance, _PITCH_STEPS)[0]
                    for column, tolerance in zip(own.T, tolerances, strict=True)
                ],
                laws.spectral(spectra, levels, "amplitude"),
                laws.spectral(spectra, rings, "ring"),
            )
        else:
            steps = _PITCH_STEPS if self._layer.is_struck else _RESONANCE_STEPS
            tuned = laws.exponential(freqs, _SAME_RESONANCE, steps)
            columns = tuned, laws.levels(levels, _SAME_MODE), laws.exponential(rings, _SAME_TIME)
        return list(zip(*columns, strict=True))

    def _untransposed(self, freqs: Rows) -> NDArray[np.floating]:
        """At the synth's own pitch. One that is too high for a zone is as in the zone below."""
        own = np.array(freqs) / np.array(self._ratios)[:, None]
        for zone in range(1, len(own)):
            is_too_high = np.array(freqs[zone]) >= MODE_FREQUENCIES[1]
            own[zone, is_too_high] = own[zone - 1, is_too_high]
        return np.asarray(own)

    def _banks(self) -> tuple[list[Sequence[Partial]], KeySpectra | None]:
        versions = self._versions(lambda layer: [len(p.weights) for p in layer.partials])
        banks: list[Sequence[Partial]] = [each.partials or (Partial(1, 0),) for each in versions]
        pitch = self._layer.bank_pitch
        hertz = [[pitch * r * p.ratio for p in b] for b, r in zip(banks, self._ratios, strict=True)]
        return banks, self._spectra(hertz, versions) if self.is_on_keys else None

    def partials(self) -> Sequence[tuple[Value, Value, Sequence[Value]]]:
        laws, (banks, spectra) = self._laws, self._banks()
        ratios = [[partial.ratio for partial in bank] for bank in banks]
        tuned: Sequence[Value] = ratios[0]
        if any(row != ratios[0] for row in ratios):
            tuned = laws.exponential(ratios, 5 * _SAME_PITCH, _PITCH_STEPS)
        levels = [[partial.decibels for partial in bank] for bank in banks]
        decibels = laws.spectral(spectra, levels, "decibels") if spectra else laws.linear(levels)
        weights = [laws.linear([p.weights for p in each]) for each in zip(*banks, strict=True)]
        return list(zip(tuned, decibels, weights, strict=True))

    def gains(self) -> Sequence[Value] | None:
        laws, (banks, spectra) = self._laws, self._banks()
        if any(partial.weights for partial in banks[0]):
            return None
        rows = [[10 ** (partial.decibels / 20) for partial in bank] for bank in banks]
        return laws.spectral(spectra, rows, "amplitude") if spectra else laws.levels(rows)

    def _routed(self) -> list[Layer]:
        return self._versions(lambda layer: [route.destination for route in layer.routes])

    def modulators(self, route: int) -> tuple[Modulator, ...]:
        return tuple(layer.routes[route].modulator for layer in (self._layer, *self._routed()))

    def modulator(self, route: int, time: Value, speed: float) -> Value:
        """Each zone's corners, crossfaded, plus its own terms with laws for depth and rate."""
        builder, laws, (own, *versions) = self._builder, self._laws, self.modulators(route)
        total: Value = 0.0
        for version, share in zip(versions, laws.shares(), strict=True):
            total = builder.mul_add(version.polyline(builder, time), share, total)
        total = builder.slowed(total)
        alike = [each if len(each.terms) == len(own.terms) else own for each in versions]
        for at, term in enumerate(own.terms):
            terms = [each.terms[at] for each in alike]
            rates = [[lfo_rate(each) / lfo_rate(term)] for each in terms]
            (rate,) = laws.exponential(rates, _SAME_RESONANCE, _RESONANCE_STEPS)
            (weight,) = laws.linear([[each.weight] for each in terms])
            total = builder.mul_add(term.signal(builder, time, rate * speed), weight, total)
        return builder.label(total, own.name)

    def depth(self, route: int) -> Value:
        return self._laws.linear([[layer.routes[route].depth] for layer in self._routed()])[0]
