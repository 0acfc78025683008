"""Turns a search's genome into an instrument, and scores what that instrument really plays."""

from dataclasses import replace
from statistics import fmean

from gepsc.engines.protocol import RenderRequest
from gepsc.finishing.instrument import as_instrument
from gepsc.finishing.synth_building import build_synths
from gepsc.genomes.protocol import Genome
from gepsc.graph.output_stage import audible
from gepsc.search.context import SearchContext, evaluator_for
from gepsc.synth import Synth

# Above every seed that a search uses, so that lucky noise cannot flatter the score.
_REPLAY_SEEDS = tuple(2**24 + 2 * step for step in range(1, 5))


def finish(context: SearchContext, genome: Genome) -> Synth | None:
    evaluator = evaluator_for(context)
    genome = as_instrument(genome, evaluator.engine, context.settings.max_ugens)
    settings = context.settings.model_dump(mode="json") | {"target": context.target.name}
    (built,) = build_synths([genome], evaluator.engine, context.target.name, settings=settings)
    if built is None:
        return None
    heard = audible(built.synth.graph)
    replays = evaluator.engine.render(
        [RenderRequest(heard, seed) for seed in _REPLAY_SEEDS], evaluator.frames
    )
    score = fmean(evaluator.scorer.score(sound[0]) for sound in replays)
    scores = {"score": round(score, 4), "distance": round(1 - score / evaluator.scorer.perfect, 4)}
    return replace(built.synth, scores=scores)
