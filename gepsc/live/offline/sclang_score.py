"""A score as a .scd file, which plays or renders the piece on SuperCollider with no gepsc."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from gepsc.engines.osc_encoding import Message
from gepsc.engines.server_options import FOR_PERFORMING
from gepsc.graph import Graph
from gepsc.graph.catalogue import CATALOGUE
from gepsc.graph.forms.sclang import comment, number, to_sclang
from gepsc.live.offline.recording import Excerpt, limiter_delay
from gepsc.live.offline.score import DEFINE, Bundle
from gepsc.live.server.id_ranges import TAIL, IdRanges

_HEADING = """\
{title}, written by gepsc. It needs only SuperCollider.
Run this whole file to hear it. Cmd-. stops it.
To render it instead, run `sclang THIS_FILE out.wav`, or in the IDE ~render.("out.wav").
"""
_OPENING = """\
(
var defs = List[], folder = PathName.tmp +/+ "gepsc-score-" ++ 1073741824.rand.asString;
var bundles, options = ServerOptions.new;
// UGens share one random generator, so this order gives each the noise that it had in gepsc.
var inOrder = { |ugens|
	ugens.flat.collect(_.source).doAdjacentPairs { |a, b| b.widthFirstAntecedents = [a] };
};

defs.add(SynthDef(\\seeder, { |seed| RandSeed.kr(1, seed) }));
"""
_CLOSING = """\
[{end}, ['/n_free', {group}, {seeder}]]
];

File.mkdir(folder);
defs.do { |def| def.writeDefFile(folder) };
options.numOutputBusChannels = {speakers};
options.numInputBusChannels = 0;
[options, s.options].do { |each|
	each.memSize = each.memSize.max({memory});
	each.numWireBufs = each.numWireBufs.max({wires});
	each.maxSynthDefs = each.maxSynthDefs.max(defs.size + 1024);
	each.numOutputBusChannels = each.numOutputBusChannels.max({speakers});
	each.numAudioBusChannels = each.numAudioBusChannels.max({buses});
};
options.loadDefs = false;
options.verbosity = -1;
~score = Score.new;
~score.score = [[0, ['/g_new', 1, 0, 0], ['/d_loadDir', folder]]] ++ bundles;

// The master's limiter delays the sound, so the render leaves out its first {delay} frames.
~render = { |path, action|
	var raw = folder +/+ "raw.w64", commands = folder +/+ "score.osc";
	var program = Score.program + "-N" + commands.quote + "_" + raw.quote + "{rate} W64 float";
	Score.write(~score.score, commands, TempoClock.new(1));
	(program + options.asOptionsString.replace("-u 57110", "")).unixCmd {
		var from = SoundFile.openRead(raw), to = SoundFile.new;
		to.headerFormat_("WAV").sampleFormat_("int24");
		to.sampleRate_({rate}).numChannels_({speakers}).openWrite(path.standardizePath);
		from.scaleAndWrite(to, 1, {delay}, {frames}, {speakers} * 65536);
		[from, to].do(_.close);
		[raw, commands].do { |each| File.delete(each) };
		action.value;
	};
};

