"""A JACK server with no sound card, the real REPL in a pseudo-terminal, and ears for both."""

import itertools
import os
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil
import pyte
import soundfile

from gepsc.graph import SAMPLE_RATE, Builder
from gepsc.synth import Synth

PATIENCE = 60
JACK_RATE = 48000


def tick(name="tick", freq=1000.0, seconds=0.03):
    """A tone that starts at full level, so that its onset is exact."""
    b = Builder()
    sound = b.ar("SinOsc", b.control("freq", freq, 20, 8000), 1.5708) * b.ar("Line", 1, 0, seconds)
    return Synth(name, b.build(sound, seconds=seconds))


def tone(name="tone", freq=220.0):
    b = Builder()
    sound = b.ar("SinOsc", b.control("freq", freq, 20, 8000))
    return Synth(name, b.build(sound, sustained=True, release=0.02))


def onsets(sound, rate=SAMPLE_RATE, threshold=0.02, gap=0.008):
    loud = np.flatnonzero(np.abs(sound) > threshold)
    return loud[np.diff(loud, prepend=-rate) > gap * rate] / rate


def pitch_at(sound, time, rate=SAMPLE_RATE, seconds=0.025):
    piece = sound[round(time * rate) : round((time + seconds) * rate)]
    return np.abs(np.fft.rfft(piece * np.hanning(len(piece)), 2**16)).argmax() * rate / 2**16


def level_at(sound, time, rate=SAMPLE_RATE, seconds=0.02):
    return np.abs(sound[round(time * rate) : round((time + seconds) * rate)]).max(0)


def reverberation_time(tail, rate=SAMPLE_RATE):
    """The seconds for 60 dB, from the fall of the energy that is left between -5 and -25 dB."""
    left = np.cumsum(np.square(tail[::-1], dtype=float))[::-1]
    return 3 * (np.argmax(left < left[0] * 10**-2.5) - np.argmax(left < left[0] * 10**-0.5)) / rate


def wait_until(condition, what, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, (
            f"gave up waiting for {what() if callable(what) else what}"
        )
        time.sleep(0.03)
    return found


def free_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def jack_environment(name):
    return {
        "JACK_DEFAULT_SERVER": name,
        "JACK_NO_START_SERVER": "1",
        "JACK_NO_AUDIO_RESERVATION": "1",
    }


@contextmanager
def free_jack_name():
    """The first of a fixed row of server names that nobody else holds.

    JACK has room for eight names on a machine. One whose server was killed stays taken until
    a server of the same name starts, so random names would use up the room for good.
    """
    import fcntl

    for number in itertools.count():
        name = f"gepsc{os.getuid()}-{number}"
        with Path(tempfile.gettempdir(), f"{name}.lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield name, lock
            return


@contextmanager
def jack_server(log, period=1024):
    """Gives the environment in which clients find it."""
    with free_jack_name() as (name, lock):
        environment = jack_environment(name)
        driver = ["-d", "dummy", "-r", str(JACK_RATE), "-p", str(period)]
        everything = os.environ | environment
        with log.open("w") as out:
            jackd = subprocess.Popen(
                ["jackd", "-r", "-n", name, *driver],
                stdout=out,
                stderr=out,
                env=everything,
                pass_fds=[lock.fileno()],  # a server that outlives its test keeps its name
            )
        try:
            wait_until(
                lambda: (
                    b"playback"
                    in subprocess.run(["jack_lsp"], env=everything, capture_output=True).stdout
                ),
                log.read_text,
            )
            yield environment
        finally:
            jackd.terminate()
            try:
                jackd.wait(10)
            except subprocess.TimeoutExpired:
                jackd.kill()
                jackd.wait()


def read_take(path):
    return soundfile.read(path, dtype="float32")[0]


class Terminal:
    """`gepsc live` on a pseudo-terminal of its own, and the screen as a person would see it."""

    def __init__(self, folder, environment, *arguments):
        import pty
        import termios

        self._master, slave = pty.openpty()
        termios.tcsetwinsize(slave, (120, 140))
        self._screen = pyte.Screen(140, 120)
        self._screen.write_process_input = self.press
        self._lock = threading.Lock()
        self.process = psutil.Popen(
            [sys.executable, "-m", "gepsc", "live", *map(str, arguments)],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            cwd=folder,
            env=os.environ | environment | {"TERM": "xterm"},
            preexec_fn=lambda: os.login_tty(os.dup(0)),  # so that Ctrl-C becomes a signal
        )
        os.close(slave)
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with suppress(psutil.NoSuchProcess):
            self.process.send_signal(signal.SIGTERM)
            try:
                self.process.wait(20)
            except psutil.TimeoutExpired:
                self.process.kill()
        self._reader.join(5)
        os.close(self._master)

    def _read(self):
        stream = pyte.ByteStream(self._screen)
        with suppress(OSError):
            while data := os.read(self._master, 65536):
                with self._lock:
                    stream.feed(data)

    @property
    def lines(self):
        with self._lock:
            rows = [self._screen.buffer[y] for y in range(self._screen.lines)]
            texts = ("".join(row[x].data for x in range(max(row, default=-1) + 1)) for row in rows)
            return [text.rstrip() for text in texts if text.strip()]

    @property
    def text(self):
        return "\n".join(self.lines)

    @property
    def status(self):
        return next((line for line in self.lines[-1:] if " bpm " in line), "")

    def press(self, keys):
        os.write(self._master, keys.encode())

    def expect(self, text, times=1):
        wait_until(lambda: self.text.count(text) >= times, lambda: f"{text!r} in\n{self.text}")

    def wait_for_prompt(self):
        wait_until(lambda: self.lines[-2:-1] == [">>>"] and self.status, lambda: self.text)

    def wait_for_next_line(self, line):
        def has_come():
            before, prompt = ["", "", *self.lines[:-1]][-2:]
            return before.endswith(line.strip()) and prompt == "..."

        wait_until(has_come, lambda: self.text)

    def start(self, code):
        self.wait_for_prompt()
        before = self.text.count(">>> " + code)
        self.press(code + "\r")
        self.expect(">>> " + code, before + 1)

    def enter(self, code):
        self.start(code)
        self.wait_for_prompt()

    def wait_bars(self, bars):
        def bar():
            return int(wait_until(lambda: self.status, "the status bar").split()[2].split(".")[0])

        wanted = bar() + bars
        wait_until(lambda: bar() >= wanted, lambda: self.text)

    def family(self):
        return self.process.children(recursive=True)

    def scsynth(self):
        return next(child for child in self.family() if child.name() == "scsynth")

    def leave(self):
        self.wait_for_prompt()
        family = self.family()
        self.press("\x04")
        assert self.process.wait(PATIENCE) == 0, self.text
        assert_ended(family)


def assert_ended(processes):
    def alive():
        living = []
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                    living.append(process.cmdline())
        return living

    wait_until(lambda: not alive(), lambda: f"the end of {alive()}", 20)
