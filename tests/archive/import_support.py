"""What the tests of importing share."""

from gepsc.archive.importing import scgf_reader
from gepsc.archive.importing.sclang import synthdef_finder
from gepsc.archive.importing.voice_extraction import drafts


def read_source(text):
    return drafts(synthdef_finder.read_source(text))


def read_compiled(data):
    return drafts(scgf_reader.read_compiled(data))
