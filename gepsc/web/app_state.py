"""The state that the page works on. It lives in the server, so that a reload loses nothing."""

import secrets

from gepsc.archive import Archive
from gepsc.archive.exchange import Exchange
from gepsc.archive.exchange.hub_storage import SharedPopulation
from gepsc.archive.exchange.remote_hub_connection import RemoteHub
from gepsc.archive.exchange.upload_validation import UploadValidator
from gepsc.engines.registry import shared_engine
from gepsc.evolving.island_search import warm_up_in_background
from gepsc.search.workers import LocalWorkers
from gepsc.system.files import data_folder
from gepsc.web.matching import Matches
from gepsc.web.persistent_breeding import PersistentBreeding
from gepsc.web.synth_directory import SynthDirectory
from gepsc.web.transcribing import Riffs


class AppState:
    """The archive, generations, matches, riff and exchange of one server.

    With no `exchange` to join, the page shares in this server's own population.
    """

    def __init__(
        self, archive: Archive, exchange: str | None, chosen_engine: str, jobs: int | None
    ) -> None:
        engine = shared_engine(chosen_engine).name
        remote = None if exchange is None else RemoteHub(exchange)
        self.archive, self.engine = archive, engine
        self.workers = LocalWorkers(jobs)
        warm_up_in_background(self.workers, engine)
        self.breeding = PersistentBreeding(data_folder() / "breeding.json", self.workers, engine)
        self.synths = SynthDirectory(archive, self.breeding, engine)
        self.matches = Matches(self.workers, chosen_engine, self.synths.find)
        self.riffs = Riffs(chosen_engine, self.workers.count)
        self.export_progress: dict[str, float] = {}
        """The share that is done of each export in hand, by its synth's ref."""
        self._validator = UploadValidator(engine)
        self.population = SharedPopulation(data_folder() / "population", self._validator)
        self.has_joined = remote is not None
        self.exchange = Exchange(remote or self.population, engine)
        self.guests_link: str | None = None
        self.note_change()

    def note_change(self) -> None:
        """Take a new `revision`, by which every open page learns that it has to look again."""
        self.revision = secrets.token_hex(8)

    def close(self) -> None:
        self.matches.close()
        self.riffs.close()
        self.exchange.close()
        self.workers.close()
        self.breeding.close()
        self._validator.close()
