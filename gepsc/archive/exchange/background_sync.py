"""The exchange's client, which keeps a pool of immigrants and empties the outbox."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from typing import NamedTuple, Self

from gepsc.archive.exchange.outbox import Outbox, name_in
from gepsc.archive.exchange.protocol import MAX_SYNTH_BYTES, POOL_SIZE, Hub
from gepsc.archive.exchange.receipts import arrival, left_behind
from gepsc.archive.exchange.remote_hub_connection import RemoteHub
from gepsc.archive.exchange.upload_validation import UploadValidator, check_limits
from gepsc.archive.name_normalising import tidied
from gepsc.errors import FormatError, GepscError
from gepsc.synth import Synth, parse_synth
from gepsc.system.files import parse_json, read_bytes, text_of

INTERVAL = 15.0
_RETRY_SECONDS = 2.0
_KEPT_NEWS = 20


class Status(NamedTuple):
    """The client's state, as the page shows it."""

    address: str
    """Without its token."""
    online: bool | None
    """None until the first attempt has ended."""
    trouble: str
    """Why it is not online."""
    waiting: list[str]
    """The names in the outbox, oldest first."""
    news: list[str]
    """What has happened lately, oldest first."""


class Exchange:
    """A client in a thread, so that no method waits for the network. `tell` gets its news."""

    def __init__(
        self,
        hub: Hub,
        engine: str = "auto",
        interval: float = INTERVAL,
        tell: Callable[[str], None] = lambda news: None,
    ) -> None:
        self._hub, self._interval, self._tell = hub, interval, tell
        self._validator = UploadValidator(engine)
        self._outbox = Outbox(hub.name)
        self._pool: tuple[Synth, ...] = ()
        self._news: tuple[str, ...] = ()
        self._unanswered: dict[str, tuple[Synth, Future[str]]] = {}
        """The submissions whose receipts are still to come, by their files' stems."""
        self._turned_away: deque[str] = deque(maxlen=4 * POOL_SIZE)
        self._online: bool | None = None
        self._trouble = ""
        self._closed = False
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._run, name="gepsc-exchange", daemon=True)
        self._thread.start()

    @property
    def immigrants(self) -> tuple[Synth, ...]:
        """Up to eight, oldest first. Each has been checked and rendered offline."""
        return self._pool

    def submit(self, synth: Synth) -> Future[str]:
        """Put a synth in the outbox, which survives a restart, and send it as soon as possible.

        The result is a receipt that says how the next attempt ended. The news has it too.
        """
        check_limits(synth)
        receipt: Future[str] = Future()
        self._unanswered[synth.id] = synth, receipt
        self._outbox.add(synth)
        if remark := left_behind(synth):
            self.report(remark)
        self._wake.set()
        return receipt

    def status(self) -> Status:
        waiting = self._outbox.names()
        return Status(self._hub.name, self._online, self._trouble, waiting, list(self._news))

    def close(self) -> None:
        self._closed = True
        self._wake.set()
        self._thread.join(1.0)  # one that is waiting for the network tidies up by itself

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _run(self) -> None:
        retry = _RETRY_SECONDS
        try:
            while not self._closed:
                self._wake.clear()
                # One after the other, since a full exchange still has immigrants to give.
                troubles = [*self._attempt(self._send), *self._attempt(self._fetch)]
                for synth_id, (synth, _) in list(self._unanswered.items()) if troubles else ():
                    self._answer(synth_id, f"{synth.name} waits in the outbox: {troubles[0]}.")
                if troubles and self._online is not False:
                    self.report(f"{troubles[0]}. Submissions wait in the outbox.")
                elif not troubles and self._online is False:
                    self.report(f"{self._hub.name} is back.")
                self._trouble, self._online = "".join(troubles[:1]), not troubles
                self._wake.wait(min(retry, self._interval) if troubles else self._interval)
                retry = min(2 * retry, self._interval) if troubles else _RETRY_SECONDS
        finally:
            self._validator.close()

    def _attempt(self, step: Callable[[], None]) -> list[str]:
        try:
            step()
        except (GepscError, OSError) as error:
            return [tidied(str(error))]
        return []

    def _send(self) -> None:
        for path in self._outbox.files():
            if self._closed:
                return
            name = name_in(path)
            try:
                packed = read_bytes(path, MAX_SYNTH_BYTES)
                sent = parse_synth(parse_json(text_of(packed, path), path.name), path.name)
                self._hub.submit(packed)
            except FormatError as error:
                self.report(f"{name} was refused, and is kept as {self._outbox.set_aside(path)}.")
                self.report(str(error))
                self._answer(path.stem, f"{name} was refused: {error}.")
            else:
                path.unlink(missing_ok=True)
                self.report(said := arrival(self._hub, sent))
                self._answer(path.stem, said)

    def _answer(self, synth_id: str, said: str) -> None:
        if unanswered := self._unanswered.pop(synth_id, None):
            synth, receipt = unanswered
            receipt.set_result(tidied(f"{said} {left_behind(synth)}"))

    def _fetch(self) -> None:
        if self._closed:
            return
        skip = [synth.id for synth in self._pool]
        for data in self._hub.sample(max(1, POOL_SIZE - len(skip)), skip):
            if self._closed:
                return
            try:
                synth = self._validator.admit(data)
            except FormatError as error:
                if str(error) not in self._turned_away:
                    self._turned_away.append(str(error))
                    self.report(f"Turned an immigrant away: {error}")
                continue
            if all(synth.id != other.id for other in self._pool):
                self._pool = (*self._pool, synth)[-POOL_SIZE:]

    def report(self, news: str) -> None:
        """Add a line to the news."""
        news = tidied(news)[:400]
        self._news = (*self._news, news)[-_KEPT_NEWS:]
        self._tell(news)


def connect(
    address: str, engine: str = "auto", tell: Callable[[str], None] = lambda news: None
) -> Exchange:
    """An exchange with the gepsc server whose guests' link is `address`. The caller closes it."""
    return Exchange(RemoteHub(address), engine, tell=tell)
