"""Commands that take what is playing as a whole: as a scene, as lines of code, or as a set."""

from collections.abc import Callable

from gepsc.errors import FormatError, LiveError, SettingsError, suggestion
from gepsc.live.performance.clock import Clock
from gepsc.live.performance.player_lines import LineWriter
from gepsc.live.performance.saving import save_state, state_lines
from gepsc.live.performance.scheduled_changes import Part, Setting, Start, State, Stop, state_after
from gepsc.live.performance.session import Session, beats, checked_name
from gepsc.patterns.scales import Key
from gepsc.system.error_text import short_repr

_MAX_SCENES = 256
_AT_FIRST = state_after(
    [Setting("tempo", Clock().tempo), Setting("meter", Clock().meter), Setting("key", Key())]
)


class SceneCommands:
    """The commands that remember, show and save the state of the performance."""

    COMMANDS = ("scene", "recall", "show", "save", "alias")

    def __init__(self, session: Session, stop_following: Callable[[str], None]) -> None:
        self._session, self._stop_following = session, stop_following
        self._scenes = session.scenes

    def scene(self, name: str | None = None) -> None:
        """Give a name to all that is playing, so that `recall` can come back to it.

        It holds the players, groups, mutes, the master's effect, the tempo, the meter and the
        scale, but not the volume. With no name, it lists the scenes.

            scene("verse")
        """
        if name is None:
            self._session.say(
                " ".join(self._scenes) or 'There is no scene yet; try scene("verse").'
            )
            return
        if checked_name(name, "scene") not in self._scenes and len(self._scenes) >= _MAX_SCENES:
            raise LiveError(f"there can be at most {_MAX_SCENES} scenes; use a name again")
        self._scenes[name] = self._state()

    def recall(self, name: str, *, fade: float = 0) -> None:
        """Come back to a scene on the bar. What has not changed since plays on undisturbed.

        scene("verse")
        stop("hat")
        with at("+4"):
            recall("verse", fade=4)
        """
        session, fade = self._session, beats(fade)
        if checked_name(name, "scene") not in self._scenes:
            raise LiveError(f"no scene is named {name!r}{suggestion(name, self._scenes)}")
        wanted = self._scenes[name]
        with session.lock, session.history.together():
            now = self._state()
            for player, old in now.items():
                if player not in wanted and isinstance(old, Part):
                    session.cue(Stop(player, fade * old.has_notes))
            for player, new in wanted.items():
                if new == now.get(player):
                    continue
                if isinstance(new, Setting):
                    session.cue(new)
                else:
                    self._stop_following(player)
                    session.cue(Start(player, new, fade * new.has_notes, resume=True))

    def show(self, *names: str) -> None:
        """Print the lines that would play these players or groups, or all that is playing.

        A synth that the archive lacks is named by its id, which holds for this performance.

            show("bass")
            show()
        """
        session = self._session
        wanted = [*session.players_in(names), *names]
        state: State = {n: session.part(n) for n in wanted} if names else session.state()
        session.say("\n".join(state_lines(state, LineWriter(session.synths.reference)).lines))

    def save(self, file: object) -> None:
        """Write what is playing as a set. Synths that the archive lacks go in a folder beside it.

        It never replaces a file that you have written or edited.

            save("tonight.py")
        """
        session, path = self._session, self._session.synths.path(file)
        if path.suffix.lower() != ".py":
            raise LiveError(f"cannot save a set as {path}: end its name in .py")
        if not session.names():
            raise LiveError("nothing is playing; `gepsc pack` makes a set of what was played")
        if left_out := save_state(session, path):
            session.say(f"Saved {path}, but for {', '.join(left_out)}: no line would play that.")
        else:
            session.say(f"Saved {path}.")

    def alias(self, name: str | int, file: object) -> None:
        """Have a name stand for a file in the lines that follow, whatever the archive holds.

        `gepsc pack` writes these, so that a set brings its own synths.

            alias("kick", "synths/kick.json")
        """
        if type(name) not in (str, int):
            raise LiveError(f"give a name in quotes or a number, not {short_repr(name)}")
        synths = self._session.synths
        path = synths.path(file)
        try:
            synths.aliases[name] = path if path.is_dir() else synths.find(file)
        except (FormatError, SettingsError):  # it may be a recording or a log
            if not path.exists():
                raise
            synths.aliases[name] = path

    def _state(self) -> State:
        """All that a scene holds. What ends by itself, such as an audition, is left alone."""
        return {
            name: each
            for name, each in (_AT_FIRST | self._session.state()).items()
            if (
                name in _AT_FIRST
                if isinstance(each, Setting)
                else each.kind not in ("source", "master")
            )
        }
