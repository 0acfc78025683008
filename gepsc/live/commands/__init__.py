"""The REPL's commands. Each one's docstring is its help: a summary, then examples.

What needs scipy is imported on first use, so that the prompt appears sooner.
"""

import builtins
from typing import TYPE_CHECKING, Any

from gepsc.live import composing
from gepsc.live.commands.archiving import ArchivingCommands
from gepsc.live.commands.arranging import ArrangingCommands
from gepsc.live.commands.breeding import BreedingCommands
from gepsc.live.commands.connecting import ConnectingCommands
from gepsc.live.commands.evolving import EvolvingCommands
from gepsc.live.commands.fitting import FittingCommands
from gepsc.live.commands.help import HelpCommand
from gepsc.live.commands.mixing import MixingCommands
from gepsc.live.commands.patterns import MAKERS
from gepsc.live.commands.playing import PlayingCommands
from gepsc.live.commands.scenes import SceneCommands
from gepsc.live.commands.sharing import SharingCommands
from gepsc.live.commands.synth_patterns import SynthPatternCommands
from gepsc.live.commands.timing import timed
from gepsc.live.commands.transcribing import TranscribingCommands
from gepsc.live.commands.transforms import TransformCommands
from gepsc.live.commands.varying import VaryingCommands
from gepsc.live.performance.session import Session
from gepsc.patterns.signals import SIGNALS
from gepsc.patterns.values import REST

if TYPE_CHECKING:
    from gepsc.live.realtime_session import Realtime


def install_commands(session: Session, realtime: "Realtime | None" = None) -> dict[str, Any]:
    """Give the session its commands, and return a namespace for code that uses them."""
    evolving, breeding = EvolvingCommands(session, realtime), BreedingCommands(session)
    groups: tuple[Any, ...] = (
        PlayingCommands(session),
        MixingCommands(session),
        ArrangingCommands(session),
        SceneCommands(session, evolving.let_go),
        SynthPatternCommands(session),
        evolving,
        TranscribingCommands(session),
        FittingCommands(session),
        VaryingCommands(session, evolving.let_go),
        breeding,
        ArchivingCommands(session, breeding.finished),
        SharingCommands(session, breeding.finished),
        ConnectingCommands(session, realtime),
        TransformCommands(session),
    )
    for group in groups:
        for name in group.COMMANDS:
            session.command(getattr(group, name))
    for maker in MAKERS:
        session.command(maker)
    session.commands |= {"rest": REST, **SIGNALS}
    composing.install(session)
    session.command(HelpCommand(session).help)
    session.commands = {name: timed(session, name, each) for name, each in session.commands.items()}
    # As built-ins, so that a variable can hide a command but `del` brings it back.
    return {"__name__": "__main__", "__builtins__": vars(builtins) | session.commands}
