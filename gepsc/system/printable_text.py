"""Text from files and from the network, made to suit a terminal or a file system."""

import re

# Control codes but the line feed, other line breaks, halves of characters and changes of direction.
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str, lines: bool = False) -> str:
    """Text that cannot move a terminal's cursor, except with `lines` to the next line."""
    return _UNPRINTABLE.sub(" ", text if lines else text.replace("\n", " "))


def in_ascii(text: str) -> str:
    """Spelt in plain Latin letters, whatever its script."""
    if text.isascii():
        return text
    from anyascii import anyascii

    return anyascii(text)
