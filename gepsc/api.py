"""The functions of the Python interface."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gepsc.archive import Archive
from gepsc.archive.synth_references import find_synth
from gepsc.errors import SettingsError
from gepsc.synth import Synth

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from gepsc.fitting.ranges import Only
    from gepsc.fitting.result import Fit
    from gepsc.search.driver import Progress
    from gepsc.transcribing.transcription import Transcription

    _Recording = str | PathLike[str] | ArrayLike


def load(path: str | PathLike[str]) -> Synth:
    """The synth in a JSON file, or else of that name in the archive, or else a run folder's best.

    >>> kick = gepsc.load("kick")
    >>> kick.save("mine.json")
    >>> gepsc.load("mine.json").id == kick.id
    True
    """
    if not isinstance(path, str | PathLike):
        raise SettingsError(f"give a synth's name or the path of its file, not {path!r}")
    return find_synth(path, Archive().entry)


def evolve(
    target: "_Recording | Iterable[str | PathLike[str]] | Mapping[str, _Recording]",
    *,
    seconds: float | None = None,
    generations: int | None = None,
    parents: Sequence[Synth] = (),
    out: str | PathLike[str] | None = None,
    resume: bool = False,
    overwrite: bool = False,
    engine: str = "auto",
    jobs: int | None = None,
    cluster: str | None = None,
    sample_rate: float | None = None,
    on_progress: "Callable[[Progress], object] | None" = None,
    **settings: Any,
) -> Synth:
    """Evolve a synth that sounds like `target`, for 20 s unless told otherwise.

    `target` is a recording's path, or an array with its `sample_rate`, shaped (frames,),
    (frames, channels) or (channels, frames). Of a long one the first 4 s are matched, with a
    warning, unless `start` and `length` choose an excerpt. `settings` are those of a settings
    file, such as `seed=3` or `small=True`. With `out`, that folder gets what `gepsc evolve`
    writes.

    A folder, a list of paths, or a dict of arrays by name makes one instrument, in 40 s. Each
    recording is a key or a velocity layer.

    `on_progress` gets a Progress after each generation, and may raise StopIteration to end the
    search there. Ctrl-C raises KeyboardInterrupt once `out` is written, with the best so far as
    its attribute `best`.

    >>> import numpy as np
    >>> time = np.arange(9600) / 48000
    >>> ping = np.sin(2 * np.pi * 880 * time) * np.exp(-20 * time)
    >>> synth = gepsc.evolve(ping, sample_rate=48000, generations=2)
    >>> round(synth.controls["freq"], -1), len(synth.history)
    (880.0, 2)
    >>> all(alternative.cpu < synth.cpu for alternative in synth.cheaper)
    True
    """
    from gepsc.evolving.run import Run, RunRequest
    from gepsc.listening.decoding.target import as_sources

    parents = list(parents) if isinstance(parents, Iterable) else [parents]
    if not all(isinstance(each, Synth) for each in parents):
        raise SettingsError('parents is a list of synths, such as [gepsc.load("kick")]')
    request = RunRequest(
        targets=as_sources(target, sample_rate),
        settings=settings,
        seconds=seconds,
        generations=generations,
        parents=parents,
        out=None if out is None else Path(out),
        resume=resume,
        overwrite=overwrite,
        engine=engine,
        jobs=jobs,
        cluster=cluster,
    )
    with Run(request) as run:
        if run.target.is_cut and run.settings.length is None:
            excerpt = replace(run.target, remarks=())
            warnings.warn(excerpt.notice("start= and length="), stacklevel=2)
        for remark in run.target.remarks[1:]:  # the first only lists the zones
            warnings.warn(remark, stacklevel=2)
        best, interrupted = run.execute(on_progress or (lambda progress: None))
    if interrupted:
        raise _interrupt(best, best.scores["score"])
    return best


def fit(
    synth: str | PathLike[str] | Synth,
    target: "_Recording",
    *,
    only: "Only" = None,
    synthdef: str | None = None,
    seconds: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    start: float | None = None,
    length: float | None = None,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    engine: str = "auto",
    jobs: int | None = None,
    sample_rate: float | None = None,
    on_progress: "Callable[[Progress], object] | None" = None,
) -> "Fit":
    """Find the settings at which `synth` sounds most like `target`, in 10 s unless told otherwise.

    `synth` is a .scd or .scsyndef file, a name in the archive or a Synth. `synthdef` chooses one of
    a file's SynthDefs. `only` says which controls move, and within what: `["cutoff", "rq=0.05:1"]`
    or `{"cutoff": None, "rq": (0.05, 1)}`. The rest is as for `evolve`, and so is Ctrl-C.

    >>> recording = gepsc.load("pluck").render(0.3, freq=330)
    >>> found = gepsc.fit("pluck", recording, sample_rate=44100, only=["freq"], generations=1)
    >>> round(found.controls["freq"])
    330
    """
    from gepsc.fitting.given_synth import synthdef_file
    from gepsc.fitting.run import FitRequest, FitRun
    from gepsc.listening.decoding.target import as_source

    run = FitRun(
        FitRequest(
            synth=synth if isinstance(synth, Synth) else synthdef_file(synth) or load(synth),
            target=as_source(target, sample_rate),
            only=only,
            synthdef=synthdef,
            seconds=seconds,
            generations=generations,
            seed=seed,
            start=start,
            length=length,
            out=None if out is None else Path(out),
            overwrite=overwrite,
            engine=engine,
            jobs=jobs,
        )
    )
    if run.target.is_cut and length is None:
        warnings.warn(run.target.notice("start= and length="), stacklevel=2)
    found, interrupted = run.execute(on_progress or (lambda progress: None))
    if interrupted:
        raise _interrupt(found, found.score)
    return found


def transcribe(
    recording: "_Recording",
    *,
    seconds: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    start: float | None = None,
    length: float | None = None,
    bpm: float | None = None,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    engine: str = "auto",
    jobs: int | None = None,
    sample_rate: float | None = None,
    on_progress: Callable[[float, str], object] | None = None,
) -> "Transcription":
    """Find the synths and the notes of a riff, in 30 s for a short one unless told otherwise.

    With `out`, that folder gets what `gepsc transcribe` writes. `on_progress` gets the share that
    is done, and some words for what is being done. The rest is as for `evolve`, and so is Ctrl-C.

    >>> import numpy as np
    >>> notes = [gepsc.load("pluck").render(0.5, freq=hertz) for hertz in (220, 262, 330, 262)]
    >>> riff = gepsc.transcribe(np.concatenate(notes), sample_rate=44100, seconds=1)
    >>> riff.tempo, [note.key for note in riff.notes["lead"]]
    (120.0, [57, 60, 64, 60])
    """
    from gepsc.listening.decoding.target import as_source
    from gepsc.search.driver import checked_budget
    from gepsc.transcribing import folder
    from gepsc.transcribing.excerpt import read_excerpt
    from gepsc.transcribing.transcriber import Transcriber

    excerpt = read_excerpt(as_source(recording, sample_rate), start, length).at_tempo(bpm)
    transcriber = Transcriber(excerpt, checked_budget(seconds, generations), seed, engine)
    if out is not None:
        folder.prepare(Path(out), overwrite)
    if excerpt.notice and length is None:
        warnings.warn(f"{excerpt.notice}; choose another with start= and length=", stacklevel=2)
    made = transcriber.run(jobs, report=on_progress or (lambda done, doing: None))
    if out is not None:
        made = folder.write_transcription(made, Path(out))
    if transcriber.is_interrupted:
        raise _interrupt(made, made.score)
    return made


def _interrupt(best: object, score: float) -> KeyboardInterrupt:
    # Not a subclass: only this very class tells a shell that its loop should end too.
    interrupt = KeyboardInterrupt()
    interrupt.best = best  # type: ignore[attr-defined]
    interrupt.add_note(f"The best so far, which scores {score}, is its `best`.")
    return interrupt
