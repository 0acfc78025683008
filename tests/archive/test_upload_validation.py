import json
from contextlib import closing, suppress
from dataclasses import replace
from random import Random

import numpy as np
import pytest

import gepsc
from gepsc.archive import Archive
from gepsc.archive.exchange.protocol import pack
from gepsc.archive.exchange.upload_validation import UploadValidator, check_limits
from gepsc.errors import FormatError
from gepsc.finishing.synth_building import build_synths
from gepsc.genomes.registry import make_species
from gepsc.graph import Builder, Control
from gepsc.synth import Synth
from tests.support import voice


@pytest.fixture(scope="module")
def validator():
    with closing(UploadValidator()) as opened:
        yield opened


def packed(graph, name="stranger", **fields):
    return json.loads(pack(Synth(name, graph, **fields)))


def tone(**lifetime):
    return voice(lambda b: b.ar("SinOsc", 440), **{"seconds": 0.2} | lifetime)


def bred(kind, engine):
    rng, species = Random(1), make_species(kind, 0.2)
    built = build_synths([species.random(rng) for _ in range(8)], engine, kind)
    return [each.synth for each in built if each]


@pytest.mark.parametrize("name", ["bell", "wind", "rain", "soprano", "snaredrum"])
def test_a_genome_of_an_earlier_version_is_kept_although_it_gives_other_ugens(validator, name):
    synth = gepsc.load(name)
    assert validator.admit(json.loads(pack(synth))).genome == synth.genome
    lie = {**gepsc.load("kick").genome, "seconds": synth.graph.seconds}
    assert validator.admit(json.loads(pack(replace(synth, genome=lie)))).genome is None


@pytest.mark.parametrize("kind", ["match", "paper", "circuit", "grid"])
def test_a_genome_is_kept_only_with_the_graph_that_it_grows_into(validator, engine, kind):
    one, other, *_ = bred(kind, engine)
    admitted = validator.admit(json.loads(pack(one)))
    assert admitted.id == one.id
    assert json.dumps(admitted.genome) == json.dumps(one.genome)
    for lie in (other.genome, {"kind": kind, "genes": 7}):
        admitted = validator.admit(json.loads(pack(replace(one, genome=lie))))
        assert (admitted.id, admitted.genome) == (one.id, None)


def test_every_starter_synth_is_within_the_limits():
    entries = Archive().entries()
    assert entries
    for entry in entries:
        check_limits(entry.load())


def test_what_is_private_stays_at_home():
    synth = Synth("x", tone(), tags=("for Mum",), rating=2, settings={"target": "secret take"})
    assert b"Mum" not in pack(synth)
    assert b"secret" not in pack(synth)


def test_the_level_is_measured_and_not_believed(validator):
    admitted = validator.admit(packed(replace(tone(), gain=1e9)) | {"rating": 5, "tags": ["best"]})
    assert 0.25 < np.abs(admitted.render()).max() < 0.4
    assert admitted.features.pitch == pytest.approx(440, rel=0.01)
    assert (admitted.rating, admitted.tags) == (None, ())


def test_names_and_labels_cannot_steer_a_terminal(validator):
    graph = replace(tone(), controls=(Control("x1", 0, meaning="a\x1b[2J\nb"),))
    admitted = validator.admit(packed(graph, "\x1b[2J<b>é\u202e" + "x" * 150, parents=("../..",)))
    assert admitted.name == ("[2J<b>é " + "x" * 150)[:64]
    assert admitted.graph.controls[0].meaning == "a [2J b"
    assert admitted.parents == ()


@pytest.mark.parametrize("ugen", ["Out", "In", "ReplaceOut", "DiskOut", "BufWr", "FreeSelf"])
def test_ugens_that_reach_outside_are_refused(validator, ugen):
    data = packed(tone())
    data["graph"]["nodes"].append({"ugen": ugen, "rate": "ar", "inputs": [0, [0, 0]]})
    with pytest.raises(FormatError, match=ugen):
        validator.admit(data)


def chain(ugen, count, *inputs):
    def make(builder):
        signal = builder.ar("WhiteNoise")
        for _ in range(count):
            signal = builder.ar(ugen, signal, *inputs)
        return signal

    return voice(make, seconds=0.2)


def opposed():
    builder = Builder()
    loud, soft = builder.ar("Saw", 100), builder.ar("SinOsc", 440) * 0.001
    return builder.build(soft + loud, soft - loud, seconds=0.2)


def test_channels_that_cancel_in_mono_are_levelled_by_the_louder(validator):
    assert 0.2 < abs(validator.admit(packed(opposed())).render()).max() < 0.5


def late_blast(builder):
    return builder.ar("SinOsc", 440) * builder.envelope([1e-3, 1e-3, 10], [0.25, 0.01])


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: packed(chain("LPF", 600, 9000)), "UGens"),
        (lambda: packed(chain("FreeVerb", 200)), "CPU"),
        (lambda: packed(chain("DelayN", 5, 2.0, 0.001)), "delay lines"),
        (lambda: packed(tone(seconds=600)), "seconds of sound"),
        (lambda: packed(replace(tone(), controls=(Control("stretch", 1e6),))), "seconds of sound"),
        (lambda: packed(tone()) | {"settings": {"padding": "x" * 2**18}}, "larger than"),
        (lambda: packed(voice(lambda b: b.ar("SinOsc", 0), seconds=0.2)), "no valid sound"),
        (lambda: packed(voice(late_blast, seconds=0.2, release=1.0)), "overloads"),
        (lambda: packed(tone()) | {"version": 99}, "upgrade gepsc"),
        (list, "not a gepsc-synth"),
    ],
)
def test_refusals_name_their_cause(validator, make, complaint):
    with pytest.raises(FormatError, match=complaint):
        validator.admit(make())


def places(data):
    for key in data if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], dict | list):
            yield from places(data[key])


def test_a_damaged_synth_is_refused_or_harmless(validator, engine):
    rng = Random(0)
    originals = [pack(bred(kind, engine)[0]) for kind in ("match", "paper", "circuit", "grid")]
    oddities = [0, -1, 1e-30, 3e38, -3e38, 2**70, None, "", "freq", "\ud800", [], {}, [0, 0], True]
    admitted = 0
    for _ in range(60):
        data = json.loads(rng.choice(originals))
        holder, key = rng.choice(list(places(data)))
        holder[key] = rng.choice(oddities)
        with suppress(FormatError):
            synth = validator.admit(data)
            assert np.abs(synth.render()).max() <= 1
            assert synth.to_sclang().encode()
            admitted += 1
    assert 0 < admitted < 60
