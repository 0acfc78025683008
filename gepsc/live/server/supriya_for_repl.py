"""A supriya Server for the performer's own code, on the scsynth that gepsc is playing."""

from contextlib import suppress

from supriya import Options, Server
from supriya.exceptions import ServerOffline, TooManyClients
from supriya.osc import OscBundle, OscMessage, OscProtocolOffline

from gepsc.engines.installed_scsynth import find_scsynth
from gepsc.errors import LiveError
from gepsc.live.server.id_ranges import HEAD, QUIETLY
from gepsc.live.server.live_server import call_with_timeout
from gepsc.live.server.supervisor_client import SupervisorClient
from gepsc.live.server.supervisor_messages import ANSWER_SECONDS
from gepsc.live.server.supriya_workarounds import SecondClient


def connect_performer(running: SupervisorClient, outputs: int, inputs: int) -> Server:
    """A client of its own, with a default group that runs ahead of gepsc's recorder."""
    server = SecondClient(
        Options(
            executable=find_scsynth(),
            ip_address=running.address[0],
            port=running.address[1],
            output_bus_channel_count=outputs,
            input_bus_channel_count=inputs,
            audio_bus_channel_count=running.ids.audio_buses,
            control_bus_channel_count=running.ids.control_buses,
            buffer_count=running.ids.buffers,
        )
    )
    try:
        call_with_timeout(server.connect, ANSWER_SECONDS, "the server does not answer; try again")
    except TooManyClients:
        raise LiveError(
            "that server takes no more clients; boot it with a larger maxLogins"
        ) from None
    group = OscMessage("/g_new", server.default_group.id_, HEAD, 0)  # it may exist already
    server.send(OscBundle(contents=[OscMessage(*QUIETLY), group]))
    return server


def silence(server: Server) -> None:
    with suppress(ServerOffline, OscProtocolOffline):
        server.free_group_children(server.default_group)


def disconnect_performer(server: Server) -> None:
    """Free its nodes, and give its place among the clients back."""
    silence(server)
    with suppress(ServerOffline, OscProtocolOffline):
        server.send(OscMessage("/notify", 0))
        server.disconnect()
