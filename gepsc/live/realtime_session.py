"""A session in real time: the clock's thread, and a server that comes back when it dies."""

import secrets
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from gepsc.engines.installed_scsynth import find_scsynth
from gepsc.engines.osc_encoding import Message
from gepsc.errors import EngineError, GepscError, LiveError
from gepsc.graph import Graph
from gepsc.graph.value_ranges import clamped
from gepsc.live.limits import LATENCIES, check_speakers
from gepsc.live.performance.garbage_collector import GarbageCollector
from gepsc.live.performance.head_start import HeadStart
from gepsc.live.performance.log_format import log_folder
from gepsc.live.performance.log_writer import LogWriter
from gepsc.live.performance.scheduler import HUSH_SECONDS
from gepsc.live.performance.session import Session
from gepsc.live.server import error_advice
from gepsc.live.server.clock_skew import SkewMeter
from gepsc.live.server.host_and_port import is_loopback
from gepsc.live.server.input_buffer import InputBuffer
from gepsc.live.server.note_and_master_graphs import LIMITER_DELAY
from gepsc.live.server.recorder import Recorder
from gepsc.live.server.supervisor_client import SupervisorClient
from gepsc.live.server.supervisor_messages import (
    SWITCH_SECONDS,
    Bundle,
    Health,
    Heartbeat,
    LoadSynthDef,
    StartUp,
    steady_time,
)
from gepsc.system.argument_checks import within
from gepsc.system.error_text import one_line
from gepsc.system.printable_text import printable

_TICK = 0.01
_FIRST_LEAD = 0.15  # the head start on the first bar line, whose cost is not known yet
_RETRY_SECONDS = (0.0, 1.0, 2.0, 5.0, 10.0)
_REPEAT_SECONDS = 10.0
_GAUGING_SECONDS = 2.0


@dataclass(frozen=True)
class LiveOptions:
    """The options of `gepsc live`."""

    repo: Path | None = None
    connect: tuple[str, int] | None = None
    speakers: int = 2
    input: bool = False
    device: str | None = None
    latency: float = 0.2
    seed: int | None = None
    input_device: str | None = None


