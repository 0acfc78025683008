"""Commands for the archive."""

from collections.abc import Callable
from typing import Any

from gepsc.errors import LiveError
from gepsc.live.performance.session import Session
from gepsc.synth import Synth
from gepsc.system.error_text import short_repr

_LISTED = 120


class ArchivingCommands:
    """The commands that keep, rate and list synths."""

    COMMANDS = ("keep", "rate", "synths")

    def __init__(self, session: Session, finished: Callable[[object, str | None], Synth]) -> None:
        self._session, self._finished = session, finished

    def keep(self, *synths: object, name: str | None = None) -> None:
        """Save candidates, or what players are playing, in the archive.

        keep(3, 7)
        keep("bass", name="growl")
        """
        if not synths:
            raise LiveError('say what to keep, as in keep(3) or keep("bass", name="growl")')
        for synth in [self._finished(each, name) for each in synths]:
            self._session.say(f"Kept {self._session.synths.archive.add(synth).name}.")

    def rate(self, synth: object, stars: int) -> None:
        """Rate a synth from 0 to 5. One that is not in the archive yet is kept first.

        rate("bass", 4)
        """
        if type(stars) is not int or not 0 <= stars <= 5:
            raise LiveError(f"a rating is a whole number from 0 to 5, not {short_repr(stars)}")
        archive = self._session.synths.archive
        kept = archive.rate(archive.add(self._finished(synth, None)), stars)
        self._session.say(f"{kept.name} has {stars} of 5 stars.")

    def synths(self, text: str = "", **conditions: Any) -> None:
        """List the archive, or what matches a word and the conditions of `gepsc repo list`.

        synths()
        synths("bell", rating="4..")
        """
        entries = self._session.synths.archive.entries(text, **conditions)
        names = [entry.name + "~" * entry.sustained for entry in entries]
        more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
        note = "  (~ can be held)" if any(entry.sustained for entry in entries[:_LISTED]) else ""
        self._session.say(" ".join(names[:_LISTED]) + more + note or "No synth matches.")
