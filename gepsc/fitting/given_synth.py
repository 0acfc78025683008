"""The synth whose controls are fitted: a user's own SynthDef, or a synth of gepsc."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from gepsc.archive.importing import MAX_SYNTHS, read_definitions, synth_name
from gepsc.archive.importing.as_written import AsWritten, as_written
from gepsc.archive.importing.audition import Imported, audition
from gepsc.archive.importing.definition import Definition, Skipped
from gepsc.archive.importing.host_conventions import with_hosts_values
from gepsc.archive.importing.refusals import MOUSE
from gepsc.archive.importing.voice_extraction import drafts
from gepsc.engines.registry import shared_engine
from gepsc.errors import FormatError, GraphError, SettingsError, suggestion
from gepsc.finishing.control_settings import synth_as_set
from gepsc.graph.builder import LARGEST_CONSTANT
from gepsc.graph.lowering import synthdef_name
from gepsc.graph.output_stage import DEFAULT_AMP, playable
from gepsc.graph.verbatim_builder import as_float32
from gepsc.synth import Synth
from gepsc.system.files import read_bytes
from gepsc.system.printable_text import printable

_SYNTHDEF_ENDINGS = (".scd", ".sc", ".scsyndef", ".txt", ".log")
_LISTED = 8


@dataclass(frozen=True)
class GivenSynth:
    """A synth that is known to play. All names of controls are its own."""

    name: str
    """What a server calls it."""
    written: AsWritten
    start: Mapping[str, float]
    """The value of every control before the fit."""
    origin: Definition | Synth
    must_send: frozenset[str] = frozenset()
    """The controls whose value in `start` is not the SynthDef's default."""
    remarks: tuple[str, ...] = ()
    """Each way in which gepsc plays it unlike a server."""

    @property
    def arrays(self) -> Mapping[str, tuple[str, ...]]:
        """For each control that is an array, the names of its values."""
        return self.origin.arrays if isinstance(self.origin, Definition) else {}

    @property
    def gate(self) -> str | None:
        """The control that releases it, if it has one."""
        return next((own for own, name in self.written.names.items() if name == "gate"), None)

    def as_synth(self, values: Mapping[str, float], engine: str) -> Synth:
        """The synth of gepsc that sounds by default as this one does with `values`."""
        changed = {name: value for name, value in values.items() if value != self.start[name]}
        if isinstance(self.origin, Synth):
            return synth_as_set(self.origin, changed, engine)
        return _imported(_with_values(self.origin, changed), engine).synth


class SynthDefFile(NamedTuple):
    """The contents of a file of SynthDefs, compiled or as text, with its name for messages."""

    data: bytes
    name: str

    def definitions(self) -> dict[str, Definition | Skipped]:
        """Its SynthDefs by name. As on a server, a later one replaces its namesake."""
        try:
            read = islice(read_definitions(self.data, self.name), MAX_SYNTHS)
            found = {each.name: each for each in read}
        except FormatError as error:
            raise FormatError(f"cannot read {self.name}: {error}") from None
        if not found:
            raise FormatError(f"{self.name} holds no SynthDef; give sclang source or a .scsyndef")
        return found


def synthdef_file(
    reference: object, locate: Callable[[str], str | Path] = os.path.expanduser
) -> SynthDefFile | None:
    """The file at which `locate` finds `reference`, if its ending is that of SynthDefs."""
    name = os.fspath(reference) if isinstance(reference, str | os.PathLike) else ""
    if Path(name).suffix.lower() not in _SYNTHDEF_ENDINGS:
        return None
    path = Path(locate(name))
    return SynthDefFile(read_bytes(path), str(path))


def given_synth(source: SynthDefFile | Synth, synthdef: str | None, engine: str) -> GivenSynth:
    """The synth, or the file's SynthDef of that name, or its only one."""
    if isinstance(source, Synth):
        if synthdef is not None:
            raise SettingsError(f"{source.name} is one synth, so there is no SynthDef to choose")
        graph = playable(source.graph)
        start = {control.name: control.default for control in graph.controls}
        written = AsWritten(graph, {name: name for name in start})
        return GivenSynth(synthdef_name(source.name), written, start, source)
    definition = _chosen(source, synthdef)
    try:
        if isinstance(definition, Skipped):
            raise GraphError(definition.reason)
        return _given_definition(definition, engine)
    except GraphError as error:
        message = f"{synth_name(definition.name)} in {source.name} cannot be played: {error}"
        raise GraphError(printable(message)) from None


def _chosen(file: SynthDefFile, name: str | None) -> Definition | Skipped:
    found = file.definitions()
    if name is None and len(found) > 1:
        listed = printable(", ".join(islice(found, _LISTED))) + ", ..." * (len(found) > _LISTED)
        raise SettingsError(
            f"{file.name} holds {len(found)} SynthDefs ({listed}); "
            "choose one with --synthdef, or with synthdef= in Python and the REPL"
        )
    if name is not None and name not in found:
        raise SettingsError(f"{file.name} has no SynthDef {name!r}{suggestion(str(name), found)}")
    return found[next(iter(found)) if name is None else name]


def _given_definition(definition: Definition, engine: str) -> GivenSynth:
    voice = _imported(definition, engine).synth.graph  # so that the importer's refusals hold
    hosted = with_hosts_values(definition)
    written, start = as_written(hosted), dict(hosted.defaults)
    for own, name in written.names.items():
        # A player has to send these: the importer has found which triggers and levels.
        if name == "gate":
            start[own] = 1.0
        elif not start[own]:
            control = voice.control(name)
            start[own] = DEFAULT_AMP if own == "amp" else control.default if control else 0.0
    sent = {own for own in written.names if start[own] != definition.defaults.get(own)}
    start = {own: as_float32(x) if abs(x) < LARGEST_CONSTANT else x for own, x in start.items()}
    remarks = [f"In this reading, {note}." for note in definition.notes]
    if any(node.ugen in MOUSE for node in definition.nodes):
        remarks.append(
            "The mouse is taken to rest in the middle of the screen, with no button down."
        )
    if any(node.ugen == "In" for node in definition.nodes):
        remarks.append("It reads its pitch from a bus, to which its host has to write `freq`.")
    must_send = frozenset(sent | definition.overridden)
    return GivenSynth(definition.name, written, start, definition, must_send, tuple(remarks))


def _with_values(definition: Definition, values: Mapping[str, float]) -> Definition:
    return replace(definition, defaults={**definition.defaults, **values})


def _imported(definition: Definition, engine: str) -> Imported:
    (draft,) = drafts([definition])
    if isinstance(draft, Skipped):
        raise GraphError(draft.reason)
    return audition(draft, synth_name(definition.name), shared_engine(engine))
