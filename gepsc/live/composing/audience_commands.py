"""Commands that let an audience in and count its votes."""

import io
from collections import deque
from contextlib import ExitStack

from gepsc.errors import LiveError
from gepsc.live.composing.ballot import Ballot, round_of
from gepsc.live.composing.message_commands import MessageCommands
from gepsc.live.performance.actions import Action, Sound
from gepsc.live.performance.session import Session
from gepsc.serving.tokens import kept_tokens
from gepsc.synth import Synth
from gepsc.system.argument_checks import whole
from gepsc.system.error_text import short_repr
from gepsc.system.files import data_folder, write_atomically

DEFAULT_PORT = 8421
_RECENT_NOTES = 512
_LIT_SECONDS = 3.0


class AudienceCommands:
    """The commands of the audience's page, and its server."""

    def __init__(self, session: Session, messages: MessageCommands) -> None:
        self.messages, self.ballot = messages, Ballot()
        self._link = ""
        self._session = session
        self._serving = session.closing.enter_context(ExitStack())
        self._is_local = True
        self._place: tuple[str, int, str | None] | None = None
        self._recent: deque[Sound] = deque(maxlen=_RECENT_NOTES)
        session.listeners.append(self._on_action)
        session.on_hush.append(self._hushed)

    @property
    def candidates(self) -> list[Synth]:
        return self._session.synths.candidates

    def sounding(self) -> str | None:
        """The id of the candidate that has just been heard."""
        now, ids = self._session.now(), {synth.id for synth in self.candidates}
        heard = (
            note for note in reversed(self._recent.copy()) if 0 <= now - note.time < _LIT_SECONDS
        )
        return next((note.synth.id for note in heard if note.synth.id in ids), None)

    def audience(
        self, host: str = "127.0.0.1", port: int = DEFAULT_PORT, *, proxy: str | None = None
    ) -> None:
        """Open the page on which an audience sends messages and votes, and show its QR code.

        Phones reach it only with host "0.0.0.0". `proxy` is the public name of a tunnel or a
        proxy that leads here, which an SMS gateway needs.

            audience("0.0.0.0")
        """
        if not isinstance(host, str) or not isinstance(proxy, str | None):
            raise LiveError(f'give a host in quotes, such as "0.0.0.0", not {short_repr(host)}')
        place = host, whole(port, "port", 0, 65535), proxy
        reloaded = self._session.is_collecting and place == self._place
        if reloaded or not self._session.live:
            return
        if place != self._place:
            self._open(*place)
        self._invite()

    def votes(self) -> list[int]:
        """Show the audience's votes on the present candidates, and return them, best first.

        breed(*votes()[:2])
        """
        ranking = self.ballot.tally(round_of(self.candidates)).most_common()
        counts = ", ".join(f"{count} for number {number}" for number, count in ranking)
        self._session.say(f"Votes: {counts or 'none yet'}.")
        return [number for number, _ in ranking]

    def _open(self, host: str, port: int, proxy: str | None) -> None:
        from gepsc.live.composing.audience_routes import Audience, guarded_app
        from gepsc.serving.server import BackgroundServer, listen

        if self._place and self._place[1] == port:
            self._serving.close()
            self._place = None
        tokens = kept_tokens("audience", "audience", "gateway")
        listener = listen(host, port)
        with ExitStack() as opening:
            opening.callback(listener.socket.close)
            reached = Audience(self.messages, self.ballot, lambda: self.candidates, self.sounding)
            app = guarded_app(reached, listener.hosts([proxy] if proxy else []), *tokens)
            opening.enter_context(BackgroundServer(app, listener))
            self._serving.close()
            self._serving.enter_context(opening.pop_all())
        self._place, self._is_local = (host, port, proxy), listener.is_loopback
        self._link = listener.link("/", tokens[0])

    def _invite(self) -> None:
        import segno

        code, picture = segno.make_qr(self._link, error="l"), data_folder() / "audience.png"
        drawing, png = io.StringIO(), io.BytesIO()
        code.terminal(drawing, compact=True, border=2)
        code.save(png, kind="png", scale=24)
        write_atomically(picture, png.getvalue())
        lines = [
            drawing.getvalue().rstrip("\n"),
            f"The audience's page is at {self._link}",
            f"For a projector or a printer, this code is in {picture}",
        ]
        if self._is_local:
            lines.append('Only this computer can open it. For phones, type audience("0.0.0.0").')
        self._session.say("\n".join(lines))

    def _on_action(self, action: Action) -> None:
        if self._place and isinstance(action, Sound):
            self._recent.append(action)

    def _hushed(self) -> None:
        """Silence would not last otherwise."""
        if self._place:
            self.messages.audience_is_muted = True
