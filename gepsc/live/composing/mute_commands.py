"""Commands that silence players and the audience without stopping them."""

from gepsc.errors import LiveError
from gepsc.live.composing.message_commands import MessageCommands
from gepsc.live.controls.muting import Muted
from gepsc.live.performance.scheduled_changes import Edit
from gepsc.live.performance.session import Session

AUDIENCE = "audience"


def set_muted(session: Session, name: str, muted: bool) -> None:
    amp = session.part(name).controls.get("amp")
    if muted != isinstance(amp, Muted):
        changed = amp.amp if isinstance(amp, Muted) else Muted(amp)
        session.cue(Edit(name, controls={"amp": changed}), now=True, undoable=False)


class MuteCommands:
    """The commands `mute` and `unmute`."""

    def __init__(self, session: Session, messages: MessageCommands) -> None:
        self._session, self._messages = session, messages

    def mute(self, *names: str) -> None:
        """Silence players or groups while their patterns run on, or shut out the "audience".

        It acts at once. With no name, it mutes every player.

            mute("bass", "audience")
        """
        self._set(names, True)

    def unmute(self, *names: str) -> None:
        """Bring back muted players or the "audience". With no name, every player.

        unmute("audience")
        """
        self._set(names, False)

    def _set(self, names: tuple[str, ...], muted: bool) -> None:
        everyone = self._session.names() if muted else self._session.parts()
        players = [name for name in names or everyone if name != AUDIENCE]
        if AUDIENCE in names and self._session.is_planning:
            raise LiveError("the audience is muted at once, so do that outside at()")
        for name in players:
            self._session.part(name)  # a wrong name changes nothing
        for name in players:
            set_muted(self._session, name, muted)
        if AUDIENCE in names:
            self._messages.audience_is_muted = muted
