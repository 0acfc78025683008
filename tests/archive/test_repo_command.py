import json
import subprocess
import sys

import pytest
import soundfile
from typer.testing import CliRunner

from gepsc.archive import Archive
from gepsc.cli.repo import app
from gepsc.errors import GepscError
from tests.archive.sample_synths import beep, own
from tests.support import run_gepsc


def repo(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def repo_json(*arguments):
    return json.loads(repo(*arguments, "--json").stdout)


def test_a_synth_is_added_labelled_removed_and_brought_back(tmp_path):
    beep(1).save(tmp_path / "best.json")
    assert "added as murmur" in repo("add", tmp_path, "--name", "murmur", "--tag", "low").stdout
    assert "already there as murmur" in repo("add", tmp_path / "best.json").stdout
    assert repo("tag", "murmur", "soft", "dull").stdout == "murmur: low, soft, dull\n"
    assert repo("tag", "murmur", "dull", "--remove").stdout == "murmur: low, soft\n"
    assert repo("rate", tmp_path / "best.json", 4).stdout == "murmur: 4 of 5\n"
    repo("rename", "murmur", "om")
    repo("remove", "om")
    assert repo_json("list", "--rating", "4..") == []
    assert repo("remove", "--undo").stdout == "om is back\n"
    (found,) = repo_json("list", "--rating", "4..", "--tag", "soft", "--ugen", "SinOsc")
    assert (found["name"], found["tags"], found["starter"]) == ("om", ["low", "soft"], False)
    assert repo("rate", "om", "none").stdout == "om: not rated\n"


def test_the_json_of_a_listing_keeps_its_keys():
    assert set(repo_json("list", "--count", 1)[0]) == {
        *("name", "id", "file", "starter", "tags", "rating", "created", "parents", "kind"),
        *("head", "genes", "ugens", "cpu", "sustained", "brightness", "noisiness", "length"),
        *("pitch", "loudness"),
    }


def test_the_table_shows_what_was_asked_about_and_keeps_names_as_text():
    folder = Archive().folder
    beep(1, "[red]x\x1b[2J", genes=31, tags=("a\nb",)).save(folder / "by_hand.json")
    heading, row = repo("list", "--genes", "31", "--sort", "-date").stdout.splitlines()
    assert heading.split()[-3:] == ["genes", "date", "tags"]
    assert row.startswith("[red]x [2J") and row.endswith("a b")
    assert "\x1b" not in repo("show", folder / "by_hand.json").stdout


def test_show_gives_lineage_and_source():
    archive = Archive()
    kick = archive.find("kick")
    child = archive.add(beep(1, "child", parents=(kick.id, "gone")))
    archive.add(beep(2, "grandchild", parents=(child.id,)))
    text = repo("show", "child").stdout
    for part in ("parents   kick", "gone (not in", "children  grandchild", "SynthDef(\\child"):
        assert part in text
    shown = repo_json("show", "grandchild")
    assert [each["name"] for each in shown["ancestors"]] == ["child", "kick", None]
    assert (shown["starter"], repo_json("show", "kick")["starter"]) == (False, True)


def test_similar_to_a_synth_leaves_it_out(tmp_path):
    Archive().add_all(beep(number) for number in (100, 103, 101))
    found = repo_json("similar", "beep100", "--count", 2)
    assert [(each["name"], each["distance"]) for each in found] == [("beep101", 1), ("beep103", 3)]
    beep(104).save(tmp_path / "new.json")
    assert repo("similar", tmp_path / "new.json").stdout.splitlines()[1].startswith("beep103")


@pytest.mark.parametrize("name", ["kick", "hat", "cowbell"])
def test_similar_finds_the_synth_that_made_a_recording(tmp_path, name):
    soundfile.write(tmp_path / "take 1.flac", Archive().find(name).render() / 4, 44100)
    assert repo_json("similar", tmp_path / "take 1.flac")[0]["name"] == name


def test_a_synth_without_features_is_listened_to(tmp_path):
    beep(340, features=None).save(tmp_path / "bare.json")
    assert len(repo_json("similar", tmp_path / "bare.json")) == 10
    repo("add", tmp_path / "bare.json")
    assert Archive().entry("beep340").pitch == pytest.approx(440, rel=0.01)


def test_a_damaged_file_is_named_beside_the_listing_and_fails_the_check():
    assert repo("check").exit_code == 0
    (Archive().folder / "broken.json").write_text("{")
    listing = run_gepsc("repo", "list", "--json")
    assert listing.returncode == 0
    assert len(json.loads(listing.stdout)) >= 12
    assert "broken.json" in listing.stderr
    assert repo("check").exit_code == 1
    assert "broken.json" in repo_json("check")["problems"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["rate", "kick", "six"], "0 to 5"),
        (["remove"], "--undo"),
        (["remove", "kick"], "starter archive"),
        (["show", "absent.json"], "no file absent.json"),
        (["similar", "absent.wav"], "absent.wav"),
        (["add", "a.json", "b.json", "--name", "x"], "one file"),
    ],
)
def test_a_mistake_is_explained(arguments, message):
    with pytest.raises(GepscError, match=message):
        repo(*arguments)
    assert own(Archive()) == []


@pytest.mark.parametrize("arguments", [["list", "--ugen", "SinOsc"], ["similar", "kick"]])
def test_queries_import_nothing_slow(arguments):
    Archive().entries()
    command = [sys.executable, "-X", "importtime", "-m", "gepsc", "repo", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "sqlite3" in imported
    assert not imported & {"numpy", "scipy", "numba", "gepsc.synth"}
