"""The levels that resonances owe to being wide, or near Nyquist, at 44.1 kHz.

They are estimated at a synth's default pitch, and given as a power of the sample rate. That is
within a fifth of the truth from 48 to 192 kHz, and takes at most one UGen to undo.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gepsc.graph.model import SAMPLE_RATE, Node
from gepsc.graph.portability.editor import GraphEditor

_RATES = np.array([SAMPLE_RATE, 96000, 192000, 16000, 24000], float)
_OCTAVES = np.log2(_RATES / SAMPLE_RATE)
_POWER_STEP = 0.02
_NEGLIGIBLE = 0.04  # of a power: half a decibel at 192 kHz
_RESONANT_RQ = 0.5
_GRID = np.geomspace(20, SAMPLE_RATE / 2, 64)
_AROUND_A_MODE = np.tan(np.linspace(-1.45, 1.45, 9))  # in half bandwidths
_SUMMED_IMPULSES = ("Saw", "Pulse")


class Warping(NamedTuple):
    """How a filter's level follows the sample rate, beyond what a low, narrow resonance's does."""

    power: float = 0.0
    is_louder_at_low_rates: bool = False
    """Even once that power is undone."""


def warping_of(editor: GraphEditor, node: Node, is_fed_noise: bool) -> Warping:
    source = editor.original(node.inputs[0])
    if node.ugen in ("RLPF", "RHPF") and is_fed_noise:
        cutoff, rq = map(editor.usual, node.inputs[1:])
        if rq < _RESONANT_RQ and cutoff > 1:
            angles = math.tau * np.minimum(cutoff / _RATES, 0.35)
            return _fitted(np.log2(np.sin(angles) / angles))
    if node.ugen == "CombL" and is_fed_noise:
        delay, decay = map(editor.usual, node.inputs[2:])
        if delay > 0 and abs(decay) > 0:
            return _of_comb(delay, abs(decay))
    is_summed = source is not None and source.ugen in _SUMMED_IMPULSES
    if node.ugen == "Klank" and source and (is_summed or is_fed_noise or source.ugen == "Blip"):
        lowest = editor.usual(source.inputs[0]) if is_summed or source.ugen == "Blip" else 0.0
        values = tuple(map(editor.usual, node.inputs[1:]))
        if math.isfinite(sum(values) + lowest):
            return _of_klank(values, lowest, is_summed)
    return Warping()


def _of_comb(delay: float, decay: float) -> Warping:
    """Linear interpolation damps its echoes, and the less so the higher the rate."""
    fractions, hertz = (delay * _RATES % 1)[:, None], np.linspace(20, _GRID[-1], 64)
    passed = 1 - 2 * fractions * (1 - fractions) * (1 - np.cos(math.tau * hertz / _RATES[:, None]))
    powers = passed / (1 - 0.001 ** (2 * delay / decay) * passed + 1e-9)
    return _fitted(np.log2((powers * (hertz < _RATES[:, None] / 2)).sum(1)) / 2)


@lru_cache(maxsize=256)
def _of_klank(inputs: tuple[float, ...], lowest: float, is_summed: bool) -> Warping:
    """By the power that it passes of a spectrum from `lowest` Hz up: flat, or a Saw's."""
    scale, offset, decay, *modes = inputs
    freqs, levels, rings = np.reshape(modes, (-1, 3)).T
    freqs, dampings = freqs * scale + offset, math.log(1000) / (np.abs(rings * decay) + 1e-6)
    if not is_summed and dampings.max() < 0.03 * SAMPLE_RATE:
        return Warping()
    around = freqs[:, None] + dampings[:, None] / math.tau * _AROUND_A_MODE
    hertz = np.sort(np.clip([*_GRID, *around.ravel()], max(lowest, 20), _GRID[-1]))
    rates = _RATES[:, None, None]
    radii, delay = np.exp(-dampings / rates), np.exp(-1j * math.tau * hertz[:, None] / rates)
    feedback = 4 * radii**2 * np.cos(math.tau * freqs / rates) / (1 + radii**2)
    responses = levels * (1 - delay**2) / (1 - feedback * delay + (radii * delay) ** 2) / rates
    powers = np.abs(responses.sum(2)) ** 2 * (hertz < rates[..., 0] / 2)
    if is_summed:
        powers /= np.square(rates[..., 0] * np.sin(np.pi * hertz / rates[..., 0])) + 1e-9
    return _fitted(np.log2(np.trapezoid(powers, hertz) + 1e-60) / 2)


def _fitted(log_levels: np.ndarray) -> Warping:
    """From the binary logarithm of a level at each of the rates."""
    changes = log_levels - log_levels[0]
    power = float(changes[1:3].sum() / _OCTAVES[1:3].sum())
    power = _POWER_STEP * round(power / _POWER_STEP) if abs(power) >= _NEGLIGIBLE else 0.0
    return Warping(power, bool((changes - power * _OCTAVES)[3:].max() > 0.08))
