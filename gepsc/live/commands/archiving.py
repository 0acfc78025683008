"""Commands for the archive."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from typing import Any

from gepsc.archive.name_normalising import tidied
from gepsc.errors import LiveError
from gepsc.live.performance.session import Session
from gepsc.synth import Synth
from gepsc.system.error_text import short_repr

_LISTED = 120
_UNHEARD = 1e-6  # a change of gain


class ArchivingCommands:
    """The commands that keep, rate and list synths."""

    COMMANDS = ("keep", "rate", "synths")

    def __init__(self, session: Session, finished: Callable[[object, str | None], Synth]) -> None:
        self._session, self._finished = session, finished

    def keep(self, *synths: object, name: str | None = None) -> None:
        """Save candidates, or what players or groups play or last played, in the archive.

        With no synth named, it saves the one that was last evolved or mutated.

            keep(3, 7)
            keep("bass", name="growl")
        """
        session = self._session
        if not (synths or session.synths.last_made):
            raise LiveError('say what to keep, as in keep(3) or keep("bass", name="growl")')
        groups = {n: part.members for n, part in session.parts().items() if part.kind == "group"}
        members = (groups.get(each, [each]) if isinstance(each, str) else [each] for each in synths)
        wanted = [*chain.from_iterable(members)] or [session.synths.last_made]
        for synth in [self._finished(each, name) for each in wanted]:
            kept = session.synths.archive.add(synth if name is None else self._apart(synth))
            session.say(f"Kept {kept.name}.")

    def _apart(self, synth: Synth) -> Synth:
        """The synth, made distinct from any that the archive holds under another name.

        The archive holds each sound once, and to rename that one would break the sets that play it.
        """
        names = {entry.sound_id: entry.name for entry in self._session.synths.archive.entries()}
        numbered = re.compile(rf"{re.escape(tidied(synth.name))}(_\d+)?", re.IGNORECASE)
        while synth.sound_id in names and not numbered.fullmatch(names[synth.sound_id]):
            synth = replace(synth, graph=replace(synth.graph, gain=synth.graph.gain + _UNHEARD))
        return synth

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
