"""What the tests of importing share."""

from gepsc.archive.importing import scgf_reader
from gepsc.archive.importing.sclang import synthdef_finder
from gepsc.archive.importing.voice_extraction import drafts
from gepsc.engines.nrt_score import in_turn
from gepsc.engines.protocol import RenderRequest
from gepsc.graph import SAMPLE_RATE, Graph
from tests.support import run_sclang

FRAMES = SAMPLE_RATE // 2


def read_source(text):
    return drafts(synthdef_finder.read_source(text))


def read_compiled(data):
    return drafts(scgf_reader.read_compiled(data))


def compile_with_sclang(sources, folder):
    """A function from the name of one of these SynthDefs to the file that sclang makes of it."""
    paths = []
    for at, source in enumerate(sources):  # one file can hold only 255 functions
        paths.append(folder / f"{at}.scd")
        paths[-1].write_text(source)
    each = f'("{folder.as_posix()}/" ++ at ++ ".scd").load.writeDefFile("{folder.as_posix()}")'
    run_sclang(f"{len(paths)}.do {{ |at| {each} }}", folder)
    return lambda name: (folder / f"{name}.scsyndef").read_bytes()


def play_untouched(scsynth, name, compiled, values, release_at=None):
    """Half a second of a compiled SynthDef, shaped (2, frames)."""
    score = in_turn([RenderRequest(Graph((), (), ()), 0, values, release_at)], FRAMES)
    *opening, (address, _, *rest) = score[1][1]
    score[1] = (score[1][0], [*opening, ("/d_recv", compiled), (address, name, *rest)])
    return scsynth.record(score, 2, 30)[:FRAMES].T
