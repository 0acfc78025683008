"""The errors that gepsc raises. Each message is one line that gives the cause and the cure."""

from collections.abc import Iterable
from difflib import get_close_matches


class GepscError(Exception):
    """The root of every error that gepsc raises on purpose.

    >>> try:
    ...     gepsc.load("kcik")
    ... except gepsc.GepscError as error:
    ...     print(error)
    the archive has no synth named 'kcik'; did you mean 'kick'?
    """


class GraphError(GepscError):
    """A graph that scsynth could not play as it stands."""


class EngineError(GepscError):
    """An engine that is not at hand, or cannot do what was asked."""


class TargetError(GepscError):
    """A recording that cannot serve as a target."""


class FormatError(GepscError):
    """Stored or received data that is damaged, or newer than this gepsc."""


class SettingsError(GepscError):
    """A setting or an argument that makes no sense."""


class StorageError(GepscError):
    """A file that could not be read or written."""


class LiveError(GepscError):
    """Something that a performer asked for and that cannot be played."""


def temporary_folder_error(reason: str | None) -> StorageError:
    return StorageError(
        f"cannot use the temporary folder: {reason}; free some room there, or set TMPDIR"
    )


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about a misspelt `word`: the nearest known one, or a short list."""
    names = list(dict.fromkeys(known))
    by_folded = {name.casefold(): name for name in names}
    if near := get_close_matches(word.casefold(), by_folded, n=1):
        return f"; did you mean {by_folded[near[0]]!r}?"
    if 0 < len(names) <= 16:
        return f"; choose from {', '.join(names)}"
    return ""
