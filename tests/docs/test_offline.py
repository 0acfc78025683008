"""The examples that evolve, explore, render and keep synths."""

import json
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile

from gepsc import load
from gepsc.archive import Archive
from gepsc.engines.python.engine import PythonEngine
from gepsc.engines.registry import open_engine
from gepsc.genomes.layers.karva_records import StoredLayer
from gepsc.graph import SAMPLE_RATE
from gepsc.system.files import bundled
from tests.docs.pages import examples_of, runs
from tests.docs.results import evolved, option, sound_in
from tests.fitting.synthdefs import SQUELCH, recording, synthdef
from tests.support import drum_loop, peak_frequency, plucked, struck
from tests.transcribing.riffs import LINE, riff


@pytest.fixture
def few(tmp_path):
    """Flags for a small population."""
    (tmp_path / "few.toml").write_text("population = 2")
    return "--config", "few.toml"


def rows(table):
    heading, *lines = (line.split() for line in table.splitlines())
    return [dict(zip(heading, line, strict=False)) for line in lines]


@runs("README.md", "sh: gepsc (evolve|fit|doctor)")
def test_the_first_commands(examples, gepsc, few):
    example = examples.take("evolve")
    assert evolved(gepsc, example, *few).scores["score"] > 0.5
    promised = re.findall(r"\w+\.\w+", example.text.partition("#")[2])
    assert set(promised) <= {
        path.name for path in Path(option(example.commands, "--out")).iterdir()
    }
    Path("my.scd").write_text(synthdef("freq = 100", "SinOsc.ar(freq) * Line.ar(1, 0, 0.1)"))
    fit = gepsc(*examples.take("fit").commands, "--generations", "1", "--json").out
    assert json.loads(fit)["controls"]["freq"] == pytest.approx(440, rel=0.02)
    assert re.search(
        r"^ok +archive +\d+ synths", gepsc(*examples.take("doctor").commands).out, re.M
    )


@runs("evolving.md", "sh: gepsc (?!.*--cluster)|json|toml")
def test_evolving(examples, gepsc, few):
    first = evolved(gepsc, examples.take(), *few)
    assert first.scores["score"] > 0.5 and not first.graph.sustained
    assert evolved(gepsc, examples.take("--sustain"), *few).graph.sustained
    assert first.id in evolved(gepsc, examples.take("--from"), *few).parents
    resumed = gepsc(*examples.take("--resume").commands, "--generations", "2", "--json")
    assert json.loads(resumed.out)["generations"] == 2

    gene = StoredLayer(mark=0, zones=[json.loads(examples.take("RLPF").text)]).to_layer([])
    assert [part.symbol for _, part in gene.tree.walk()][:3] == ["Adsr", "RLPF", "Stack"]
    Path("few.toml").write_text("population = 8")
    wild = evolved(gepsc, paper := examples.take("--recipe paper"), *few)
    assert wild.settings["recipe"] == "paper" and "freq" not in wild.controls

    settings = "population = 8\n" + examples.take("[rates]").text
    Path("settings.toml").write_text(settings)
    used = evolved(gepsc, paper, "--config", "settings.toml", "--overwrite").settings
    wanted = tomllib.loads(settings)
    assert wanted.pop("rates").items() <= used["rates"].items()
    assert wanted.items() <= used.items()


@runs("patches.md", "sh|supercollider")
def test_patches(examples, gepsc, few):
    assert evolved(gepsc, examples.take("tabla"), *few).description
    assert examples.take("SynthDef").text == load("ladder").to_sclang()
    for name, pitch in (("a2", 110), ("e3", 164.81)):
        soundfile.write(f"{name}.wav", plucked(pitch, 0.2), SAMPLE_RATE)
    both = evolved(gepsc, examples.take("a2.wav"), *few)
    assert both.description and both.controls["freq"] == pytest.approx(164.81, rel=0.01)


