"""The transport, which takes an arranged set to any bar, and round a loop."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager

from gepsc.errors import LiveError
from gepsc.live.performance.changes import Jump
from gepsc.live.performance.fast_forward import FastForward
from gepsc.live.performance.scheduled_changes import Call, Planned
from gepsc.live.performance.scheduler import Scheduler
from gepsc.system.error_text import one_line

_JUMPS = ("<goto>", "<loop>")


class Transport:
    """The cues of the set that is loaded, and the one jump among them that is waiting."""

    def __init__(
        self,
        scheduler: Scheduler,
        lock: AbstractContextManager[object],
        prepare: Callable[[Scheduler], None],
    ) -> None:
        """`prepare` loads the SynthDefs that another scheduler is about to need."""
        self.cues: Sequence[Planned] | None = None
        """All the set's cues, in order, or None while no set is loaded."""
        self.first_bar = 0.0
        self.loop: tuple[float, float] | None = None
        self._scheduler, self._lock, self._prepare = scheduler, lock, prepare
        self._target = 0.0
        self._state: Future[FastForward] = Future()

    def follow(self, cues: Sequence[Planned], first_bar: float) -> None:
        """Take the cues of a set's new version."""
        with self._lock:
            self.cues, self.first_bar = cues, first_bar
            if self.is_jumping:
                self._begin_forwarding(self._target)

    @property
    def is_jumping(self) -> bool:
        return any(cue.name in _JUMPS for _, cue in self._scheduler.cues)

    def go_to(
        self, bar: float, when: float | None = None, loop: tuple[float, float] | None = None
    ) -> None:
        """At the bar `when`, or else at the next bar line, play from `bar`, and round `loop`."""
        self._require_set()
        state: Future[FastForward] = Future()
        state.set_result(self._forwarded(bar))  # here, so that it is ready for the next bar line
        with self._lock:
            self.loop, self._target, self._state = loop, bar, state
            self._wait_for(max(when or 0, self._scheduler.next_bar))

    def go_round(self, begin: float, end: float, when: float | None = None) -> None:
        """Loop from `begin` up to `end`: from here if the clock is within them, or else anew."""
        self._require_set()
        with self._lock:
            if when is None and begin < self._scheduler.next_bar < end:
                self.loop = (begin, end)
                self._next_lap()
                return
        self.go_to(begin, when, (begin, end))

    def let_go(self) -> None:
        """Leave the loop, and forget the jump that is waiting."""
        with self._lock:
            self.loop = None
            self._scheduler.cancel(lambda cue: cue.name in _JUMPS)

    def _require_set(self) -> None:
        if self.cues is None:
            raise LiveError("no set is loaded; start with `gepsc live set.py`")

    def _forwarded(self, bar: float) -> FastForward:
        state = FastForward(self._scheduler, self.cues or (), bar)
        with self._lock:
            self._prepare(state.scheduler)
        return state

    def _begin_forwarding(self, bar: float) -> None:
        """Work out the state at `bar` in a thread, since this may be the clock's."""
        state: Future[FastForward] = Future()
        self._target, self._state = bar, state

        def work() -> None:
            try:
                state.set_result(self._forwarded(bar))
            except Exception as error:
                state.set_exception(error)

        if self._scheduler.is_live:
            threading.Thread(target=work, daemon=True).start()
        else:
            work()

    def _next_lap(self) -> None:
        if self.loop:
            self._begin_forwarding(self.loop[0])
            self._wait_for(self.loop[1])

    def _wait_for(self, bar: float) -> None:
        command, bars = ("loop", self.loop) if self.loop else ("goto", (self._target,))
        text = f"{command}({', '.join(f'{each + 1:g}' for each in bars)})"
        call = Call(command, text, lambda time: self._jump(time, bar), self.let_go)
        self._scheduler.cancel(lambda cue: cue.name in _JUMPS)
        self._scheduler.add_first(bar, call)

    def _jump(self, time: float, bar: float) -> None:
        if not self._state.done():
            self._wait_for(bar + 1)
        elif error := self._state.exception():
            self.loop = None
            raise LiveError(f"the set cannot be played from that bar: {one_line(error)}")
        else:
            self._state.result().take_over(self._scheduler, Jump(time, bar, self._target))
            self._next_lap()
