"""The file from which a run continues, however it ended."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import Field

from gepsc.genomes.registry import load_genome
from gepsc.record_validation import Record, blaming
from gepsc.search.driver import Budget
from gepsc.search.state import Individual, Population, SearchState
from gepsc.settings import Settings
from gepsc.synth import GenerationStats
from gepsc.system.files import read_format, write_atomically

FORMAT, VERSION = "gepsc-checkpoint", 1
_MAX_BYTES = 2**29


class Checkpoint(NamedTuple):
    """All that a run needs to go on."""

    target: str
    """The digest of the target's sound."""
    settings: Settings
    budget: Budget
    parents: tuple[str, ...]
    state: SearchState


_StoredMember = tuple[dict[str, Any], float, float, int]


class _StoredCheckpoint(Record):
    format: str
    version: int
    target: str
    settings: Settings
    budget: Budget
    parents: tuple[str, ...]
    islands: list[list[_StoredMember]]
    front: list[_StoredMember]
    history: tuple[GenerationStats, ...] = Field(min_length=1)


def write_checkpoint(path: Path, checkpoint: Checkpoint) -> None:
    def members(population: Population) -> list[Any]:
        return [(member.genome.dump(), *member[1:]) for member in population]

    state = checkpoint.state
    data = {
        "format": FORMAT,
        "version": VERSION,
        "target": checkpoint.target,
        "settings": checkpoint.settings.model_dump(mode="json"),
        "budget": checkpoint.budget,
        "parents": checkpoint.parents,
        "islands": [members(island) for island in state.islands],
        "front": members(state.front),
        "history": state.history,
    }
    write_atomically(path, json.dumps(data))


def read_checkpoint(path: Path) -> Checkpoint:
    def members(population: list[_StoredMember]) -> Population:
        return tuple(Individual(load_genome(each[0], str(path)), *each[1:]) for each in population)

    data = read_format(path, FORMAT, VERSION, _MAX_BYTES)
    cure = "start again with --overwrite, and --from best.json to keep what was found"
    with blaming(str(path), cure):
        stored = _StoredCheckpoint.model_validate(data)
        if len(stored.islands) != stored.settings.islands or not all(stored.islands):
            raise ValueError("its population is missing")
    state = SearchState(tuple(map(members, stored.islands)), members(stored.front), stored.history)
    return Checkpoint(stored.target, stored.settings, stored.budget, stored.parents, state)
