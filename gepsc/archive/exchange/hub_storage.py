"""The shared population that a server keeps for others: a folder of synths."""

import random
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from gepsc.archive.exchange.protocol import MAX_SYNTH_BYTES, UnavailableError, pack
from gepsc.archive.exchange.upload_validation import UploadValidator
from gepsc.errors import GepscError
from gepsc.system.files import parse_json, read_text, write_atomically
from gepsc.system.text_decoding import decode_text

MAX_POPULATION = 5000


class SharedPopulation:
    """A Hub in a folder. When full it takes no more, so that no guest pushes out the others."""

    name = "this server"

    def __init__(self, folder: Path, validator: UploadValidator) -> None:
        self._folder, self._validator = folder, validator

    def _files(self) -> list[Path]:
        return list(self._folder.glob("*.json"))

    def __len__(self) -> int:
        return len(self._files())

    def submit(self, packed: bytes) -> str:
        if len(self) >= MAX_POPULATION:
            raise UnavailableError(
                f"the exchange is full with {MAX_POPULATION} synths; its host can delete some"
            )
        synth = self._validator.admit(parse_json(decode_text(packed).text, "the received synth"))
        path = self._folder / f"{synth.id}.json"
        if not path.exists():  # the first to share a sound names it
            write_atomically(path, pack(synth))
        return synth.id

    def sample(self, count: int, skip: Collection[str], only: str | None = None) -> list[Any]:
        files = [f for f in self._files() if f.stem not in skip and only in (None, f.stem)]
        found = []
        for path in random.sample(files, min(count, len(files))):
            with suppress(GepscError):  # deleted or damaged by hand
                found.append(parse_json(read_text(path, MAX_SYNTH_BYTES), path.name))
        return found
