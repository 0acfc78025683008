"""Long work that a command begins and the performance does not wait for."""

import threading
from collections.abc import Callable, Hashable
from functools import partial
from typing import Generic, NamedTuple, TypeVar

from gepsc.errors import GepscError
from gepsc.live.commands.timing import call_text
from gepsc.live.performance.session import Session
from gepsc.system.rpc import RpcChild

Result = TypeVar("Result")

_KEPT_RESULTS = 8


class _Running(NamedTuple):
    key: Hashable
    subject: str
    child: RpcChild


class BackgroundJob(Generic[Result]):
    """One command's work, one piece at a time, in a process that cannot hold up the clock.

    `product` says what it makes, if that is not the command's own word. `hush` gives it up.
    A bounce waits for it.
    """

    def __init__(self, session: Session, command: str, product: str = "") -> None:
        self._session, self._command, self._product = session, command, product or command
        self._running: _Running | None = None
        self._results: dict[Hashable, Result] = {}
        session.statuses.append(self._status)
        session.on_hush.append(self._give_up)
        session.closing.callback(self._give_up)

    def run(
        self, key: Hashable, subject: str, work: Callable[[], Result], use: Callable[[Result], str]
    ) -> None:
        """Do `work` in place of any in hand, `use` its result, and if live say what that returns.

        `work` must be picklable. A recent result with the same `key` is used at once, so that a
        set which is saved again need not wait. `subject` names what it works on, in the status.
        """
        if key not in self._results and not self._session.live:
            self._results[key] = work()
        if (result := self._results.get(key)) is not None:
            use(result)
        elif not (self._running and self._running.key == key):
            self._give_up()
            self._running = running = _Running(key, subject, RpcChild())
            session = self._session
            arguments = running, work, partial(self._use_at, session.planned_bar, use)
            session.announce(self._command, call_text(self._command, subject), self._give_up)
            threading.Thread(target=self._wait_for, args=arguments, daemon=True).start()

    def _use_at(self, bar: float, use: Callable[[Result], str], result: Result) -> str:
        """Use a result at the bar of the `at` in which it was asked for, or at the next."""
        with self._session.at(bar):
            return use(result)

    def _wait_for(
        self, running: _Running, work: Callable[[], Result], use: Callable[[Result], str]
    ) -> None:
        try:
            result = running.child.call(work)
            if self._running is running:
                results = [*self._results.items(), (running.key, result)]
                self._results = dict(results[-_KEPT_RESULTS:])
                self._session.say(use(result))
        except GepscError as error:
            if self._running is running:
                self._session.say(f"No {self._product} was made: {error}")
        finally:
            if self._running is running:
                self._running = None
            running.child.close()

    def _status(self) -> str:
        return f"{self._product} of {running.subject}" if (running := self._running) else ""

    def _give_up(self) -> None:
        running, self._running = self._running, None
        if running:  # this may be the clock's thread, which must not wait
            threading.Thread(target=running.child.close).start()
