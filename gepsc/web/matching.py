"""The page's matches: the search toward a dropped sound, and the results of earlier ones."""

import secrets
import threading
from dataclasses import replace
from typing import Literal

from pydantic import Field

from gepsc.errors import SettingsError
from gepsc.evolving.island_search import TargetSearch
from gepsc.genomes.registry import setting_for_kind
from gepsc.record_validation import Record
from gepsc.search.background_thread import BackgroundSearch
from gepsc.search.workers import Workers
from gepsc.settings import make_settings, with_population_for
from gepsc.synth import Synth
from gepsc.web.dropped_files import DroppedFiles
from gepsc.web.media import LONGEST_AUDITION, levelled

Kind = Literal["match", "paper", "circuit", "grid"]
_KEPT_RESULTS = 8


class MatchOptions(Record):
    """The fields of the Match view's form."""

    seconds: float = Field(gt=0, le=600)
    kind: Kind = "match"
    sustain: bool = False
    small: bool = False
    start: float | None = Field(None, ge=0, le=1e6)
    length: float | None = Field(None, ge=0.01, le=LONGEST_AUDITION)


class Match:
    """A target with its search, which is idle until it is extended."""

    def __init__(
        self, files: DroppedFiles, options: MatchOptions, workers: Workers, engine: str
    ) -> None:
        target = files.target(options.start, options.length)
        if options.kind != "match" and (options.small or target.recordings):
            what = "Small needs" if options.small else "Several files need"
            raise SettingsError(f"{what} the genome Layers; choose that under Genome")
        if options.small and target.recordings:
            raise SettingsError("Small has no room for several files; drop one, or turn it off")
        chosen = options.model_dump(exclude={"seconds", "kind"}) | setting_for_kind(options.kind)
        settings = make_settings(chosen | {"seed": secrets.randbelow(10**6)})
        settings = with_population_for(workers.count, settings, {})
        self.id = secrets.token_hex(8)
        self.files, self.options, self.target = files, options, target
        self.clip = levelled(target.sound)
        self.notice = target.notice("Start and Length", "" if options.sustain else "Sustain")
        self.best: Synth | None = None
        self._name: str | None = None
        self._sound_ids: set[str] = set()
        search = TargetSearch(target, settings, workers, engine)
        self.search = BackgroundSearch(search, on_best=self._note_best, previews=True)

    def pass_on_name(self, synth: Synth) -> None:
        """If `synth` is or was this match's best, the better ones that follow take its name."""
        if synth.sound_id in self._sound_ids:
            self._name = synth.name

    def _note_best(self, synth: Synth) -> None:
        self._sound_ids.add(synth.sound_id)
        self.best = replace(synth, name=self._name or synth.name)


class Matches:
    """The one match that can run, and the results of those before it."""

    def __init__(self, workers: Workers, engine: str) -> None:
        self._workers, self._engine = workers, engine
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
        match = Match(files, options, self._workers, self._engine)
        with self._turn:
            if last := self.current:
                last.search.close()
                if last.files is not files:
                    last.files.close()
                if last.best:
                    self.earlier = [(last.id, last.best), *self.earlier][:_KEPT_RESULTS]
            match.search.extend(options.seconds)
            self.current = match

    def close(self) -> None:
        """End the search at once, by closing the workers if it has begun."""
        if self.current:
            self.current.search.close(self._workers.close)
            self.current.files.close()
