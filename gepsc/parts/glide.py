"""The glide: a curve through corners that bends the pitch of a branch, sample by sample."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from gepsc.listening.missing_partials import MissingPartials
from gepsc.listening.sample_utilities import Reals
from gepsc.parts.dsp.corner_curve import MAX_CORNERS, traced_rows
from gepsc.parts.envelope import SEGMENT, Cornered
from gepsc.parts.interface.evidence import Evidence
from gepsc.parts.interface.fast_model import FastModel, Modelled
from gepsc.parts.interface.parameter import RATIO, Parameter
from gepsc.parts.interface.part import Part
from gepsc.parts.interface.wiring import BandedSignal, Wiring
from gepsc.parts.modulator import following_voice

GLIDES = (1 / 64, 64.0)


class Glide(Cornered, Modelled):
    """Its input, with every pitch multiplied by an exponential curve. The last ratio holds."""

    symbol, input_count, row_counts = "Glide", 1, (2, MAX_CORNERS)
    columns = (SEGMENT, Parameter("ratio", RATIO, GLIDES, 1, usual=(0.5, 4)))

    def ugens(self, wiring: Wiring) -> BandedSignal:
        builder, scope = wiring.builder, wiring.scope
        times, ratios = wiring.laws(self.columns)
        glide = builder.envelope(ratios, times[1:], "exp", timeScale=scope.time)
        pitch = builder.label(glide, "glide") * scope.pitch
        highest = scope.highest_bend * max(map(max, wiring.table(1)))
        return wiring.input(0, replace(scope, pitch=pitch, highest_bend=highest))

    def described(self, inputs: Sequence[str]) -> str:
        way = "down" if self.rows[0][1] > self.rows[-1][1] else "up"
        return f"{inputs[0]} gliding {way}"

    def tidied(self) -> Self:
        return Cornered.tidied(self.having(rows=((0.0, self.rows[0][1]), *self.rows[1:])))

    def model(self, frames: int) -> FastModel | None:
        source = self.inputs[0]
        if isinstance(source, Bendable) and not source.modulations:
            return source.bent_model(self, frames)
        return None


class Bendable(Part):
    """A source with a closed form, whose fast model can span a glide around it."""

    @abstractmethod
    def bent_model(self, glide: Glide, frames: int) -> FastModel: ...


def traced_glide(
    step: float, freqs: Reals, levels: Reals, corners: int
) -> tuple[float, Glide | None]:
    """A track's typical frequency and, given two corners or more, the glide around that."""
    weights = levels / levels.max()
    centre = float(np.exp(np.average(np.log(freqs), weights=weights**2)))
    first, last = np.flatnonzero(weights > 0.06)[[0, -1]]
    if corners < 2 or not last:
        return centre, None
    ratios = freqs[np.arange(last + 1).clip(first)] / centre
    return centre, Glide.of(rows=traced_rows(step, ratios, weights[: last + 1] + 1e-3, corners))


def under(glide: Glide | None, source: Part) -> Part:
    return glide.having(inputs=(source,)) if glide else source


def pitch_to_follow(
    evidence: Evidence, partials: MissingPartials
) -> tuple[float, Callable[[Part], Part]]:
    """The target's own pitch or a second voice's, and what makes a source follow its course."""
    rng, track, voice = evidence.rng, evidence.target.pitch_track, evidence.target.voice
    is_own = rng.random() < 0.85 and track.weights.any()
    if is_own and voice and (voice.pitch.name in evidence.modulators or rng.random() < 0.5):
        return voice.hertz, lambda source: following_voice(evidence, source)
    times, freqs, levels = track if is_own else (partials.times, *partials.partial(rng))
    corners = rng.choice((0, 3, evidence.row_count(3, 8)))
    pitch, glide = traced_glide(float(times[1]), freqs, levels, corners)
    return pitch, lambda source: under(glide, source)
