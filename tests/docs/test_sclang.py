"""The examples for SuperCollider, on real sclang, with their notes played by scsynth offline."""

import re
from pathlib import Path

import numpy as np
import pytest

from gepsc.archive import Archive
from gepsc.graph import SAMPLE_RATE
from tests.archive.test_export import DIRT_CLASSES
from tests.docs.pages import runs
from tests.docs.results import sound_in
from tests.support import peak_frequency, run_sclang

pytestmark = pytest.mark.needs("sclang", "scsynth")
# With no server running, what the example sends and what its Pbind plays go into a score.
PERFORM = r"""
var score, player, sent = Server.default.makeBundle(false, { player = { EXAMPLE }.value });
var def = SynthDescLib.global[\NAME].def;
player.stop;
score = Score([[0, ["/d_recv", def.asBytes]], [0, ["/g_new", 1]]]);
sent.do { |message| if(message[0] == 9) { score.add([0, message]) } };
ScoreStreamPlayer.new.makeScore(player.originalStream, 4, Event.default, 1).score.do { |bundle|
    if(bundle[1][0] == 9) { score.add(bundle) }
};
score.add([4.5, ["/c_set", 0, 0]]).sort;
score.score.do { |bundle| if(bundle[1][0] == 9) { "note %\n".postf(bundle[1].join(" ")) } };
score.writeOSCFile("FOLDER/score.osc");
"scsynth -N FOLDER/score.osc _ FOLDER/heard.wav 44100 WAV float -o 2 -i 0 -D 0".systemCmd;
"""


def perform(code, name, more=""):
    """The `freq` of each note, the sound, and all that was printed. A Pbind starts after 1 s."""
    folder = Path.cwd()
    source = PERFORM.replace("FOLDER", folder.as_posix()).replace("NAME", name)
    printed = run_sclang(source.replace("EXAMPLE", code) + more, folder)
    notes = re.findall(rf"^note 9 {name} .*freq ([\d.]+)", printed, re.M)
    return np.array(notes, float), sound_in("heard.wav")[:, 0], printed


def pitch_from(sound, start):
    return peak_frequency(sound[int(start * SAMPLE_RATE) :][: SAMPLE_RATE // 5])


@runs("synths.md", "supercollider")
def test_playing_an_evolved_synth(examples):
    Archive().find("tabla").save(path := Path("best.scd").resolve())
    notes, sound, _ = perform(f'"{path.as_posix()}".load;\n{examples.take().text}', "tabla")
    assert notes == pytest.approx([330, 261.6, 329.6, 392, 523.3], abs=0.1)
    assert pitch_from(sound, 1.75) / pitch_from(sound, 1) == pytest.approx(2, rel=0.02)


@runs("exporting.md", "sh|supercollider")
def test_exporting(examples, gepsc, tmp_path, monkeypatch):
    export = examples.take("--to superdirt")
    assert 'note "0 4 7" # s "bell"' in gepsc(*export.commands).out
    assert sorted(path.name for path in Path("synths").glob("[!.]*")) == ["bell.scd", "pad.scd"]
    gepsc(*export.commands, "--to", "sclang", "--out", "plain")
    plain = examples.take("Pbind").text.replace("/path/to", (tmp_path / "plain").as_posix())
    dirt = examples.take(".load").text.replace("/path/to", (tmp_path / "synths").as_posix())

    (tmp_path / "SuperCollider/Extensions").mkdir(parents=True)
    (tmp_path / "SuperCollider/Extensions/Dirt.sc").write_text(DIRT_CLASSES)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    notes, _, printed = perform(plain, "bell", f"~dirt = Dirt.new;\n{dirt}")
    assert notes == pytest.approx([523.3, 659.3, 784] * 2, abs=0.1)
    assert "length bell" in printed
    assert "sampler/pad.sfz" in gepsc(*examples.take("--to sfz").commands).out
