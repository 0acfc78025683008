"""The filter bank: bands of one source with an envelope each, as a vocoder has them.

On a saw their levels draw a voice's formants as they move, or the sweep of a bass's filter. On
noise they draw breath, hiss and wash.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from gepsc.graph import BLOCK, SAMPLE_RATE, Rate
from gepsc.graph.catalogue import Range
from gepsc.listening.analysis.stft import Complexes, fast_size, scaled_rfft
from gepsc.listening.sample_utilities import Floats, Reals
from gepsc.parts.dsp.level_curves import correlations, mix_of
from gepsc.parts.interface.evidence import Evidence, nothing, proposal
from gepsc.parts.interface.fast_model import FastChain, FastModel
from gepsc.parts.interface.numbers import pitches_of
from gepsc.parts.interface.parameter import AMOUNT, CUTOFF, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring, alike_product
from gepsc.parts.interface.words import counted
from gepsc.parts.level_table import FIRST_LEVEL, LevelTable, LevelTableModel, opened, table_size
from gepsc.parts.noise_textures import noise_for

Bands = tuple[tuple[float, ...], ...]
"""The centre and the reciprocal of Q of each band."""

_MOST_BANDS, _BAND_UGENS, _BAND_CPU = 24, 6, 0.031
_CENTRES, _WIDTHS = (20.0, 20000.0), (0.02, 1.1)
_MOST_SHARE = 0.95  # the source and the layer need UGens too
_OVERLAP = 1.2
_RINGING = 4096  # samples
_CACHE_BYTES = 32 * 2**20


class FilterBank(LevelTable):
    """Its input through two band-passes in series for each row. Every second band is inverted."""

    symbol, needs, input_count, row_counts = "FilterBank", ("BPF",), 1, (1, _MOST_BANDS)
    role = "bands"
    columns = (
        Parameter("freq", CUTOFF._replace(spread=0.1), _CENTRES, 1000),
        Parameter("rq", AMOUNT._replace(digits=2), _WIDTHS, 0.3),
        FIRST_LEVEL,
    )

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder, (signal, top), bands = wiring.builder, wiring.input(0), []
        builder.label(signal, "carrier")
        for freq, rq in zip(*wiring.laws(self.columns[:2]), strict=True):
            centre = alike_product(builder, wiring.scope.ratio, freq)
            if not isinstance(centre, float):
                centre = builder.unmerged("min", Rate.CONTROL, centre, _CENTRES[1])
            once = builder.unmerged("BPF", Rate.AUDIO, signal, builder.label(centre, "centres"), rq)
            bands.append(builder.unmerged("BPF", Rate.AUDIO, once, centre, rq))
        return BandedSignal(self.mixed(wiring, bands, _signs(len(bands))), top)

    def described(self, inputs: Sequence[str]) -> str:
        return f"{inputs[0]}, through {counted(len(self.rows), 'moving band')}"

    def model(self, frames: int) -> FastModel | None:
        # To filter a source that gradients move would take longer than the engine does.
        return None if FastChain(self.inputs[0], 1).models else _FilterBankModel(self, frames)


def _signs(count: int) -> list[float]:
    """Neighbours of one sign would cancel each other where they meet."""
    return [(-1.0) ** at for at in range(count)]


@lru_cache(maxsize=3)
def _responses(bands: Bands, size: int) -> Complexes:
    """The spectrum of each band's two `BPF`s, with its sign, shaped (bands, bins)."""
    centres, widths = np.array(bands).T[:, :, None]
    centres = centres * (math.tau / SAMPLE_RATE)
    angles = np.linspace(1e-6, math.pi - 1e-6, size // 2 + 1)
    detuning = (np.cos(centres) - np.cos(angles)).astype(np.float32)
    detuning *= (1 / np.sin(angles)).astype(np.float32)
    detuning /= np.tan(widths * centres / 2).astype(np.float32)
    gains = np.array(_signs(len(bands)), np.float32)[:, None] / np.square(1 + np.square(detuning))
    responses = np.empty(detuning.shape, np.complex64)
    responses.real, responses.imag = gains * (1 - np.square(detuning)), gains * detuning * -2
    return responses


_known: list[tuple[Floats, Bands, Floats]] = []


def _carriers(source: Floats, bands: Bands) -> Floats:
    """The source in each band, shaped (blocks, bands, BLOCK). The last few are remembered."""
    for known_source, known_bands, carriers in _known:
        if known_source is source and known_bands == bands:
            return carriers
    size, blocks = fast_size(len(source) + _RINGING), -(-len(source) // BLOCK)
    spectrum = scaled_rfft(source * np.float32(size), size)
    sounds = np.fft.irfft(spectrum * _responses(bands, size), size)[:, : blocks * BLOCK]
    carriers = np.ascontiguousarray(sounds.reshape(len(bands), blocks, BLOCK).transpose(1, 0, 2))
    _known[:] = [(source, bands, carriers), *_known[: min(_CACHE_BYTES // carriers.nbytes, 8)]]
    return carriers


class _FilterBankModel(LevelTableModel):
    def __init__(self, table: FilterBank, frames: int) -> None:
        super().__init__(table, frames)
        self.source, self._bands = table.inputs[0], tuple(row[:2] for row in table.rows)
        self._carriers: dict[int, Floats] = {}

    def play(self, source: Floats) -> Floats:
        if id(source) not in self._carriers:  # its owner keeps each source for as long as the model
            self._carriers[id(source)] = _carriers(source, self._bands)
        self._played = self._carriers[id(source)]
        return mix_of(self._played, self._curves.draw())[: len(source)]

    def gradients(self, by_sample: Floats, source_too: bool) -> tuple[list[Reals], Floats]:
        return self._by_curves(correlations(self._played, by_sample)), by_sample


def banded(evidence: Evidence, source: Part, share: float, span: Range = _CENTRES) -> list[Part]:
    """The source in bands that fill the residual within a `span` of Hz, if it lacks anything.

    They take a share of the spare UGens, CPU and lines.
    """
    room = min(evidence.spare_ugens / _BAND_UGENS, evidence.spare_cpu / _BAND_CPU)
    count = min(int(room * min(share, _MOST_SHARE)), _MOST_BANDS)
    count, corners = table_size(evidence, count, share)
    (sound,), edges = evidence.play([source]), evidence.residual.band_edges(count, span)
    if not (len(edges) and sound.any()):
        return []
    centres = np.sqrt(edges[1:] * edges[:-1])
    heads = np.c_[centres, (_OVERLAP * np.diff(edges) / centres).clip(*_WIDTHS)]
    step, logs = evidence.residual.band_gains(sound, not pitches_of(source), edges)
    return [opened(FilterBank.traced(heads, step, logs, corners, source))]


@proposal(odds=0.1, replaces=nothing)
def noise_bands(evidence: Evidence) -> list[Part]:
    """Noise in the bands in which the mix lacks most."""
    return banded(evidence, noise_for(evidence, "WhiteNoise"), 1)
