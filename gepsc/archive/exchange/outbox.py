"""Submissions that wait for the exchange: a folder of ordinary synth files."""

import hashlib
from contextlib import suppress
from pathlib import Path

from gepsc.archive.exchange.protocol import MAX_SYNTH_BYTES, pack
from gepsc.errors import GepscError, StorageError
from gepsc.synth import Synth
from gepsc.system.files import data_folder, move, parse_json, read_text, write_atomically

MAX_WAITING = 500


class Outbox:
    """The submissions for one exchange, so that a synth goes only where it was sent."""

    def __init__(self, exchange: str) -> None:
        key = hashlib.sha256(exchange.encode()).hexdigest()[:12]
        self._folder = data_folder() / "outbox" / key

    def add(self, synth: Synth) -> None:
        if len(self.files()) >= MAX_WAITING:
            raise StorageError(
                f"{MAX_WAITING} synths are waiting in {self._folder}; "
                "wait for the exchange to come back, or delete some"
            )
        write_atomically(self._folder / f"{synth.id}.json", pack(synth))

    def files(self) -> list[Path]:
        """Oldest first."""
        ages = {}
        for path in self._folder.glob("*.json"):
            with suppress(OSError):  # another gepsc has just sent it
                ages[path] = path.stat().st_mtime_ns
        return sorted(ages, key=ages.__getitem__)

    def names(self) -> list[str]:
        return [name_in(path) for path in self.files()]

    def set_aside(self, path: Path) -> Path:
        """Keep a synth that the exchange refused, since this may be the only copy."""
        kept = self._folder / "refused" / path.name
        kept.parent.mkdir(exist_ok=True)
        return move(path, kept)


def name_in(path: Path) -> str:
    try:
        return str(parse_json(read_text(path, MAX_SYNTH_BYTES), path.name)["name"])
    except (GepscError, KeyError, TypeError):
        return path.stem
