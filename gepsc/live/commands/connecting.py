"""Commands that reach beyond the REPL. A bounce skips them, so that a set can be bounced."""

from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING

from gepsc.errors import LiveError
from gepsc.live.commands.timing import call_text
from gepsc.live.limits import LINK_OFFSETS
from gepsc.live.performance.log_format import find_log
from gepsc.live.performance.scheduled_changes import Call
from gepsc.live.performance.session import Session
from gepsc.live.server.recorder import check_recording_path
from gepsc.system.argument_checks import within

if TYPE_CHECKING:
    from supriya import Server

    from gepsc.live.peers.ableton_link import LinkFollower
    from gepsc.live.realtime_session import Realtime


class ConnectingCommands:
    """The commands that open recordings, ports and clients, and close them again."""

    COMMANDS = ("record", "replay", "improvise", "midi", "link", "server")

    def __init__(self, session: Session, realtime: "Realtime | None") -> None:
        self._session, self._realtime = session, realtime
        self._running = {command: ExitStack() for command in self.COMMANDS[2:]}
        for running in self._running.values():
            session.closing.callback(running.close)
        session.on_hush.append(self._running["improvise"].close)
        self._link_follower: LinkFollower | None = None
        self._supriya: tuple[object, Server] | None = None
        """The life of the server, and the performer's client of it."""

    def record(self, file: object) -> None:
        """Record the output to a WAV file, until record(False). No file is ever overwritten.

        Inside `at`, it begins or ends on the bar line.

            record("take.wav")
            record(False)
        """
        session, realtime = self._session, self._realtime
        if realtime is None:
            return
        if path := None if file is False else session.synths.path(file):
            realtime.require_local("record")
            check_recording_path(path)
        session.when_due("record", call_text("record", file), partial(realtime.record, path))

    def replay(self, log: object) -> None:
        """Play the log of an earlier performance, from the next bar until it ends or a hush.

        replay("2026-05-01-213000.jsonl")
        """
        from gepsc.live.performance.log_reader import Log
        from gepsc.live.performance.log_replay import Replay

        session = self._session
        replay = Replay(session, Log(find_log(session.synths.path(log))))
        session.cue(Call("replay", call_text("replay", log), replay.start, catches_up=True))

    def improvise(self, on: bool = True, *, amp: float = 0.5) -> None:
        """Answer each phrase at the audio input with the nearest synths in the archive.

        It needs `gepsc live --input`, and headphones or a close microphone.

            improvise()
            improvise(False)
        """
        if self._realtime is None:
            return
        from gepsc.live.peers.improviser import Improviser

        improviser = Improviser(self._realtime, amp) if on else None
        self._running["improvise"].close()
        if improviser:
            self._running["improvise"].callback(improviser.close)

    def midi(
        self, synth: object = None, *, port: str | None = None, cc: dict[int, str] | None = None
    ) -> None:
        """Play a synth from a MIDI keyboard, and turn controls with knobs. False closes the port.

        A knob moves a control of that synth, or "player.control".

            midi("pluck", cc={74: "x1", 7: "bass.amp"})
            midi(False)
        """
        if self._realtime is None:
            if synth:
                self._session.synth(synth)  # so that `gepsc pack` learns of it
            return
        from gepsc.live.peers.midi import Keyboard, open_port

        if synth is False:
            self._running["midi"].close()
            return
        if synth is None and not cc:
            raise LiveError('give a synth or some knobs, as in midi("pluck", cc={74: "x1"})')
        keyboard = Keyboard(self._session, synth, cc or {}, self._realtime.complain)
        self._running["midi"].close()
        self._running["midi"].callback(keyboard.release_all)
        opened = self._running["midi"].enter_context(open_port(port, keyboard.hear))
        self._session.say(f"Listening to {opened.name}.")

    def link(self, on: bool = True, *, offset: float = 0.0) -> None:
        """Share the tempo and the bar with Ableton Link peers on the local network.

        `offset` plays so many seconds earlier, for speakers that are late. It may be negative.

            link()
            link(offset=0.02)
            link(False)
        """
        offset = within(offset, "offset, in seconds,", *LINK_OFFSETS)
        if self._realtime is None:
            return
        from gepsc.live.peers.ableton_link import joined

        if not on:
            self._running["link"].close()
            self._link_follower = None
            return
        if self._link_follower is None:
            self._link_follower = self._running["link"].enter_context(joined(self._session))
        self._link_follower.offset = offset

    def server(self) -> "Server":
        """The running scsynth as a supriya Server, for your own SynthDefs and patterns.

        What you play on it bypasses gepsc's limiter. A hush frees its default group.

            server().query_status()
        """
        if self._realtime is None:
            raise LiveError("a bounce has no running server; use server() in `gepsc live` only")
        from gepsc.live.server import supriya_for_repl

        running, options = self._realtime.running_server(), self._realtime.options
        if self._supriya is None or self._supriya[0] is not running:  # it has crashed since
            self._running["server"].close()
            server = supriya_for_repl.connect_performer(running, options.speakers, options.input)
            self._supriya, silence = (running, server), partial(supriya_for_repl.silence, server)
            self._session.on_hush.append(silence)
            self._running["server"].callback(supriya_for_repl.disconnect_performer, server)
        return self._supriya[1]
