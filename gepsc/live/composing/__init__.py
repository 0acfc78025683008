"""The composers in a performance: their commands, OSC address, view and audience."""

from gepsc.live.composing.audience_commands import AudienceCommands
from gepsc.live.composing.automaton_commands import AutomatonCommands
from gepsc.live.composing.message_commands import MessageCommands
from gepsc.live.composing.mute_commands import MuteCommands
from gepsc.live.performance.session import Session


def install(session: Session) -> None:
    automata, messages = AutomatonCommands(session), MessageCommands(session)
    audience, muting = AudienceCommands(session, messages), MuteCommands(session, messages)
    for command in (
        *(automata.automaton, automata.watch, automata.save_automata, automata.load_automata),
        *(messages.message, messages.message_sound, audience.audience, audience.votes),
        *(muting.mute, muting.unmute),
    ):
        session.command(command)
    session.addresses["/gepsc/message"] = messages.from_osc
    session.statuses.append(messages.status)
