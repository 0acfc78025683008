"""The analysis of a message into words and syllables, and its life index."""

import math
import re
from itertools import pairwise
from typing import NamedTuple

from gepsc.system.printable_text import in_ascii

VOWELS = "aeiouy"
_BEST_LETTERS_A_WORD = 4.5
_BEST_SYLLABLES_A_WORD = 2.0
_BEST_WORDS = 10
_MAX_SPELLED = 240  # one emoji can spell thirty letters
_DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_VOWEL_RUN = re.compile(f"[{VOWELS}]+")


class Word(NamedTuple):
    """A word's letters, and the punctuation after it."""

    letters: str
    """From a to z."""
    mark: str = ""
    """The punctuation mark that ends it, if any."""

    @property
    def vowel_runs(self) -> int:
        return len(_VOWEL_RUN.findall(self.letters))

    @property
    def syllables(self) -> list[str]:
        """The word and the space after it, cut so that each piece has a vowel run or the mark."""
        runs = pairwise(_VOWEL_RUN.finditer(self.letters))
        # The consonants between two vowels are shared out, the odd one going to the second.
        cuts = [0, *((left.end() + right.start()) // 2 for left, right in runs), None]
        pieces = [self.letters[start:end] for start, end in pairwise(cuts)]
        return [*pieces, f"{self.mark} "] if self.mark else [*pieces[:-1], f"{pieces[-1]} "]


def spell(text: str) -> list[Word]:
    """The words of `text` in Latin letters. Emoji and digits become their English names."""
    latin = re.sub(r"(?<=:)\w+(?=:)", lambda name: name[0].replace("_", " "), in_ascii(text))
    # Chinese comes back as capitalised syllables without spaces.
    latin = re.sub(r"(?<=[a-z])(?=[A-Z])|:", " ", latin).lower()
    latin = re.sub(r"\d", lambda digit: f" {_DIGITS[int(digit[0])]} ", latin)
    plain = re.sub(r"[^a-z.,!?\s]", "", latin)[:_MAX_SPELLED]
    return [Word(*found) for found in re.findall(r"([a-z]+)\s*([.,!?]?)", plain)]


def life_index(words: list[Word]) -> float:
    """From 0 for nothing toward π for many words of a credible length that all have vowels."""
    if not words:
        return 0.0
    weight = 1 / (sum(not word.vowel_runs for word in words) + 0.5)
    letters = sum(len(word.letters) for word in words) / len(words)
    syllables = sum(word.vowel_runs for word in words) / len(words)
    by_letters = weight / math.hypot(letters - _BEST_LETTERS_A_WORD, 1)
    by_syllables = weight / math.hypot(syllables - _BEST_SYLLABLES_A_WORD, 1)
    return (by_letters + by_syllables) / 2 * math.atan(len(words) / _BEST_WORDS)