@runs("instruments.md")
def test_instruments(examples, gepsc, few):
    Path("snare").mkdir()
    notes = {"lute_A3": 220, "lute_F4": 349.2, "lute_A4": 440}
    sounds = {name: plucked(hertz, 0.1) for name, hertz in notes.items()}
    sounds |= {f"snare/{gain}": gain * struck(seconds=0.1, decay=30) for gain in (0.2, 0.5)}
    for name, sound in sounds.items():
        soundfile.write(f"{name}.wav", sound, SAMPLE_RATE)
    lute, drum, held = (evolved(gepsc, examples.take(), *few) for _ in range(3))
    assert lute.controls["freq"] == pytest.approx(349.2, rel=0.01)
    assert drum.controls["velocity"] == 1 and held.graph.sustained


@runs("transcribing.md")
def test_riffs_and_kits(examples, gepsc):
    soundfile.write("riff.wav", riff(LINE), SAMPLE_RATE)
    soundfile.write("break.wav", drum_loop(), SAMPLE_RATE)
    assert "in A minor" in gepsc(*examples.take("transcribe").commands, "--seconds", "1").out
    files = {"set.py", "bass.json", "bass.scd", "notes.mid", "report.html"}
    assert files <= {path.name for path in Path("riff").iterdir()}
    assert "120 BPM" in gepsc(*examples.take("kit").commands, "--seconds", "0.1").out
    assert {"set.py", "break_kick.json"} <= {path.name for path in Path("kit").iterdir()}


@runs("README.md", "python")
def test_the_readmes_set_is_the_opening_of_the_example(examples):
    assert examples.take().text in (bundled("sessions") / "riff.py").read_text("utf-8")


@runs("genomes.md")
def test_other_genomes(examples, gepsc):
    Path("few.toml").write_text("population = 8")
    for example in examples.take_all():
        synth = evolved(gepsc, example, "--config", "few.toml")
        assert synth.genome["kind"] == option(example.commands, "--genome")


@runs("python.md")
def test_arrays_and_the_archive_from_python(examples, capsys):
    names = {}
    for fragment in ("import gepsc", "on_progress", "Archive"):
        exec(examples.take(fragment).text, names)
    assert capsys.readouterr().out.count("Progress(") == len(names["found"].history) == 2
    assert Archive().find("tinhat").rating == 4 and Path("dirt/tinhat.scd").exists()


@runs("synths.md", "sh")
def test_rendering_and_python(examples, gepsc):
    low, held, names = examples.take("low.wav"), examples.take("held.flac"), {}
    exec(next(iter(examples_of("python.md"))).text, names)
    assert names["sound"].shape[1] == 2 and names["sound"].dtype == np.float32
    assert peak_frequency(names["sound"][:, 0]) == pytest.approx(220, rel=0.05)
    assert (names["again"].id, names["synthdef"].name) == (names["synth"].id, "tabla")

    Path("run").mkdir()
    shutil.copy("tabla.json", "run/best.json")
    gepsc(*low.commands)
    assert peak_frequency(sound_in("low.wav")[:, 0]) == pytest.approx(110, rel=0.05)
    assert len(sound_in("low.wav")) > 1.5 * len(names["sound"])
    gepsc(*held.commands)
    assert soundfile.info("held.flac").format == "FLAC"
    assert len(sound_in("held.flac")) == 3 * SAMPLE_RATE


