"""The file from which a run continues, however it ended."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import Field, NonNegativeFloat, NonNegativeInt

from gepsc.genomes.registry import load_genome
from gepsc.record_validation import Record, blaming
from gepsc.search.driver import Budget
from gepsc.search.move_account import MoveAccount, MoveRecord
from gepsc.search.state import Individual, Population, SearchState
from gepsc.settings import Settings
from gepsc.synth import GenerationStats
from gepsc.system.files import read_format, write_atomically

FORMAT, VERSION = "gepsc-checkpoint", 2
_MAX_BYTES = 2**29


class Checkpoint(NamedTuple):
    """All that a run needs to go on."""

    target: str
    """The digest of the target's sound."""
    settings: Settings
    budget: Budget
    parents: tuple[str, ...]
    state: SearchState


_StoredMove = tuple[NonNegativeInt, NonNegativeInt, float, NonNegativeFloat, NonNegativeFloat]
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
    account: dict[str, _StoredMove] = Field(default_factory=dict)
    """Version 1 has none."""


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
        "account": state.account,
    }
    write_atomically(path, json.dumps(data))


def read_checkpoint(path: Path) -> Checkpoint:
    def members(population: list[_StoredMember]) -> Population:
        if stored.version == 1 and stored.settings.sustain and stored.settings.fits_layers:
            # It scored held notes before their modulators were set moving, and so too high.
            population = [
                (x | {"keeps_moving": True}, score / 2, cpu, depth)
                for x, score, cpu, depth in population
            ]
        return tuple(Individual(load_genome(each[0], str(path)), *each[1:]) for each in population)

    data = read_format(path, FORMAT, VERSION, _MAX_BYTES)
    cure = "start again with --overwrite, and --from best.json to keep what was found"
    with blaming(str(path), cure):
        stored = _StoredCheckpoint.model_validate(data)
        if len(stored.islands) != stored.settings.islands or not all(stored.islands):
            raise ValueError("its population is missing")
    account = MoveAccount({name: MoveRecord(*each) for name, each in stored.account.items()})
    islands = tuple(map(members, stored.islands))
    state = SearchState(islands, members(stored.front), stored.history, account)
    return Checkpoint(stored.target, stored.settings, stored.budget, stored.parents, state)
