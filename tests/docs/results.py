"""Ways to run examples, and to read their results, that several pages share."""

import subprocess
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import soundfile

from gepsc import load


def option(commands, name):
    return commands[commands.index(name) + 1]


def sound_in(path):
    sound, _ = soundfile.read(path, always_2d=True)
    assert 0.01 < np.abs(sound).max() <= 1
    return sound


def best_in(folder):
    for name in ("report.html", "best.scd", "best.scsyndef", "checkpoint.json"):
        assert Path(folder, name).stat().st_size
    sound_in(Path(folder, "best.wav"))
    return load(Path(folder, "best.json"))


def evolved(gepsc, example, *more):
    """The synth of a `gepsc evolve` example, cut short after one generation."""
    gepsc(*example.commands, "--seconds", "0.01", *more)
    return best_in(option(example.commands, "--out"))


def curl(commands, port, link):
    """What the command prints, when it is sent to the test's server at `link` and not to `port`."""
    shown, own = f"http://127.0.0.1:{port}/", f"http://{urlsplit(link).netloc}/"
    assert [command.startswith(shown) for command in commands if "://" in command] == [True]
    assert commands[0] == "curl"
    command = [
        "curl",
        "-q",
        "--fail",
        "--noproxy",
        "*",
        *(w.replace(shown, own) for w in commands[1:]),
    ]
    return subprocess.run(command, capture_output=True, text=True, timeout=60, check=True).stdout
