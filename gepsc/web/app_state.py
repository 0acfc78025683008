"""The state that the page works on. It lives in the server, so that a reload loses nothing."""

import re
import threading
from collections import OrderedDict
from dataclasses import replace
from typing import Any

from gepsc.archive import Archive
from gepsc.archive.exchange import Exchange
from gepsc.archive.exchange.hub_storage import SharedPopulation
from gepsc.archive.exchange.remote_hub_connection import RemoteHub
from gepsc.archive.exchange.upload_validation import UploadValidator
from gepsc.archive.name_normalising import checked_label
from gepsc.errors import GepscError, SettingsError
from gepsc.listening.decoding.target import Target
from gepsc.search.island_search import warm_up_in_background
from gepsc.search.workers import LocalWorkers
from gepsc.settings import Settings, with_population_for
from gepsc.synth import Synth
from gepsc.system.files import data_folder
from gepsc.web.matching import Match
from gepsc.web.media import Clip, audition
from gepsc.web.persistent_breeding import PersistentBreeding

_KEPT_IMMIGRANTS = 200
_KEPT_MATCHES = 8
_REF = re.compile(r"(bred|parent)-(\d{1,16})-(\d{1,2})|(archive|match|immigrant)-([0-9a-f]{16})")


class GoneError(GepscError):
    """The page asked for a synth that is no longer here."""

    def __init__(self) -> None:
        super().__init__("that synth is no longer here; choose another")


class AppState:
    """The page names a synth by a *ref*, which says where it is.

    These are `bred-GENERATION-PLACE`, `parent-GENERATION-PLACE`, `archive-ID`, `match-ID` and
    `immigrant-ID`. With no `exchange` to join, the page shares in this server's own population.
    """

    def __init__(
        self, archive: Archive, exchange: str | None, engine: str, jobs: int | None
    ) -> None:
        remote = None if exchange is None else RemoteHub(exchange)
        self.archive, self.engine = archive, engine
        self.workers = LocalWorkers(jobs)
        warm_up_in_background(self.workers, engine)
        self.breeding = PersistentBreeding(data_folder() / "breeding.json", self.workers, engine)
        self.match: Match | None = None
        self.earlier_matches: list[Synth] = []
        """Newest first."""
        self.export_progress: dict[str, float] = {}
        """The share that is done of each export in hand, by its synth's ref."""
        self._matching = threading.Lock()
        self._validator = UploadValidator(engine)
        self.population = SharedPopulation(data_folder() / "population", self._validator)
        self.has_joined = remote is not None
        self.exchange = Exchange(remote or self.population, engine)
        self.guests_link: str | None = None
        # An immigrant that has left the pool may still be the one that the listener has chosen.
        self._immigrants: OrderedDict[str, Synth] = OrderedDict()

    def immigrants(self) -> tuple[Synth, ...]:
        pool = self.exchange.immigrants
        for synth in pool:
            self._immigrants.setdefault(synth.id, synth)
        for stale in list(self._immigrants)[:-_KEPT_IMMIGRANTS]:
            self._immigrants.pop(stale, None)
        return pool

    def begin_match(self, target: Target, settings: Settings, seconds: float) -> None:
        with self._matching:
            if self.match:
                self.match.search.close()
                if best := self.match.search.best:
                    self.earlier_matches = [best, *self.earlier_matches][:_KEPT_MATCHES]
            settings = with_population_for(self.workers.count, settings, {}, seconds)
            match = Match(target, settings, self.engine, self.workers)
            match.search.extend(seconds)
            self.match = match

    def find(self, ref: str) -> Synth:
        place, key = _parse(ref)
        try:
            if place == "archive":
                return self.archive.find(key)
            if place == "immigrant":
                return self._immigrants[key]
            if place == "match":
                shown = self.match and self.match.shown.get(key)
                return shown or {synth.id: synth for synth in self.earlier_matches}[key]
            number, at = _position(key)
            generation = self.breeding.session.generation(number)
            return generation.parents[at] if place == "parent" else generation.candidates[at].synth
        except (LookupError, SettingsError):
            raise GoneError from None

    def clip(self, ref: str) -> Clip:
        synth, (place, key) = self.find(ref), _parse(ref)
        if place == "bred":
            number, at = _position(key)
            return Clip(self.breeding.session.generation(number).candidates[at].sound)
        return audition(synth.graph, self.engine)

    def finished(self, ref: str, name: str | None = None) -> Synth:
        """The synth as it leaves the page: named, and if it was bred here, with its macros."""
        synth, (place, key) = self.find(ref), _parse(ref)
        name = checked_label(name, "name") if name else synth.name
        if place == "bred":
            return self.breeding.keep(*_position(key), name)
        return replace(synth, name=name)

    def close(self) -> None:
        if self.match:
            self.match.search.close(self.workers.close)
        self.exchange.close()
        self.workers.close()
        self.breeding.close()
        self._validator.close()


def _parse(ref: str) -> tuple[str, str]:
    if not _REF.fullmatch(ref):
        raise GoneError
    place, _, key = ref.partition("-")
    return place, key


def _position(key: str) -> tuple[int, int]:
    number, at = key.split("-")
    return int(number), int(at)


def card(ref: str, synth: Synth) -> dict[str, Any]:
    """What the page needs to list a synth."""
    return {"ref": ref, "id": synth.id, "name": synth.name}