@runs("engines.md", "text")
def test_what_is_said_with_no_supercollider(examples, monkeypatch, tmp_path, capsys):
    (tmp_path / "nanosynth.py").write_text(
        "raise ModuleNotFoundError(\"No module named 'nanosynth'\")"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("GEPSC_SCSYNTH", "scsynth")
    monkeypatch.delitem(sys.modules, "nanosynth", raising=False)
    monkeypatch.setattr(PythonEngine, "__init__", lambda _: None)  # it would compile for a while
    open_engine()
    assert capsys.readouterr().err == examples.take().text


@runs("engines.md", "python")
def test_the_kernel_is_a_one_pole_filter(examples, monkeypatch):
    from gepsc.engines.python import kernel_interface

    monkeypatch.setattr(kernel_interface, "KERNELS", {})
    exec(examples.take().text, dict(vars(kernel_interface)))
    declared, out = kernel_interface.KERNELS["OnePole"], [0.0] * 3
    assert declared.parameters == (kernel_interface.Samples, kernel_interface.Ramped)
    state = SimpleNamespace(n=3, **dict.fromkeys(declared.state.__annotations__, 0.0))
    declared.function(state, out, [1, 0, 0], [0.5] * 3)
    assert out == [0.5, 0.25, 0.125]


@runs("archive.md", "sh: gepsc repo")
def test_the_archive(examples, gepsc):
    bright = rows(gepsc(*examples.take("list").commands).out)
    assert len(bright) > 1 and all(float(row["brightness"]) >= 4000 for row in bright)
    assert all(row["tags"].startswith("drum") for row in bright)
    assert bright == sorted(bright, key=lambda row: float(row["length"]))
    distances = [
        float(row["distance"]) for row in rows(gepsc(*examples.take("similar").commands).out)
    ]
    assert len(distances) == 5 and distances == sorted(distances)
    gepsc(*examples.take("tag").commands)
    gepsc(*examples.take("rate").commands)
    shown = gepsc(*examples.take("show").commands).out
    assert "favourite" in shown and "SynthDef(\\cowbell" in shown
    assert Archive().find("cowbell").rating == 5


@pytest.mark.needs("sox")
@runs("archive.md", "sh: (sox|gepsc evolve)")
def test_the_recipe_of_a_starter_synth(examples, gepsc, few):
    soundfile.write("bass.flac", struck([(55, 1.0)], seconds=1, decay=2), SAMPLE_RATE)
    commands = examples.take("sox").commands
    subprocess.run(["bass.flac" if w.endswith(".flac") else w for w in commands], check=True)
    assert len(sound_in("target.wav")) == pytest.approx(0.7 * SAMPLE_RATE, abs=1)
    bass = evolved(gepsc, examples.take("target.wav"), *few, "--length", "0.2")
    assert bass.controls["freq"] == pytest.approx(55, rel=0.1)


@runs("exploring.md")
def test_exploring(examples, gepsc):
    archive, kept = Archive(), []

    def explore(fragment, generations="1"):
        briefly = "--generations", generations, "--seed", "1", "--keep", "1", "--json"
        (found,) = json.loads(gepsc(*examples.take(fragment).commands, *briefly).out)["synths"]
        kept.append(found["name"])
        return load(found["file"])

    assert "stretch" in explore("explore").controls
    assert explore("--percussive").features.length <= 0.8
    assert explore("--sustain").graph.sustained
    assert explore("--from bell").parents == (archive.find("bell").id, archive.find("tabla").id)
    # It ends at its first winner.
    assert explore("--drift", "20").parents == (archive.find("kick").id,)
    listed = rows(gepsc(*examples.take("list").commands).out)
    assert sorted(row["name"] for row in listed) == sorted(kept)


@runs("importing.md")
def test_importing(examples, gepsc):
    command, log = examples.take("import run.log"), examples.take("SynthDef")
    Path("run.log").write_text(log.text)
    printed = gepsc(*command.commands)
    assert sorted((printed.out + printed.err).splitlines()) == sorted(command.shown.splitlines())
    (name,) = printed.out.split()
    imported = Archive().find(name)
    assert "imported" in imported.tags and imported.controls["a"] == 110
    Path("few.toml").write_text("population = 8")
    bred = evolved(gepsc, examples.take(f"--from {name} "), "--config", "few.toml")
    assert bred.genome["kind"] == "patch" and imported.id in bred.parents


@runs("fitting.md")
def test_fitting(examples, gepsc):
    Path("acid.scd").write_text(source := examples.take("SynthDef").text)
    soundfile.write("squelch.wav", recording(source, SQUELCH, 0.5, 0.25), SAMPLE_RATE)
    whole = examples.take("--out squelch")
    printed = gepsc(*whole.commands, "--generations", "1").out
    assert re.sub(r"[\d.]+", "", printed) == re.sub(r"[\d.]+", "", whole.shown)
    narrow = gepsc(*examples.take("--only").commands, "--generations", "1", "--json").out
    assert list(json.loads(narrow)["ranges"]) == ["cutoff", "rq", "freq"]
    exec(examples.take("gepsc.fit").text, {})
    assert load("squelch.json").controls["freq"] == pytest.approx(110, rel=0.02)
