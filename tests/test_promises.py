"""What has been released must keep working: add to these lists, and never take from them.

The REPL's words, the OSC addresses and the routes are pinned beside their own tests.
"""

import inspect
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
import typer.main

import gepsc
from gepsc.cli import build_app
from gepsc.genomes.registry import load_genome
from gepsc.settings import Rates, Settings
from tests.support import assert_same_sound, peak_frequency, plucked, sung

FIXTURES = Path(__file__).parent / "fixtures"
COMMANDS = {
    "demo": "out seconds engine json",
    "evolve": (
        "out seconds generations seed recipe genome palette sustain small start length "
        "config from nearest save name tag repo resume overwrite engine jobs cluster json "
    ),
    "fit": (
        "out only synthdef seconds generations seed start length repo overwrite engine jobs json"
    ),
    "kit": "out seconds generations seed start length bpm overwrite engine jobs json",
    "transcribe": "out seconds generations seed start length bpm overwrite engine jobs json",
    "render": "seconds set engine repo",
    "explore": (
        "seconds generations keep percussive sustain drift from seed recipe genome "
        "palette config repo engine jobs json "
    ),
    "export": "to out repo",
    "live": "bar connect osc input device input-device speakers latency seed repo",
    "bounce": "seconds speakers seed engine repo midi stems score bars rate",
    "pack": "out overwrite repo",
    "serve": "port host allow-host exchange repo engine jobs",
    "text": "out letters chord speech engine repo json",
    "automaton": "out rule seconds synth width start totalistic rhythm set engine repo",
    "doctor": "repo json",
    "repo add": "name tag repo",
    "repo list": (
        "tag ugen rating date head genes cpu brightness noisiness length pitch sort "
        "count repo json "
    ),
    "repo show": "repo json",
    "repo tag": "remove repo",
    "repo rate": "repo",
    "repo rename": "repo",
    "repo remove": "undo repo",
    "repo similar": "count tag start length repo json",
    "repo import": "repo engine json",
    "repo check": "repo json",
}
ARCHIVE = (
    "folder problems entries names entry find similar nearest lineage add add_all tag rate rename "
    "remove restore check check_writable export import_files set_parents"
)
SETTINGS = (
    "recipe genome scorer seed start length sustain palette head genes linker "
    "terminals function_ratio population selection tournament survival elite "
    "neighbours islands migration cpu_weight depth_weight max_ugens small evolve_trees rates "
)
RATES = (
    "mutation transposition root_transposition gene_transposition recombination gene_recombination "
)


def flags(command, prefix=""):
    if hasattr(command, "commands"):
        found = (flags(each, f"{prefix} {name}") for name, each in command.commands.items())
        return {name: options for each in found for name, options in each.items()}
    options = (option for parameter in command.params for option in parameter.opts)
    return {prefix.strip(): {option for option in options if option.startswith("--")}}


def test_the_commands_and_their_flags():
    promised = {name: {f"--{flag}" for flag in each.split()} for name, each in COMMANDS.items()}
    assert flags(typer.main.get_command(build_app())) == promised


def test_the_settings():
    assert set(Settings.model_fields) == set(SETTINGS.split())
    assert set(Rates.model_fields) == set(RATES.split())


