"""The fallback that saves a search's results in a folder when the archive cannot be written."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from gepsc.archive.archive import Archive
from gepsc.archive.name_normalising import file_stem
from gepsc.errors import StorageError
from gepsc.synth import Synth
from gepsc.system.files import unused


def add_or_rescue(archive: Archive, synths: Sequence[Synth]) -> list[Synth]:
    """As `add_all`, but if that fails, its error says where the synths were put instead."""
    try:
        return archive.add_all(synths)
    except StorageError as error:
        for place in (Path.cwd(), Path(tempfile.gettempdir())):
            folder = unused(place / "gepsc-rescued")
            try:
                for synth in synths:
                    synth.save(folder / f"{file_stem(synth.name, synth.id)}.json")
            except StorageError:
                shutil.rmtree(folder, ignore_errors=True)
                continue
            message = f"{error}. The synths are in {folder}, for `gepsc repo add`"
            raise StorageError(message) from error
        raise
