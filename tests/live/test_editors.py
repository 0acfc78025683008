"""Code that editors send, down a pipe and to a terminal, and the view of the bar."""

import os
import subprocess
import sys

import pytest

from gepsc.live.repl.bar_view import BarView
from gepsc.live.repl.sent_code import StatementSplitter
from tests.live.rig import Terminal, wait_until

BLOCK = '''\
    # as it stood in the file
    def show(word):
        for number in (1, 2):
            said = word * number

        if said:
            print(said.upper() + """
""".strip())

        else:
            print("never")

    for word in ["{}"]:
        show(word)'''


def split(*bursts):
    splitter, found = StatementSplitter(), []
    for burst in bursts:
        found.append([*map(splitter.add, burst.split("\n")), splitter.pause()])
    return [[statement.strip() for statement in each if statement] for each in found]


def test_statements_end_at_the_next_or_at_a_pause():
    assert split("a\n  \nif b:\n  c\n\n  d\nelse:\n  e") == [["a", "if b:\n  c\n\n  d\nelse:\n  e"]]
    assert split("@a\ndef b():\n\tc\nf(1,\n\n\n2\n)") == [["@a\ndef b():\n\tc", "f(1,\n\n\n2\n)"]]
    assert split("if a:", "  b", "  c", "") == [[], [], [], ["if a:\n  b\n  c"]]
    assert split("play(1,", "2)", "play(1", "hush()") == [
        [],
        ["play(1,\n2)"],
        [],
        ["play(1", "hush()"],
    ]
    assert split("1 +* 2\nb") == [["1 +* 2", "b"]]


@pytest.mark.realtime
@pytest.mark.needs("scsynth", "jackd", "jack_lsp")
def test_blocks_down_a_pipe_run_as_they_are_sent(jack, archive, tmp_path):
    out = tmp_path / "out.txt"
    command = [sys.executable, "-u", "-m", "gepsc", "live"]
    with (
        out.open("wb") as file,
        subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=file, env=os.environ | jack
        ) as live,
    ):
        for word, ending in (("one", "\n"), ("two", "\r\n")):
            live.stdin.write((BLOCK.format(word) + "\n").replace("\n", ending).encode())
            live.stdin.flush()
            wait_until(lambda word=word: word.upper() * 2 in out.read_text(), out.read_text)
        live.stdin.write(b'play(mini("tick [tock"))')
    assert out.read_text().splitlines()[1:] == [
        *("ONEONE", "TWOTWO", "this [ is never closed", "    tick [tock", "         ^")
    ]


@pytest.mark.realtime
@pytest.mark.needs("scsynth", "jackd", "jack_lsp")
@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_blocks_sent_to_a_terminal_and_the_view(jack, archive, tmp_path):
    with Terminal(tmp_path, jack, "--latency", 0.6) as terminal:
        for word, sent in {
            "keys": BLOCK.replace("\n", "\r") + "\r",
            "feeds": BLOCK.replace("    ", "\t") + "\n",
            "windows": BLOCK.replace("\n", "\r\n") + "\r\n",
            "pasted": f"\x1b[200~{BLOCK}\x1b[201~\r",
        }.items():
            terminal.wait_for_prompt()
            terminal.press(sent.format(word))
            terminal.expect(word.upper() * 2)
        for indent in ("", "  "):  # as a person types, and as an editor sends line by line
            terminal.wait_for_prompt()
            for line in ("for n in (1, 2):", f"{indent}m = n * 1111", f"{indent}print(m)"):
                terminal.press(line + "\r")
                terminal.wait_for_next_line(line)  # two that arrive together would be a paste
            terminal.press("\r")
            terminal.expect("1111\n2222", 1 + bool(indent))
        assert "Error" not in terminal.text

        terminal.enter('tempo(240); play(mini("tick ~ tick tick"), amp=0.1)')
        terminal.press("\x14")
        terminal.expect("│▅·······│········│▅·······│▅·······│")
        terminal.press("\x14")
        wait_until(lambda: "│" not in terminal.text, lambda: terminal.text)
        terminal.leave()


def test_the_view_shows_the_sounding_step_and_its_level(dry):
    view = BarView(dry.session)
    dry.run('play("tick", "X.o.", amp=0.5); hold("tone", name="a very long name", amp=0.1)')
    dry.until(2.9)
    dry.session.now = lambda: 2.26
    picture = view.draw(60, 10)
    assert "".join(text for _, text in picture).splitlines() == [
        " tick            │█·▆·│█·▆·│█·▆·│█·▆·│ █████    -13 dB",
        " a …ry long name │────│────│────│────│ ████     -20 dB",
    ]
    lit = [at for at, (style, _) in enumerate(picture) if style == "reverse"]
    assert "".join(text for _, text in picture[: lit[0] + 1]).endswith(" │█·▆")
    assert "and 1 more" in view.draw(20, 1)[-1][1]