def test_the_python_names():
    assert gepsc.__all__ == [
        *("Archive", "Fit", "GepscError", "Progress", "Synth", "Transcription"),
        *("evolve", "fit", "load", "transcribe"),
    ]
    assert list(inspect.signature(gepsc.transcribe).parameters) == [
        *("recording", "seconds", "generations", "seed", "start", "length", "bpm", "out"),
        *("overwrite", "engine", "jobs", "sample_rate", "on_progress"),
    ]
    assert {*gepsc.Transcription.__dataclass_fields__, *dir(gepsc.Transcription)} >= {
        *("name", "tempo", "meter", "bars", "swing", "score", "start", "remarks"),
        *("synths", "notes", "drums", "source", "summary"),
    }
    assert list(inspect.signature(gepsc.fit).parameters) == [
        *("synth", "target", "only", "synthdef", "seconds", "generations", "seed", "start"),
        *("length", "out", "overwrite", "engine", "jobs", "sample_rate", "on_progress"),
    ]
    assert set(gepsc.Fit.__dataclass_fields__) >= {
        *("name", "controls", "release", "score", "remarks"),
        *("synth_line", "pbind_line", "synth", "sound"),
    }
    assert list(inspect.signature(gepsc.evolve).parameters) == [
        *("target", "seconds", "generations", "parents", "out", "resume", "overwrite"),
        *("engine", "jobs", "cluster", "sample_rate", "on_progress", "settings"),
    ]
    synth = gepsc.load(FIXTURES / "synth-v1-match.json")
    attributes = {"name", "id", "controls", "scores", "cpu", "parents", "tags", "rating", "created"}
    methods = {"render", "save", "to_supriya", "to_sclang", "to_scsyndef"}
    attributes |= {"history", "cheaper", "sound_id"}
    methods |= {"mutate", "cross"}
    assert set(ARCHIVE.split()) <= set(dir(gepsc.Archive()))
    assert gepsc.Progress._fields == ("generation", "score", "done", "seconds", "seconds_left")
    assert isinstance(synth, gepsc.Synth)
    assert attributes | methods <= set(dir(synth))


@pytest.mark.parametrize(
    ("kind", "identity", "peak"),
    [
        ("match", "7f38631eff2982eb", 440.9),
        ("paper", "1e686dc12392e5b3", 7981.0),
        ("circuit", "63a790aeea0f2254", 564.2),
        ("grid", "05aaf7447e775d91", 66.7),
        ("patch", "62b39f506fe76b94", 220.0),
    ],
)
def test_a_version_1_synth_opens_whole_and_sounds_and_breeds_as_it_did(
    kind, identity, peak, tmp_path
):
    path = FIXTURES / f"synth-v1-{kind}.json"
    synth = gepsc.load(path)
    synth.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(path.read_text())
    assert synth.id == identity
    assert peak_frequency(synth.render()[:, 0]) == pytest.approx(peak, rel=0.01)
    genome = load_genome(synth.genome, kind)
    assert genome.kind == kind
    if kind != "match":  # which is converted to parts, and compared by its sound below
        assert replace(synth, graph=genome.develop()).id == identity


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("synth-v*-match*")), ids=lambda x: x.stem)
def test_a_match_genome_of_any_version_opens_whole_sounds_as_it_did_and_breeds(
    path, engine, tmp_path
):
    synth = gepsc.load(path)
    synth.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(path.read_text())
    assert_same_sound(engine, load_genome(synth.genome, "match").develop(), synth.graph)
    assert synth.mutate(seed=1).controls.keys() >= {"freq", "x1"}


@pytest.mark.parametrize(
    ("name", "sounds"),
    [
        ("v1-instrument", {"low": plucked(220, 0.15), "high": plucked(330, 0.15)}),
        ("v1-held", sung(0.5)),
        ("v2", plucked(220, 0.15)),
    ],
)
def test_a_checkpoint_of_a_later_genome_resumes_and_loses_nothing(name, sounds, tmp_path):
    stored = shutil.copy(FIXTURES / f"checkpoint-{name}.json", tmp_path / "checkpoint.json")
    ((_, before, _),) = json.loads(stored.read_text())["history"]
    synth = gepsc.evolve(sounds, sample_rate=44100, out=tmp_path, resume=True, generations=2)
    assert len(synth.history) == 2
    if not synth.graph.sustained:  # a held note was then scored without its moving modulators
        assert synth.scores["score"] > before - 0.01
    else:
        assert "LFNoise1" in synth.to_sclang() and synth.scores["score"] > 0.75


def test_a_version_1_checkpoint_resumes(tmp_path):
    shutil.copy(FIXTURES / "checkpoint-v1.json", tmp_path / "checkpoint.json")
    synth = gepsc.evolve(FIXTURES / "checkpoint-v1.wav", out=tmp_path, resume=True, generations=3)
    assert synth.scores["score"] > 0.9
    assert len(json.loads((tmp_path / "checkpoint.json").read_text())["history"]) == 3
