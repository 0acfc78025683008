"""`gepsc live`: the real-time session, its commands, a set, OSC and the prompt, put together."""

import signal
import threading
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from gepsc.engines.registry import shared_engine
from gepsc.errors import GepscError, SettingsError
from gepsc.live.commands import install_commands
from gepsc.live.limits import LAST_BAR
from gepsc.live.peers.osc import OscServer
from gepsc.live.performance.log_format import is_log
from gepsc.live.performance.set_files import SetFile, find_set
from gepsc.live.realtime_session import LiveOptions, Realtime, open_realtime
from gepsc.live.repl.interpreter import Interpreter
from gepsc.live.repl.output import is_terminal, say, tidy_output, warn
from gepsc.live.repl.prompt import typed_code
from gepsc.system.argument_checks import whole

_WELCOME = 'Try play("kick", "x..."). help() lists the commands. Ctrl-G silences, Ctrl-D leaves.'


def perform(
    options: LiveOptions, file: Path | None, osc: tuple[str, int] | None, bar: int | None = None
) -> None:
    """Run the prompt until the performer leaves. A set begins at `bar`, counted from 1."""
    if bar is not None:
        whole(bar, "--bar", 1, LAST_BAR)
        if file is None or is_log(file):
            raise SettingsError("--bar goes with a set; `gepsc pack` makes one of a log")
    # Being told to end must not be taken for a Ctrl-C, which only interrupts the performer's code.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), _leave)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # here every Ctrl-C counts

    with open_realtime(options, say) as realtime:
        _converse(realtime, file, osc, bar)
    if realtime.log_writer.path:
        say(f"This performance is logged in {realtime.log_writer.path}")
        if realtime.session.synths.last_made:
            say("It holds all that was evolved, for `gepsc repo add` or `gepsc pack` to take.")


def _leave(*_: object) -> None:
    raise SystemExit(0)


def _converse(
    realtime: Realtime, file: Path | None, osc: tuple[str, int] | None, bar: int | None
) -> None:
    session, closed = realtime.session, threading.Event()
    session.closing.callback(closed.set)
    namespace = install_commands(session, realtime)
    playing = None
    if file and is_log(file):
        session.commands["replay"](file)
    elif file:
        playing = SetFile(find_set(file), session, namespace, bar and bar - 1)
    if osc:
        session.closing.callback(OscServer(session, osc, realtime.complain).close)
    interpreter = Interpreter(session, namespace)
    realtime.say(_WELCOME)
    with tidy_output():
        threading.Thread(target=_begin, args=(realtime, playing, closed), daemon=True).start()
        for code in typed_code(realtime, interpreter):
            if code.strip():
                realtime.log_writer.note_typed(session.now(), code)
                with suppress(KeyboardInterrupt):  # a second one, while the first is reported
                    interpreter.run(code, realtime.say, warn)
        # Started by an editor or a service, with nobody to type: play until told to end.
        while (file or osc) and not is_terminal():
            time.sleep(1)


def _begin(realtime: Realtime, playing: SetFile | None, closed: threading.Event) -> None:
    """Load the set before the clock starts, so that it begins at bar 1, and then follow it."""

    def load(playing: SetFile) -> None:
        try:
            playing.load()
        except GepscError as error:
            warn(str(error))
        else:
            realtime.log_writer.note_typed(realtime.session.now(), playing.source)
            realtime.say(f"Loaded {playing.path}.")

    if playing:
        load(playing)
    realtime.start()
    with suppress(GepscError):  # so that the first play and the first mutation need not wait
        shared_engine()
        realtime.session.synths.archive.names()
        import_module("gepsc.offspring.single_child")
    while playing and playing.wait_for_save(closed):
        load(playing)
