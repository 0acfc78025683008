"""Names and tags, which are users' text: how they are compared, tidied and made file names."""

import os
import re
import unicodedata
from collections.abc import Container, Iterable

from gepsc.errors import SettingsError
from gepsc.system.printable_text import in_ascii, printable

MAX_LABEL = 200
# Latin letters beyond ASCII, and the combining accents.
_ACCENTED = re.compile("[\u00c0-\u024f\u0300-\u036f\u1e00-\u1eff]")
_MAX_STEM = 40  # at four bytes a character, still far below the 255 of any file system


def folded(text: str) -> str:
    """Equal for texts that differ only in case or in how their accents are encoded."""
    return unicodedata.normalize("NFC", text).casefold()


def search_form(text: str) -> str:
    """The text as a search compares it: folded, and with Latin letters in their plain forms."""
    if text.isascii():
        return text.lower()
    composed = unicodedata.normalize("NFKC", text).casefold()
    return _ACCENTED.sub(lambda letter: in_ascii(letter[0]), composed).lower()


def tidied(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", printable(text)).split())


def checked_label(text: str, what: str) -> str:
    label = tidied(text)
    if not 0 < len(label) <= MAX_LABEL:
        raise SettingsError(f"a {what} needs 1 to {MAX_LABEL} characters, not {len(label)}")
    return label


def distinct_tags(tags: Iterable[str]) -> tuple[str, ...]:
    """Each tag once, in its first spelling."""
    kept: dict[str, str] = {}
    for tag in tags:
        kept.setdefault(folded(tidied(tag)), checked_label(tag, "tag"))
    return tuple(kept.values())


def free_name(wanted: str, taken: Container[str]) -> str:
    """`wanted`, or the first of `wanted_2`, `wanted_3`... whose folded form is not `taken`."""
    name = base = tidied(wanted)[:MAX_LABEL] or "synth"
    number = 1
    while folded(name) in taken:
        number += 1
        name = f"{base[: MAX_LABEL - 10]}_{number}"
    return name


def file_stem(name: str, synth_id: str) -> str:
    """Safe on every file system.

    The id keeps it clear of names that Windows reserves, and of the file that somebody else
    commits for another synth of the same name.
    """
    try:
        os.fsencode(name)
    except UnicodeEncodeError:  # under a legacy locale
        name = in_ascii(name)
    words = re.sub(r"\W+", "_", folded(name))[:_MAX_STEM].strip("_")
    return f"{words or 'synth'}-{synth_id[:8]}"
