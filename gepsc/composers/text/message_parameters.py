"""The musical parameters of one playing of a message, which both instruments use."""

import random
from dataclasses import dataclass
from functools import cached_property

from gepsc.composers.text.word_analysis import Word, life_index, spell

SECONDS_A_LIFE = 12.0
_SHORTEST = 1.5
_SHORTEST_LETTER = 0.04
_FULL_LIFE = 1.5  # a sentence of a dozen words


@dataclass(frozen=True)
class MessageParameters:
    """A message's text, and how crowded the room was when it came."""

    text: str
    crowd: float = 0.0
    """The global index as a share of its maximum."""

    @cached_property
    def words(self) -> list[Word]:
        return spell(self.text)

    @cached_property
    def life(self) -> float:
        return life_index(self.words)

    @cached_property
    def seconds(self) -> float:
        """In proportion to the life index, but long enough for each letter to be heard."""
        letters = sum(len(word.letters) + 1 for word in self.words)
        return max(SECONDS_A_LIFE * self.life, _SHORTEST_LETTER * letters, _SHORTEST)

    @property
    def density(self) -> float:
        """The normalised sum of the two indices, from 0 to 1."""
        return (min(self.life / _FULL_LIFE, 1) + self.crowd) / 2

    @property
    def volume(self) -> float:
        return 0.45 + 0.55 * self.crowd

    @property
    def scatter(self) -> float:
        """How far chance may move a note, from 0 to 1."""
        return 0.3 + 0.7 * self.crowd

    def chance(self, purpose: str) -> random.Random:
        """Seeded by the text, so that a bounce repeats."""
        return random.Random(f"{purpose} {self.text}".encode(errors="replace"))