class Realtime:
    """A session that runs in real time, and its OscOutput. With no server, messages are dropped."""

    def __init__(self, options: LiveOptions, say: Callable[[str], None]) -> None:
        self.options = options
        within(options.latency, "--latency", *LATENCIES)
        seed = secrets.randbits(32) if options.seed is None else options.seed
        speakers = check_speakers(options.speakers)
        self._say = say
        self.session = Session(
            self, self.say, live=True, repo=options.repo, speakers=speakers, seed=seed
        )
        self.session.now, self.session.is_seed_chosen = self._now, options.seed is not None
        self.recorder = Recorder(speakers, self.say)
        self.log_writer = LogWriter(log_folder(), self.say)
        self.log_writer.follow(self.session)
        self.state = "starting"
        self._start_up = StartUp(
            options.connect,
            find_scsynth(),
            speakers,
            int(options.input),
            options.device,
            options.latency,
            options.input_device or options.device,
        )
        self._input_buffer: InputBuffer | None = None
        self._origin: float | None = None
        self._skew_meter: SkewMeter | None = None
        self._head_start = HeadStart()
        self._complaints: dict[str, float] = {}
        self._first_try, self._closed = threading.Event(), threading.Event()
        self._changing = threading.Lock()
        self._server = SupervisorClient(self._start_up, self._on_log_line)
        self._watcher = threading.Thread(target=self._watch_server, daemon=True)
        self._watcher.start()

    @property
    def health(self) -> Health:
        return self._server.health

    @property
    def input_buffer(self) -> InputBuffer:
        self.require_input()
        self.running_server()
        if self._input_buffer is None:
            raise LiveError("the audio input is not open yet; try again in a moment")
        return self._input_buffer

    def running_server(self) -> SupervisorClient:
        """The server, once it has booted."""
        self._first_try.wait()
        if not (server := self._server).is_up:
            raise LiveError("the server is not running; try again when it is back")
        return server

    def require_input(self) -> None:
        if not self.options.input:
            raise LiveError("no audio input is open; start with `gepsc live --input`")
        self.require_local("listen to the input")

    def require_local(self, purpose: str) -> None:
        """Sound passes between gepsc and the server in files."""
        if self.options.connect and not is_loopback(self.options.connect[0]):
            raise LiveError(f"only a server on this machine can {purpose}")

    def say(self, text: str) -> None:
        self._say(printable(text, lines=True))

    def complain(self, text: str) -> None:
        """Say something that may come up many times a second, but only now and then."""
        now = steady_time()
        recent = {t: at for t, at in self._complaints.items() if now - at < _REPEAT_SECONDS}
        if text not in recent and len(recent) < 10:
            self._complaints = recent | {text: now}
            self.say(text)

    def start(self) -> bool:
        """Start the clock once the server has booted or failed to. Returns whether it did boot."""
        self._first_try.wait()
        if self._skew_meter:
            self._skew_meter.has_reading.wait(self.options.latency + _GAUGING_SECONDS)
        with suppress(EngineError):
            self.settle()
        sys.setswitchinterval(SWITCH_SECONDS)
        first = steady_time() + self.options.latency + _FIRST_LEAD
        self._origin = first - self._skew(first)
        threading.Thread(target=self._keep_time, daemon=True).start()
        return self._server.is_up

    def close(self) -> None:
        try:
            was_playing = bool(self.session.scheduler.players)
            self.session.hush()
            if was_playing and self._server.is_up:
                time.sleep(self.options.latency + HUSH_SECONDS)
            self.session.closing.close()
            self.recorder.stop()
        finally:
            with self._changing:
                self._closed.set()
            self._server.close()
            self.log_writer.close()

    def define(self, name: str, graph: Graph) -> None:
        self._server.post(LoadSynthDef(name, graph))

    def settle(self) -> None:
        self._server.sync()

    def send(self, time: float | None, messages: Sequence[Message], player: str = "") -> None:
        when = None if time is None or self._origin is None else self._moment(time)
        if self.state == "playing" or time is None:
            self._server.post(Bundle(when, tuple(messages), player if when else ""))

    def record(self, path: Path | None, time: float | None) -> None:
        """Record to `path`, or with None stop: at a time that is about to sound, or at once."""
        moment = None if time is None else self._moment(time) + LIMITER_DELAY
        if path:
            self.recorder.start(path, moment)
        else:
            self.recorder.stop(moment)

    def _now(self) -> float:
        now = steady_time()
        return 0.0 if self._origin is None else now - self._origin - self._skew(now)

    def _moment(self, seconds: float) -> float:
        """The steady time at which the samples reach that time in the performance."""
        steady = (self._origin or 0.0) + seconds
        return steady + self._skew(steady + self._skew(steady))

    def _skew(self, moment: float) -> float:
        return self._skew_meter.skew.by(moment) if self._skew_meter else 0.0

    def _keep_time(self) -> None:
        with closing(GarbageCollector()) as collector:
            self._advance(_FIRST_LEAD)
            while not self._closed.wait(_TICK):
                collector.skip_imports()
                if self._advance() and collector.is_due:
                    self._advance(collector.lead)
                    time.sleep(_TICK)  # for the pipe's thread to send those notes
                    collector.collect()

    def _advance(self, lead: float = 0.0) -> bool:
        """Play what is due, and `lead` seconds more. Returns whether that passed a bar line."""
        session, scheduler = self.session, self.session.scheduler
        with session.lock:
            clock, began = scheduler.clock, steady_time()
            line = clock.seconds_at(clock.beat_of(scheduler.next_bar))
            until = self._head_start.reach(self._now() + self.options.latency + lead, line)
            try:
                # After a long stall, catch up by stages, so that the prompt gets its turns.
                session.advance(clamped(until, (scheduler.horizon, scheduler.horizon + 2)))
            except Exception as error:
                self.complain(one_line(error))
            if has_passed := scheduler.horizon > line:
                self._head_start.note_bar_line(steady_time() - began)
            bar = scheduler.clock.bar_seconds
            heartbeat = Heartbeat(
                self._moment(scheduler.horizon), bar, frozenset(scheduler.players)
            )
            self._server.post(heartbeat)
        return has_passed

    def _watch_server(self) -> None:
        failures = 0
        while True:
            server, began = self._server, steady_time()
            played = server.wait_ready() and self._set_up(server)
            self._first_try.set()
            if played:
                server.ended.wait()
            self.state = "no sound"
            server.close()
            if self._closed.is_set():
                return
            if played:
                self.say(f"The server is gone: {server.reason}. Bringing it back.")
            elif not failures:
                self.say(self._advice(server))
            failures = 0 if played and steady_time() - began > 1 else failures + 1
            self._closed.wait(_RETRY_SECONDS[min(failures, len(_RETRY_SECONDS) - 1)])
            with self._changing:
                if self._closed.is_set():
                    return
                self._server = SupervisorClient(self._start_up, self._on_log_line)

    def _set_up(self, server: SupervisorClient) -> bool:
        returning = self._first_try.is_set()
        try:
            with self.session.lock:
                self.state = "playing"
                horizon = self.session.scheduler.horizon
                self.session.voice_manager.open(server.ids, horizon, server.sample_rate)
                if self._origin is not None:  # the new gauge reads from 0
                    self._origin += self._skew(steady_time())
                self._skew_meter = SkewMeter(server, self.options.latency)
            self._input_buffer = InputBuffer(server) if self.options.input else None
        except EngineError:
            return False
        devices = self.options.device, self._start_up.input_device if self.options.input else None
        if warning := error_advice.about_devices(*devices, list(server.log)):
            self.say(warning)
        if returning:
            self.say("The sound is back.")
        try:
            self.recorder.move_to(server)
        except GepscError as error:
            self.say(str(error))
        return True

    def _advice(self, server: SupervisorClient) -> str:
        if address := self.options.connect:
            return error_advice.after_failed_connection(server.reason, address)
        return error_advice.after_failed_boot(
            server.reason, list(server.log), bool(self._start_up.program)
        )

    def _on_log_line(self, line: str) -> None:
        if text := error_advice.while_playing(line):
            self.complain(text)


@contextmanager
def open_realtime(options: LiveOptions, say: Callable[[str], None]) -> Iterator[Realtime]:
    """A stage whose server is booting. Its clock stands still until `start`."""
    realtime = Realtime(options, say)
    try:
        yield realtime
    finally:
        realtime.close()
