"""An archive entry: enough about a synth to find it without opening its file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import UTC
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from gepsc.synth import Synth

_MEASURES = ("brightness", "noisiness", "length", "pitch", "loudness", "timbre")


class Entry(NamedTuple):
    """A value that a synth lacks, such as the pitch of a noise, is None."""

    folder: Path
    file: str
    starter: bool
    name: str
    id: str
    tags: Sequence[str]
    rating: int | None
    created: str
    """ISO 8601 in UTC, so that it sorts as text."""
    parents: Sequence[str]
    kind: str | None
    head: int | None
    genes: int | None
    ugens: Sequence[str]
    cpu: float
    sustained: bool
    brightness: float | None
    noisiness: float | None
    length: float | None
    pitch: float | None
    loudness: float | None
    timbre: Sequence[float] | None
    sound_id: str

    @property
    def path(self) -> Path:
        return self.folder / self.file

    def load(self) -> Synth:
        from gepsc.synth import read_synth

        return read_synth(self.path)

    def dump(self) -> dict[str, Any]:
        """As `gepsc repo list --json` gives it."""
        shown = self._asdict() | {"file": str(self.path)}
        del shown["folder"], shown["timbre"], shown["sound_id"]
        return {"name": self.name} | shown


def summary(synth: Synth) -> list[Any]:
    """The fields of an Entry from `name` on, as JSON data."""
    genome = synth.genome or {}
    kind = genome.get("kind")
    return [
        synth.name,
        synth.id,
        list(synth.tags),
        synth.rating,
        synth.created.astimezone(UTC).isoformat(timespec="seconds"),
        list(synth.parents),
        kind if isinstance(kind, str) else None,
        *_head_and_genes(genome),
        sorted({node.ugen for node in synth.graph.nodes}),
        round(synth.cpu, 3),
        synth.graph.sustained,
        *(getattr(synth.features, measure, None) for measure in _MEASURES),
        synth.sound_id,
    ]


def _head_and_genes(genome: Mapping[str, Any]) -> tuple[int | None, int | None]:
    """The longest head and the number of genes, read so that no genome need be understood.

    A layer of parts is stored without its unread codons, so its head is all that it has.
    """
    try:
        heads = [
            len(gene["zones"][0]) if "karva" not in gene else gene["karva"].split().index(".")
            for gene in genome["genes"]
        ]
        return max(heads), len(heads)
    except (LookupError, TypeError, ValueError, AttributeError):
        return None, None
