"""Commands for text messages, and the way that every message takes to the speakers."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from itertools import cycle
from os import PathLike

from gepsc.composers.text import message_log
from gepsc.composers.text.message_parameters import MessageParameters
from gepsc.composers.text.message_to_music import MAX_GLOBAL_INDEX, Dispatcher, Instruments
from gepsc.composers.text.sanitising import checked_message
from gepsc.errors import GepscError, LiveError
from gepsc.live.composing.text_note_source import TextNoteSource
from gepsc.live.performance.scheduled_changes import Note, Part, Start
from gepsc.live.performance.session import Session
from gepsc.patterns.reading import Cursor
from gepsc.system.argument_checks import within
from gepsc.system.files import data_folder
from gepsc.system.rate_limiter import RateLimit, RateLimiter

PLAYER = "message"
_CHIME_PLAYER = "message.chime"
# Of two starts of a player at one moment only the last counts, so arrivals take turns at names.
_ARRIVAL_PLAYERS = tuple(f"<message {number}>" for number in range(64))
MUTED = "the performer has muted the audience; try again later"
_FAINT = 0.05
_FROM_OUTSIDE = RateLimit(60, 2.0)  # phones, the gateway and OSC together
_SHOWN = RateLimit(10, 5.0)  # more would push the performer's own lines off the screen


class Refused(LiveError):
    """A message from outside that will not be played. `wait` is 0 if waiting would not help."""

    def __init__(self, reason: str, wait: float = 0.0) -> None:
        super().__init__(reason)
        self.wait = wait


@dataclass(frozen=True)
class _Arrival:
    """A NoteSource that weighs a message only when its time comes: one for a later bar
    meets the global index of that bar."""

    messages: "MessageCommands" = field(repr=False)
    text: str
    source: str
    instruments: Instruments
    level: float
    in_seconds: bool = True

    def notes(self, cursor: Cursor) -> Iterator[Note]:
        self.messages.answer(self, cursor)
        return iter(())


class MessageCommands:
    """The commands for messages, and the entry for those from outside."""

    def __init__(self, session: Session) -> None:
        self.audience_is_muted = False
        self._session, self._dispatcher = session, Dispatcher()
        self._chosen: dict[float, tuple[Instruments, float]] = {}
        """The sound of messages, by the bar from which it holds."""
        self._arrival_players = cycle(_ARRIVAL_PLAYERS)
        self._played_by_set: set[str] = set()
        self._log_works = True
        # Neither the disk nor the terminal may hold up the clock.
        self._log_thread = session.closing.enter_context(ThreadPoolExecutor(1, "gepsc-messages"))
        self._admitted, self._shown = RateLimiter(_FROM_OUTSIDE), RateLimiter(_SHOWN)

    def message(self, text: str) -> None:
        """Turn a text of up to 160 characters into music, interrupting the last one.

        message("Hello, my name is Henrik.")
        """
        session, text = self._session, checked_message(text)
        if not session.is_collecting:
            self._send(text, "repl")
        # Saving a set must not send all its past messages again at once.
        elif not (text in self._played_by_set and session.bar == session.scheduler.next_bar):
            self._send(text, "set")

    def message_sound(
        self,
        letters: object = None,
        chord: object = None,
        *,
        speech: str | PathLike[str] | None = None,
        level: float = 1.0,
    ) -> None:
        """Choose the synths that play the letters and the chord of the messages from now on.

        Those left out are the built-in instruments. With `speech`, the built-in letters take
        their sounds from that recording.

            message_sound(letters="tabla", chord="bell", level=0.8)
        """
        from gepsc.composers.text.formant_analysis import recorded_alphabet  # slow to import

        session, usual = self._session, Instruments()
        level = within(level, "level", 0, 4)
        a = session.synth(usual.a if letters is None else letters)
        b = session.synth(usual.b if chord is None else chord)
        alphabet = recorded_alphabet(session.synths.path(speech)) if speech else usual.alphabet
        if not session.is_planning:  # it takes the place of all that have come due
            self._chosen = {bar: each for bar, each in self._chosen.items() if bar > session.bar}
        bar = session.planned_bar
        self._chosen[bar] = Instruments(a, b, alphabet), level
        session.announce(
            "message_sound", "message_sound(...)", partial(self._chosen.pop, bar, None)
        )

    def from_osc(self, *words: object) -> None:
        # Pure Data and Max send a sentence as its words.
        parts = (f"{word:g}" if isinstance(word, float) else str(word) for word in words)
        self.from_outside(checked_message(" ".join(parts)), "osc")

    def from_outside(self, text: str, source: str) -> None:
        """Play a clean text that the performer did not type, or raise Refused."""
        if wait := self._admitted.take():
            raise Refused("too many messages at once; try again in a moment", wait)
        if self.audience_is_muted:
            index = self._dispatcher.global_index(self._session.now())
            self._record(
                message_log.Logged(source, text, MessageParameters(text).life, index, "muted")
            )
            raise Refused(MUTED)
        self._send(text, source)

    def status(self) -> str:
        now = self._session.now()
        index = self._dispatcher.global_index(now)
        crowd = f"messages {index:.1f}/{MAX_GLOBAL_INDEX:g}" if index > _FAINT else ""
        state = "interlude" if self._dispatcher.in_interlude(now) else crowd
        return f"{state} audience muted".strip() if self.audience_is_muted else state

    def answer(self, arrival: _Arrival, cursor: Cursor) -> None:
        """Start the message's music. This runs on the clock's thread."""
        scheduler = self._session.scheduler
        bar = scheduler.clock.bar_at(cursor.beat)
        if self._dispatcher.in_interlude(cursor.seconds) and not scheduler.planned(PLAYER, bar):
            self._dispatcher = Dispatcher()  # the performer has stopped the interlude
        parameters, index, outcome, notes = self._dispatcher.receive(
            arrival.text, cursor.seconds, arrival.instruments
        )
        self._record(
            message_log.Logged(arrival.source, arrival.text, parameters.life, index, outcome)
        )
        if arrival.source == "set":
            self._played_by_set.add(arrival.text)
        part = Part("source", source=TextNoteSource(notes, arrival.level))
        start = Start(_CHIME_PLAYER, part) if outcome == "chimed" else Start(PLAYER, part, cut=True)
        self._session.commit([(bar, start)])

    def _send(self, text: str, source: str) -> None:
        session = self._session
        now = max(session.planned_bar, session.scheduler.bar)
        due = [each for bar, each in sorted(self._chosen.items()) if bar <= now]
        arrival = _Arrival(self, text, source, *(due[-1] if due else (Instruments(), 1.0)))
        self._session.cue(
            Start(next(self._arrival_players), Part("source", source=arrival)), now=True
        )

    def _record(self, entry: message_log.Logged) -> None:
        if self._session.live:
            self._log_thread.submit(self._show_and_log, entry)

    def _show_and_log(self, entry: message_log.Logged) -> None:
        say = self._session.say
        if entry.outcome == "interlude" or (entry.outcome != "muted" and not self._shown.take()):
            say(f"{entry.source} (life {entry.life_index:.2f}, {entry.outcome}): {entry.text}")
        try:
            message_log.append(data_folder() / "messages.sqlite", entry)
        except GepscError as error:
            if self._log_works:
                say(str(error))
            self._log_works = False
        else:
            self._log_works = True
