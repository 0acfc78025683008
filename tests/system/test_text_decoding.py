import json

import pytest

from gepsc.system.files import read_text
from gepsc.system.text_decoding import decode_text


def saved(name):
    return json.dumps({"format": "gepsc-synth", "name": name}, ensure_ascii=False, indent=1)


@pytest.mark.parametrize(
    ("name", "code_page"),
    [
        ("très brillant, à essayer", "cp1252"),
        ("señal “warm” – coração", "cp1252"),
        ("příliš žluťoučký", "cp1250"),
        ("колокольчик", "cp1251"),
        ("καμπάνα", "cp1253"),
        ("ソロの音色を表示", "cp932"),  # the second byte of ソ and of 表 is a backslash
        ("温暖的合成器", "gbk"),
        ("종소리", "cp949"),
        ("溫暖的合成器聲音", "cp950"),
    ],
)
def test_a_legacy_code_page_reads_like_the_clean_file_and_the_guess_is_told(
    name, code_page, tmp_path, caplog, monkeypatch
):
    monkeypatch.setattr("locale.getencoding", lambda: "UTF-8")
    (tmp_path / "a.json").write_bytes(saved(name).replace("\n", "\r\n").encode(code_page))
    assert read_text(tmp_path / "a.json") == saved(name)
    assert "a.json is not UTF-8, and was read as" in caplog.text


def test_the_systems_own_code_page_decides_what_a_single_letter_cannot(monkeypatch):
    data = saved("mały").encode("cp1250")
    for own in ("cp1250", "cp1252"):
        monkeypatch.setattr("locale.getencoding", lambda own=own: own)
        assert decode_text(data) == (data.decode(own), own)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_needs_no_guess(encoding):
    assert decode_text(saved("鈴 é").encode(encoding)) == (saved("鈴 é"), "")