if(thisProcess.argv.any { |each| each.toLower.endsWith(".wav") }) {
	~render.(thisProcess.argv.last, { File.deleteAll(folder); 0.exit });
} {
	s.waitForBoot {
		s.sendMsg('/d_loadDir', folder);
		s.sync;
		Score.new.score_(bundles).play(s, TempoClock.new(1));
	};
};
)
"""
_SEEDER = 999
_DEFAULT_GROUP = 1  # in which sclang's own recorder, meter and volume come after the piece


def sclang_score(
    bundles: Callable[[], Iterable[Bundle]],
    excerpt: Excerpt,
    title: str,
    *,
    speakers: int,
    rate: int,
    seed: int,
) -> Iterator[str]:
    """The text, a piece at a time. `bundles` gives those of the score, and is called twice."""
    yield comment(_HEADING.format(title=" ".join(title.split())))
    yield _OPENING
    names = _SynthDefNames()
    for _, messages in bundles():
        for address, *arguments in messages:
            if address == DEFINE and (name := names.add(*arguments)):
                yield f"defs.add({_source(arguments[1], name)});\n"
    yield "\n// Each row is a time in seconds, and then messages for the server.\nbundles = #[\n"
    yield _row(0, [("/s_new", "seeder", _SEEDER, TAIL, _DEFAULT_GROUP, "seed", seed % 2**24)])
    for time, messages in bundles():
        wanted = [_rehoused(each) for each in messages if each[0] not in (DEFINE, "/d_free")]
        if time < excerpt.begin - 1e-6:
            wanted = [each for each in wanted if not names.ends_by_itself(each)]
        if wanted:
            yield _row(max(time - excerpt.begin, 0), wanted)
    frames, delay = len(excerpt.frames(rate)), limiter_delay(rate)
    values = {
        **{"end": round((frames + delay) / rate + 0.02, 6), "frames": frames, "delay": delay},
        **{"memory": FOR_PERFORMING.memory_size, "wires": FOR_PERFORMING.wire_buffer_count},
        **{
            "speakers": speakers,
            "rate": rate,
            "buses": IdRanges().audio_buses,
            "group": IdRanges().group,
            "seeder": _SEEDER,
        },
    }
    yield re.sub(r"\{(\w+)\}", lambda found: str(values[found[1]]), _CLOSING)


class _SynthDefNames:
    """The SynthDefs of a score. One that is freed and loaded again is written once."""

    def __init__(self) -> None:
        self._has_gate: dict[str, bool] = {}

    def add(self, name: str, graph: Graph) -> str | None:
        """Its name, if it is new."""
        is_new = name not in self._has_gate
        self._has_gate[name] = bool(graph.control("gate"))
        return name if is_new else None

    def ends_by_itself(self, message: Message) -> bool:
        """Whether it starts a note that no later message needs."""
        if message[0] != "/s_new" or message[2] == IdRanges().node("master"):
            return False
        return not self._has_gate[message[1]] or "_hold" in message


def _rehoused(message: Message) -> Message:
    """The message, with gepsc's own group in the default one."""
    is_own_group = message[:4] == ("/g_new", IdRanges().group, TAIL, 0)
    return (*message[:3], _DEFAULT_GROUP, *message[4:]) if is_own_group else message


def _word(text: str) -> str:
    """A name as sclang takes it for an argument, which cannot begin with an underscore."""
    return f"live{text}" if text.startswith("_") else text


def _source(graph: Graph, name: str) -> str:
    """The expression of a SynthDef, whose noise UGens run in their order in `graph`."""
    nodes = [
        node._replace(inputs=tuple(_word(s) if isinstance(s, str) else s for s in node.inputs))
        for node in graph.nodes
    ]
    noisy = [at for at, node in enumerate(nodes) if CATALOGUE[node.ugen].random]
    labels = {at: f"random{count}" for count, at in enumerate(noisy, 1)} if noisy[1:] else {}
    for at, label in labels.items():
        nodes[at] = nodes[at]._replace(label=label)
    controls = tuple(each._replace(name=_word(each.name), meaning="") for each in graph.controls)
    block = to_sclang(replace(graph, nodes=tuple(nodes), controls=controls), name)
    body = block.removeprefix("(\n").removesuffix("}).add;\n)\n")
    named = [label for label in labels.values() if f"var {label} = " in body]
    return body + f"    inOrder.([{', '.join(named)}]);\n" * bool(named) + "})"


def _row(time: float, messages: Iterable[Message]) -> str:
    def item(value: object) -> str:
        if isinstance(value, str):
            return f"'{re.sub(r'[^A-Za-z0-9_/]', '_', _word(value))}'"
        return str(value) if isinstance(value, int) else number(float(f"{value:.9g}"))

    rows = ", ".join(f"[{', '.join(map(item, message))}]" for message in messages)
    return f"[{number(float(time))}, {rows}],\n"
