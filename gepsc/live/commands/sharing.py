"""Commands for the exchange."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from gepsc.errors import LiveError
from gepsc.live.commands.candidate_list import list_candidates
from gepsc.live.performance.session import Session
from gepsc.synth import Synth

if TYPE_CHECKING:
    from gepsc.archive.exchange import Exchange


class SharingCommands:
    """The commands of the one exchange that has been joined."""

    COMMANDS = ("exchange", "share", "immigrants")

    def __init__(self, session: Session, finished: Callable[[object, str | None], Synth]) -> None:
        self._session, self._finished = session, finished
        self._exchange: Exchange | None = None
        self._link = ""
        session.closing.callback(self.exchange, False)
        session.statuses.append(self._status)

    def exchange(self, link: str | bool) -> None:
        """Join the exchange whose guests' link `gepsc serve` printed. False leaves it.

        exchange("http://127.0.0.1:8750/?token=...")
        """
        if link == self._link or not self._session.live:
            return
        if not isinstance(link, str) and link is not False:
            raise LiveError("give the guests' link that `gepsc serve` prints, in quotes")
        joined = None
        if link:
            from gepsc.archive.exchange import connect

            joined = connect(link, tell=self._session.say)
        if self._exchange:
            self._exchange.close()
        self._exchange, self._link = joined, link or ""

    def share(self, synth: object, name: str | None = None) -> None:
        """Submit a synth to the exchange. While that is down, it waits in an outbox.

        share("bass", name="growl")
        """
        if self._session.live:
            self._joined().submit(self._finished(synth, name))

    def immigrants(self) -> None:
        """Make the synths that have arrived from the exchange the candidates.

        immigrants()
        cross("bass", 2)
        """
        arrived = [replace(synth, scores={}) for synth in self._joined().immigrants]
        if not arrived:
            raise LiveError("no immigrant has arrived yet; try again in a moment")
        list_candidates(self._session, "Immigrants", arrived)
        self._session.say("  ".join(f"{n}: {synth.name}" for n, synth in enumerate(arrived, 1)))

    def _joined(self) -> "Exchange":
        if self._exchange is None:
            raise LiveError("no exchange has been joined; give its link to exchange() first")
        return self._exchange

    def _status(self) -> str:
        return f"{len(self._exchange.immigrants)} immigrants" if self._exchange else ""
