"""A set, a line or a settings file that was copied from a web page, with no-break spaces."""

import pytest

from gepsc.live.performance.set_files import SetFile
from gepsc.live.repl.sent_code import dedented
from gepsc.settings import read_settings
from gepsc.system.text_decoding import with_plain_spaces

SET = """# it's from a page
with at(1):
    play("tick", "x. x.", step=1)
"""


@pytest.mark.parametrize("space", [" ", "\xa0", "\u2009", "\u200b\xa0"])
def test_it_plays_with_any_space_between_its_words(dry, tmp_path, space):
    text = SET.replace(" ", space).replace("x.\u200b", "x.")
    (tmp_path / "set.py").write_text(text, "utf-8")
    SetFile(tmp_path / "set.py", dry.session, dry.namespace).load()
    dry.until(1.9)
    assert dry.times() == [0, 1]


@pytest.mark.parametrize("string", ['"a\xa0b"', "'it\\'s\xa0'", '"""a"\n#\xa0"""', '"#\xa0"'])
def test_a_string_keeps_its_own_spaces(string):
    assert with_plain_spaces(f"name\xa0=\xa0{string}\xa0") == f"name = {string} "


def test_code_from_an_editor_and_settings_are_read_alike(tmp_path):
    assert dedented("\xa0\xa0tempo(90)\n\xa0\xa0stop()") == "tempo(90)\nstop()"
    (tmp_path / "pasted.toml").write_text("seed\xa0=\xa07\n", "utf-8")
    assert read_settings(tmp_path / "pasted.toml") == {"seed": 7}
