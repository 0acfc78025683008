"""Chirps and sweeps: one sine that follows the strongest partial, however fast that moves."""

import numpy as np

from gepsc.parts.envelope import Envelope
from gepsc.parts.glide import traced_glide, under
from gepsc.parts.interface.evidence import Evidence, nothing, proposal
from gepsc.parts.interface.part import Part
from gepsc.parts.sine import Sine

_WINDOWS = (256, 1024)
_LEAST_SHARE = 0.55  # of the missing energy, that the partial must hold
_LEAST_SPEED = 2.0  # octaves a second
_CORNERS_A_SECOND, _FEWEST_CORNERS = 60, 12


@proposal(odds=0.1, replaces=nothing)
def chirps(evidence: Evidence) -> list[Part]:
    """The partial that holds most of what is missing, if it sweeps. It may leap between chirps."""
    corners = max(
        round(evidence.target.seconds * _CORNERS_A_SECOND * evidence.detail), _FEWEST_CORNERS
    )
    candidates: list[Part] = []
    for size in _WINDOWS:
        partials = evidence.residual.partials((size,), evidence.rng, most_frames=1200)
        (freqs, levels, share), step = partials.ridge(), float(partials.times[1])
        speeds, weights = np.abs(np.gradient(np.log2(freqs))) / step, levels**2
        order = np.argsort(speeds)
        median = speeds[order[np.searchsorted(weights[order].cumsum(), weights.sum() / 2)]]
        if share > _LEAST_SHARE and median > _LEAST_SPEED:
            freq, glide = traced_glide(step, freqs, levels, corners)
            source = under(glide, Sine.of(freq=freq))
            candidates.append(Envelope.traced(source, step, levels, corners))
    return candidates
