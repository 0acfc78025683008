"""Offline scores: timed OSC messages for a non-real-time scsynth."""

from collections.abc import Sequence
from functools import cache

from gepsc.engines.osc_encoding import Message, encode_bundle, with_length
from gepsc.engines.protocol import Audio, RenderRequest
from gepsc.graph import BLOCK, SAMPLE_RATE, Builder, Control, Graph, Node, Rate
from gepsc.graph.forms.scgf import to_scgf

NrtScore = list[tuple[float, list[Message]]]
"""Messages at times in seconds, in order. The render ends at the last."""

_TAIL = 1
_NODE = 1000
# What a request sounds like if the server refused its SynthDef: it plays this constant instead.
_REFUSED = -(2.0**100)


def encode_score(nrt_score: NrtScore) -> bytes:
    """The contents of the command file that `scsynth -N` reads."""
    bundles = (encode_bundle(round(seconds * 2**32), messages) for seconds, messages in nrt_score)
    return b"".join(map(with_length, bundles))


@cache
def _seeder() -> bytes:
    reseed = Node("RandSeed", Rate.CONTROL, (1.0, "seed"))
    return to_scgf(Graph((reseed,), (Control("seed", 0.0),), ()), "seeder")


def _reseed(seed: int) -> Message:
    return ("/s_new", "seeder", _NODE - 1, _TAIL, 0, "seed", float(seed))


def seeding(seed: int) -> list[Message]:
    """Messages that fix the noise of all synths that follow them."""
    return [("/d_recv", _seeder()), _reseed(seed % 2**24)]  # a control is exact up to there


@cache
def _stand_in() -> bytes:
    return to_scgf(Builder().build(_REFUSED), "request")


def _slot(frames: int) -> int:
    return -(-frames // BLOCK) * BLOCK


def _during(frame: int) -> float:
    # The middle of the frame's block, so that rounding cannot move a message to a neighbour.
    return (frame // BLOCK + 0.5) * BLOCK / SAMPLE_RATE


def in_turn(requests: Sequence[RenderRequest], frames: int) -> NrtScore:
    """A score that plays each request alone, one after another."""
    nrt_score: NrtScore = [(0.0, [("/d_recv", _seeder())])]
    slot = _slot(frames)
    for index, request in enumerate(requests):
        settings = [x for name, value in request.controls.items() for x in (name, float(value))]
        begin: list[Message] = [("/g_freeAll", 0)]
        if not index or request.graph is not requests[index - 1].graph:
            begin += [("/d_recv", _stand_in()), ("/d_recv", to_scgf(request.graph, "request"))]
        begin += [_reseed(request.seed), ("/s_new", "request", _NODE, _TAIL, 0, *settings)]
        nrt_score.append((_during(index * slot), begin))
        if request.release_at is not None and request.release_at * SAMPLE_RATE < frames:
            release = index * slot + round(request.release_at * SAMPLE_RATE)
            nrt_score.append((_during(release), [("/n_set", _NODE, "gate", 0.0)]))
    nrt_score.append((_during(len(requests) * slot), [("/g_freeAll", 0)]))
    return nrt_score


def split(recording: Audio, requests: int, frames: int) -> Audio:
    """The (frames, channels) recording of an `in_turn` score, as (requests, channels, frames)."""
    slot = _slot(frames)
    sounds = (
        recording[: requests * slot].reshape(requests, slot, -1).transpose(0, 2, 1)[..., :frames]
    )
    sounds[sounds[:, 0, 0] == _REFUSED] = float("nan")
    return sounds
