"""The kit of a folder of one-shots: a synth for each file, and a set that plays them in turn."""

import math
import re
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from statistics import fmean

from gepsc.errors import TargetError
from gepsc.evolving.run import Run, RunRequest
from gepsc.evolving.separate_runs import request_for_each
from gepsc.graph.lowering import synthdef_name
from gepsc.search.driver import Progress
from gepsc.search.workers import LocalWorkers
from gepsc.transcribing.transcription import Player, Transcription

MAX_DRUMS = 64
"""Each drum is a player, and a set can have no more of those."""
_TEMPO, _METER = 120.0, 4
_LONGEST_NAME = 24  # which leaves a SynthDef's name room for a number


def kit_of_one_shots(
    request: RunRequest, report: Callable[[float, str], object], remark: Callable[[str], None]
) -> Transcription:
    """The kit with a drum for each recording of the request.

    `report` is told the share that is done, and `remark` of each file that is not heard whole.
    """
    requests = request_for_each(request)
    if len(requests) > MAX_DRUMS:
        raise TargetError(f"a kit has at most {MAX_DRUMS} drums, not {len(requests)}")
    runs = [Run(each) for each in requests]
    bars = math.ceil(len(runs) / _METER)
    drums: list[Player] = []

    def watch(now: Progress) -> None:
        report((len(drums) + now.done) / len(runs), f"synth {len(drums) + 1} of {len(runs)}")

    with closing(LocalWorkers(request.jobs)) as workers:
        for beat, run in enumerate(runs):
            if run.target.is_cut:
                remark(f"{run.target.name}: {run.target.notice()}")
            best, interrupted = run.execute(watch, workers)
            if interrupted:
                raise KeyboardInterrupt
            name = synthdef_name(synthdef_name(best.name)[:_LONGEST_NAME])
            rhythm = ("." * beat + "x").ljust(bars * _METER, ".")
            drum = replace(best, name=name, tags=("drum", "kit"))
            drums.append(Player(drum, rhythm, {"step": 1}))
    score = round(fmean(drum.synth.scores["score"] for drum in drums), 4)
    # The stem that names such as break_kick share.
    found = re.fullmatch(r"(.+?)_[a-z]+\d*(_\d+)?", drums[0].synth.name)
    group = found[1] if found else "kit"
    return Transcription(group, tuple(drums), _TEMPO, _METER, bars, score=score, group=group)
