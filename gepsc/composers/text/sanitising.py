"""The sanitising of a stranger's text: nothing that a terminal obeys, and no phone number."""

import re
import unicodedata

from gepsc.errors import SettingsError

MAX_CHARACTERS = 160  # one SMS
_SHORTEST_PHONE_NUMBER = 5
_MAX_STACKED_MARKS = 3


def clean(text: str) -> str:
    """`text` on one line, printable, and with # for each digit if it has enough for a number.

    Counting all digits catches a number however it is broken up, at the price of some dates.
    """
    kept: list[str] = []
    stacked = 0
    for character in " ".join(text.split()):
        if character.isprintable():
            stacked = stacked + 1 if unicodedata.category(character) in ("Mn", "Me") else 0
            if stacked <= _MAX_STACKED_MARKS:
                kept.append(character)
    if sum(map(str.isdigit, kept)) >= _SHORTEST_PHONE_NUMBER:
        kept = ["#" if character.isdigit() else character for character in kept]
    return re.sub(" +", " ", "".join(kept)).strip()


def checked_message(text: object) -> str:
    """The clean text, from someone who can be told to shorten it."""
    if not isinstance(text, str):
        raise SettingsError(f"a message is text in quotes, not {type(text).__name__}")
    if len(text) > MAX_CHARACTERS:
        raise SettingsError(
            f"a message has at most {MAX_CHARACTERS} characters, and this has {len(text)}; "
            "shorten it"
        )
    return clean(text)
