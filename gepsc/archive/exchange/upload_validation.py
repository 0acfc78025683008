"""Upload validation: the checks on a stranger's synth before anybody hears it."""

import json
import re
import threading
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from gepsc.archive.exchange.protocol import MAX_SYNTH_BYTES, pack
from gepsc.archive.name_normalising import tidied
from gepsc.errors import FormatError, GraphError
from gepsc.graph import BLOCK, SAMPLE_RATE, Graph
from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.note_ending import note_length
from gepsc.graph.output_stage import playable
from gepsc.synth import Synth, parse_synth

if TYPE_CHECKING:
    from gepsc.engines.protocol import Engine

MAX_UGENS = 512
MAX_CPU = 10.0
MAX_SECONDS = 32.0
MAX_DELAY_SECONDS = 8.0
MAX_NAME = 64
_MAX_PARENTS = 8
_NEAR_THE_LIMIT = 0.65  # full scale, panned to the middle, is 0.707
_ALIKE = 0.15  # a mel distance. Chaos takes another course after the least change in rounding.
_ID = re.compile(r"[0-9a-f]{16}")


def check_limits(synth: Synth) -> None:
    """Raise FormatError if an exchange would refuse `synth` without playing it."""
    voice = synth.graph

    def within(what: str, amount: float, limit: float) -> None:
        if amount > limit:
            raise FormatError(
                f"{shared_name(synth.name)} has {amount:.4g} {what}, and an exchange takes up to "
                f"{limit:g}; share a smaller synth"
            )

    within("UGens", len(voice.nodes), MAX_UGENS)
    within("seconds of sound", _seconds(voice), MAX_SECONDS)
    within("seconds of delay lines", _delay_seconds(voice), MAX_DELAY_SECONDS)
    within("kB of JSON", len(pack(synth)) / 2**10, MAX_SYNTH_BYTES / 2**10)
    try:
        within("percent of CPU load", synth.cpu, MAX_CPU)
    except GraphError as error:
        raise FormatError(f"{shared_name(synth.name)} cannot be played: {error}") from None


def _seconds(voice: Graph) -> float:
    stretch = voice.control("stretch")
    stated = (voice.seconds + voice.release) * max(1.0, abs(stretch.default) if stretch else 1.0)
    return max(stated, sum(note_length(voice, {})))


def _delay_seconds(voice: Graph) -> float:
    return sum(
        source
        for node in voice.nodes
        for wanted, source in zip(CATALOGUE[node.ugen].inputs, node.inputs, strict=False)
        if wanted.name == "maxdelaytime" and isinstance(source, float)
    )


def shared_name(name: str) -> str:
    """A synth's name as an exchange keeps it."""
    return tidied(name)[:MAX_NAME].strip() or "unnamed"


def _sanitised(voice: Graph) -> Graph:
    """With plain text for labels, and a gain of 0, which has `build_from_voice` measure it."""
    return replace(
        voice,
        nodes=tuple(node._replace(label=tidied(node.label)) for node in voice.nodes),
        controls=tuple(each._replace(meaning=tidied(each.meaning)) for each in voice.controls),
        gain=0.0,
    )


def _plays_gently(voice: Graph, engine: "Engine") -> bool:
    """Whether the whole note, as a server would play it, keeps clear of the safety stage's limit.

    The gain was measured before the release, which can hide a blast.
    """
    from gepsc.engines.protocol import RenderRequest

    request = RenderRequest(playable(voice), release_at=voice.seconds if voice.sustained else None)
    sound = engine.render([request], round(_seconds(voice) * SAMPLE_RATE) + BLOCK, 2)
    return bool((abs(sound) < _NEAR_THE_LIMIT).mean() > 0.995)  # NaN is not below it


def _true_genome(synth: Synth, engine: "Engine") -> dict[str, Any] | None:
    """The synth's genome if it develops into the synth's sound. Offspring come from the genome.

    One of an earlier version is converted when it is read, and then gives other UGens.
    """
    from gepsc.genomes.registry import load_genome

    try:
        grown = replace(load_genome(synth.genome, synth.name).develop(), gain=synth.graph.gain)
        check_limits(replace(synth, graph=grown))
    except Exception:  # whatever a stranger's genome does, the graph can be played without it
        return None
    is_same = Synth(synth.name, grown).sound_id == synth.sound_id
    is_true = is_same or _sound_alike(synth.graph, grown, engine)
    return dict(synth.genome or {}) if is_true else None


def _sound_alike(voice: Graph, other: Graph, engine: "Engine") -> bool:
    """Whether two voices last as long, and differ little more than two playings of the first."""
    from gepsc.engines.protocol import RenderRequest
    from gepsc.listening.sample_utilities import is_sound
    from gepsc.listening.scorers.mel_distance import MelScorer

    if len({(each.seconds, each.release, each.sustained) for each in (voice, other)}) > 1:
        return False
    requests = [RenderRequest(voice, 1), RenderRequest(voice, 2), RenderRequest(other, 1)]
    first, again, theirs = engine.render(requests, round(voice.seconds * SAMPLE_RATE) + BLOCK)[:, 0]
    if not is_sound(first):
        return False
    scorer = MelScorer(first)
    return scorer.distance(theirs) < _ALIKE + 1.5 * scorer.distance(again)


class UploadValidator:
    """A validator with its own engine, so that a synth that hangs it holds up nobody else."""

    def __init__(self, engine: str = "auto") -> None:
        self._engine_name = engine
        self._engine: Engine | None = None
        self._turn = threading.Lock()

    def admit(self, data: Any) -> Synth:
        """The synth in `data`, levelled and described afresh. Raises FormatError to refuse it."""
        from gepsc.engines.registry import open_engine
        from gepsc.finishing.synth_building import build_from_voice

        try:
            size = len(json.dumps(data, separators=(",", ":")))
        except RecursionError:
            raise FormatError("the received synth is nested too deeply") from None
        if size > MAX_SYNTH_BYTES:
            raise FormatError(f"the received synth is larger than {MAX_SYNTH_BYTES // 2**10} kB")
        claimed = parse_synth(data, "the received synth")
        check_limits(claimed)
        name = shared_name(claimed.name)
        with self._turn:
            self._engine = self._engine or open_engine(self._engine_name)
            built = build_from_voice(
                _sanitised(claimed.graph),
                self._engine,
                name,
                genome=_true_genome(claimed, self._engine),
                parents=tuple(filter(_ID.fullmatch, claimed.parents))[:_MAX_PARENTS],
            )
            if built is None:
                raise FormatError(f"{name} makes no valid sound; share a synth that can be heard")
            if not _plays_gently(built.synth.graph, self._engine):
                raise FormatError(f"{name} overloads the safety stage; share a steadier synth")
        return built.synth

    def close(self) -> None:
        with self._turn:
            if self._engine:
                self._engine.close()
                self._engine = None
