"""The page's matches: the search toward a dropped sound, and the results of earlier ones."""

import secrets
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

from pydantic import Field

from gepsc.archive.importing import synth_name
from gepsc.errors import SettingsError
from gepsc.evolving.island_search import TargetSearch
from gepsc.fitting.given_synth import SynthDefFile, given_synth
from gepsc.fitting.result import Fit
from gepsc.fitting.run import FitRequest, FitRun
from gepsc.fitting.strategy import FitSearch
from gepsc.genomes.registry import setting_for_kind
from gepsc.listening.decoding.target import Target
from gepsc.record_validation import Record
from gepsc.search.background_thread import BackgroundSearch, SynthSearch
from gepsc.search.workers import Workers
from gepsc.settings import make_settings, with_population_for
from gepsc.synth import Synth
from gepsc.web.dropped_files import DroppedFiles
from gepsc.web.media import LONGEST_AUDITION, levelled

Kind = Literal["match", "paper", "circuit", "grid"]
_KEPT_RESULTS = 8
_OFFERED_SYNTHDEFS = 500
_DROPPED = "synthdef-"


class MatchOptions(Record):
    """The fields of the Match view's form."""

    seconds: float = Field(gt=0, le=600)
    kind: Kind = "match"
    sustain: bool = False
    small: bool = False
    start: float | None = Field(None, ge=0, le=1e6)
    length: float | None = Field(None, ge=0.01, le=LONGEST_AUDITION)
    fit: str | None = Field(None, max_length=100)
    """To fit in place of evolving: the ref of a synth, or of a SynthDef that was dropped."""
    only: str | None = Field(None, max_length=2000)


class SynthToFit(NamedTuple):
    """A synth, or a file with the name of one of its SynthDefs."""

    source: Synth | SynthDefFile
    synthdef: str | None = None


class Match:
    """A target with its search, which is idle until it is extended."""

    def __init__(
        self, files: DroppedFiles, options: MatchOptions, target: Target, search: SynthSearch
    ) -> None:
        self.id = secrets.token_hex(8)
        self.files, self.options, self.target = files, options, target
        self.clip = levelled(target.sound)
        suggested = "" if options.sustain or options.fit else "Sustain"
        self.notice = target.notice("Start and Length", suggested)
        self._fitting = search if isinstance(search, FitSearch) else None
        self.best: Synth | None = None
        self.fit: Fit | None = None
        """The values and lines of `best`, if this is a fit."""
        self._name: str | None = None
        self._sound_ids: set[str] = set()
        self.search = BackgroundSearch(search, on_best=self._note_best, previews=True)

    def pass_on_name(self, synth: Synth) -> None:
        """If `synth` is or was this match's best, the better ones that follow take its name."""
        if synth.sound_id in self._sound_ids:
            self._name = synth.name

    def _note_best(self, synth: Synth) -> None:
        self._sound_ids.add(synth.sound_id)
        self.fit = self._fitting.latest if self._fitting else None
        self.best = replace(synth, name=self._name or synth.name)


class Matches:
    """The one match that can run, and the results of those before it."""

    def __init__(self, workers: Workers, engine: str, find: Callable[[str], Synth]) -> None:
        self._workers, self._engine, self._find = workers, engine, find
        self._dropped: dict[str, SynthToFit] = {}
        """The SynthDefs of the file that was dropped last, by ref."""
        self.current: Match | None = None
        self.earlier: list[tuple[str, Synth]] = []
        """The id and the best synth of each earlier match, newest first."""
        self._turn = threading.Lock()

    def named(self, match_id: str | None) -> Match:
        """The current match, if that is the one which the page shows as `match_id`."""
        if self.current is None:
            raise SettingsError("nothing is being matched; drop in a sound file")
        if match_id not in (None, self.current.id):
            raise SettingsError(f"another match, of {self.current.target.name}, has begun since")
        return self.current

    def begin(self, files: DroppedFiles, options: MatchOptions) -> None:
        """Replace the current match, which goes on if the new one cannot begin."""
        target = files.target(options.start, options.length)
        search = self._fit(options, target) if options.fit else self._evolution(options, target)
        match = Match(files, options, target, search)
        with self._turn:
            if last := self.current:
                last.search.close()
                if last.files is not files:
                    last.files.close()
                if last.best:
                    self.earlier = [(last.id, last.best), *self.earlier][:_KEPT_RESULTS]
            match.search.extend(options.seconds)
            self.current = match

    def offer_synthdefs(self, file: SynthDefFile) -> dict[str, str]:
        """Keep a dropped file, and return the name of each of its SynthDefs by a new ref."""
        names = list(file.definitions())[:_OFFERED_SYNTHDEFS]
        if len(names) == 1:  # so that a refusal comes now, and not only with the recording
            given_synth(file, None, self._engine)
        offered = {f"{_DROPPED}{secrets.token_hex(8)}": name for name in names}
        self._dropped = {ref: SynthToFit(file, name) for ref, name in offered.items()}
        return {ref: synth_name(name) for ref, name in offered.items()}

    def _evolution(self, options: MatchOptions, target: Target) -> TargetSearch:
        if options.kind != "match" and (options.small or target.recordings):
            what = "Small needs" if options.small else "Several files need"
            raise SettingsError(f"{what} the genome Layers; choose that under Genome")
        if options.small and target.recordings:
            raise SettingsError("Small has no room for several files; drop one, or turn it off")
        chosen = options.model_dump(exclude={"seconds", "kind", "fit", "only"})
        chosen |= setting_for_kind(options.kind)
        settings = make_settings(chosen | {"seed": secrets.randbelow(10**6)})
        settings = with_population_for(self._workers.count, settings, {})
        return TargetSearch(target, settings, self._workers, self._engine)

    def _fit(self, options: MatchOptions, target: Target) -> FitSearch:
        if target.recordings:
            raise SettingsError("a fit takes one recording; drop in only one")
        ref = options.fit or ""
        chosen = self._dropped.get(ref) if ref.startswith(_DROPPED) else SynthToFit(self._find(ref))
        if chosen is None:
            raise SettingsError("that SynthDef is no longer here; drop its file in again")
        request = FitRequest(
            synth=chosen.source,
            synthdef=chosen.synthdef,
            target=target,
            only=(options.only or "").strip() or None,
            seed=secrets.randbelow(10**6),
            engine=self._engine,
        )
        return FitRun(request).search(self._workers)

    def close(self) -> None:
        """End the search at once, by closing the workers if it has begun."""
        if self.current:
            self.current.search.close(self._workers.close)
            self.current.files.close()
