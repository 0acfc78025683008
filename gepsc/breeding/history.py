"""The history of a breeding session, and its stored form."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from pydantic import Field

from gepsc.errors import SettingsError
from gepsc.offspring.mating import lineage
from gepsc.record_validation import Record, blaming
from gepsc.settings import Share
from gepsc.synth import Label, Synth, dump_synth, parse_synth
from gepsc.system.files import check_format

FORMAT, VERSION = "gepsc-breeding", 1
GENERATION_SIZE = 25
KEPT_GENERATIONS = 12
_MAX_ANCESTORS = 200


class GenerationRecord(NamedTuple):
    """A generation without its sounds, which can be played again."""

    kind: str
    synths: tuple[Synth, ...]
    loudness: float
    parents: tuple[Synth, ...]
    rate: float | None


@dataclass
class BreedingHistory:
    """The last generations of a session, and the synths that entered or left it."""

    seed: int
    entries: dict[int, GenerationRecord] = field(default_factory=dict)
    """By consecutive numbers, oldest first."""
    current: int = 0
    ancestors: list[str] = field(default_factory=list)
    """The ids of synths that exist outside the session: those brought in, and those kept."""

    @property
    def next_number(self) -> int:
        return max(self.entries, default=0) + 1

    def entry(self, number: int) -> GenerationRecord:
        if not self.entries:
            raise SettingsError("nothing has been bred yet; start at random or from a synth")
        if number not in self.entries:
            first, last = min(self.entries), max(self.entries)
            raise SettingsError(f"there is no generation {number!r}; choose {first} to {last}")
        return self.entries[number]

    def append(self, entry: GenerationRecord) -> None:
        self.current = self.next_number
        self.entries[self.current] = entry
        self.entries.pop(self.current - KEPT_GENERATIONS, None)

    def synths(self) -> list[Synth]:
        """Every generation's candidates, and then their parents."""
        entries = list(self.entries.values())
        candidates = [synth for entry in entries for synth in entry.synths]
        return candidates + [synth for entry in entries for synth in entry.parents]

    def holds(self, synth: Synth) -> bool:
        """Whether `synth` is one of these, by any name, and not a copy from elsewhere."""
        return any(synth.graph is each.graph for each in self.synths())

    def keep(self, synth: Synth, kept: Synth) -> list[Synth]:
        """Put `kept` wherever `synth` is, as if that had been done before any breeding from it.

        Returns the candidates whose `parents` this changes.
        """
        self.note_ancestor(kept)
        changed = {synth.sound_id: kept}
        for number, entry in list(self.entries.items()):
            is_affected = any(parent.sound_id in changed for parent in entry.parents)
            for child in entry.synths if is_affected else ():
                own = [changed.get(p.sound_id, p) for p in entry.parents if p.id in child.parents]
                if own and (parents := lineage(own, self.ancestors)) != child.parents:
                    changed.setdefault(child.sound_id, replace(child, parents=parents))
            self.entries[number] = entry._replace(
                synths=tuple(changed.get(each.sound_id, each) for each in entry.synths),
                parents=tuple(changed.get(each.sound_id, each) for each in entry.parents),
            )
        return [each for each in changed.values() if each is not kept]

    def note_ancestor(self, synth: Synth) -> None:
        others = [each for each in self.ancestors if each != synth.id]
        self.ancestors = [*others, synth.id][-_MAX_ANCESTORS:]


def dump_history(history: BreedingHistory) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "seed": history.seed,
        "current": history.current,
        "ancestors": list(history.ancestors),
        "generations": [
            {
                "number": number,
                "kind": entry.kind,
                "rate": entry.rate,
                "loudness": entry.loudness,
                "parents": [dump_synth(synth) for synth in entry.parents],
                "synths": [dump_synth(synth) for synth in entry.synths],
            }
            for number, entry in history.entries.items()
        ],
    }


class _StoredGeneration(Record):
    number: int = Field(ge=1, lt=2**53)
    kind: Label
    rate: Share | None
    loudness: float = Field(ge=-200, le=0)
    parents: list[Any] = Field(max_length=GENERATION_SIZE)
    synths: list[Any] = Field(min_length=1, max_length=GENERATION_SIZE)


class _StoredHistory(Record):
    format: str
    version: int
    seed: int
    current: int
    ancestors: list[Label] = Field(max_length=_MAX_ANCESTORS)
    generations: list[_StoredGeneration] = Field(max_length=KEPT_GENERATIONS)


def parse_history(data: Any, origin: str) -> BreedingHistory:
    check_format(data, FORMAT, VERSION, origin)
    with blaming(origin):
        stored = _StoredHistory.model_validate(data)
        numbers = [each.number for each in stored.generations]
        in_order = all(number == numbers[0] + step for step, number in enumerate(numbers))
        if not in_order or stored.current not in (numbers or [0]):
            raise ValueError("its generations are numbered wrongly")

    def synths(group: list[Any]) -> tuple[Synth, ...]:
        return tuple(parse_synth(synth, origin) for synth in group)

    entries = {
        each.number: GenerationRecord(
            each.kind, synths(each.synths), each.loudness, synths(each.parents), each.rate
        )
        for each in stored.generations
    }
    return BreedingHistory(stored.seed, entries, stored.current, stored.ancestors)
