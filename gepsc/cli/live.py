"""`gepsc live`."""

from pathlib import Path
from typing import Annotated

from gepsc.cli.common import RepoOption, argument, flag, option

SpeakersOption = Annotated[
    int, option("N", "2 for stereo, or more for a ring, clockwise from the left.")
]


def live(
    file: Annotated[
        Path | None,
        argument("A set, reloaded when saved; an example's name; or a log.", "[SET.py]"),
    ] = None,
    bar: Annotated[int | None, option("N", "Start the set at this bar.")] = None,
    connect: Annotated[str | None, option("[HOST:]PORT", "Use a running scsynth.")] = None,
    osc: Annotated[str | None, option("[HOST:]PORT", "Listen for OSC and /dirt/play.")] = None,
    audio_input: Annotated[bool, flag("--input", "Open the audio input.")] = False,
    device: Annotated[
        str | None, option("NAME", "The audio device. On JACK, SERVER:CLIENT.")
    ] = None,
    input_device: Annotated[
        str | None, option("NAME", "Open this audio input, if it is not --device. Not for JACK.")
    ] = None,
    speakers: SpeakersOption = 2,
    latency: Annotated[float, option("S", "How far ahead notes are sent.")] = 0.2,
    seed: Annotated[int | None, option("N", "Default: the set's, or a new one.")] = None,
    repo: RepoOption = None,
) -> None:
    """Perform at a prompt, with synths that evolve while they play."""
    from gepsc.live.realtime_session import LiveOptions
    from gepsc.live.repl.main import perform
    from gepsc.live.server.host_and_port import parse_address

    server = None if connect is None else parse_address(connect, "--connect")
    audio_input = audio_input or input_device is not None
    options = LiveOptions(repo, server, speakers, audio_input, device, latency, seed, input_device)
    perform(options, file, None if osc is None else parse_address(osc, "--osc"), bar)
