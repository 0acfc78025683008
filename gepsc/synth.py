"""A synth: a voice with its name, history and analysis, and the file that holds it."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from pydantic import AwareDatetime, Field

from gepsc.errors import EngineError, GraphError, SettingsError, suggestion
from gepsc.graph import SAMPLE_RATE, Graph
from gepsc.graph.cpu_cost import cpu_cost
from gepsc.graph.forms.json_data import StoredGraph, dump_graph
from gepsc.graph.forms.scgf import to_scgf
from gepsc.graph.forms.synth_source import synth_source
from gepsc.graph.named_controls import control_name, macro_words
from gepsc.graph.note_ending import note_length
from gepsc.graph.output_stage import freeing_envelope, playable
from gepsc.listening.analysis.features import Features
from gepsc.record_validation import Record, blaming
from gepsc.system.files import check_format, format_json, parse_json, read_text, write_atomically

if TYPE_CHECKING:
    import supriya

    from gepsc.engines.protocol import Audio

FORMAT, VERSION = "gepsc-synth", 2
MAX_RENDER_SECONDS = 600.0
_NOTEBOOK_SECONDS = 10.0

Label = Annotated[str, Field(min_length=1, max_length=200)]


class _StoredSynth(Record):
    format: str
    version: int
    name: Label
    tags: tuple[Label, ...] = Field((), max_length=200)
    rating: int | None = Field(None, ge=0, le=5)
    created: AwareDatetime
    parents: tuple[Label, ...] = Field((), max_length=1000)
    scores: dict[Label, float] = Field(default_factory=dict)
    features: Features | None = None
    settings: dict[str, Any] = Field(default_factory=dict)
    genome: dict[str, Any] | None = None
    graph: StoredGraph


def _now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


def _digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()[:16]


class GenerationStats(NamedTuple):
    """The age of a search at the end of a generation, and that generation's scores."""

    seconds: float
    best: float
    mean: float


@dataclass(frozen=True, eq=False, repr=False)
class Synth:
    """An immutable synth. Get one from `gepsc.evolve` or `gepsc.load`.

    In a notebook it shows a player and its spectrogram. `graph`, `genome`, `features` and
    `settings` are internal; the rest is public.

    >>> kick = gepsc.load("kick")
    >>> kick.name, kick.tags, kick.rating, kick.parents
    ('kick', ('drum', 'kick'), None, ())
    >>> kick.scores["score"] > 0.9, kick.created.year >= 2026
    (True, True)
    """

    name: str
    graph: Graph
    genome: Mapping[str, Any] | None = None
    """The stored form, so that a synth plays even if this gepsc cannot breed from it."""
    scores: Mapping[str, float] = field(default_factory=dict)
    """`score` and `distance` against the target that it was evolved toward, if any."""
    features: Features | None = None
    parents: tuple[str, ...] = ()
    """The `id` of each synth that it was bred from."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    tags: tuple[str, ...] = ()
    rating: int | None = None
    created: datetime = field(default_factory=_now)
    history: tuple[GenerationStats, ...] = ()
    """Straight from `evolve`: the `seconds`, `best` and `mean` of each generation. Not stored."""
    cheaper: tuple[Synth, ...] = ()
    """Straight from `evolve`: alternatives that take less CPU, cheapest first. Not stored."""

    def __repr__(self) -> str:
        return f"<Synth {self.name!r}: {' '.join(self.controls)}>"

    def _repr_html_(self) -> str:
        from gepsc.listening.html_player import sound_figure

        seconds = self.graph.seconds + self.graph.release
        sound = self.render(min(max(seconds, 0.01), _NOTEBOOK_SECONDS))
        return sound_figure(f"{self.name}: {' '.join(self.controls)}", sound, len(sound))

    @cached_property
    def id(self) -> str:
        """The hash of its UGens, wiring, defaults and length, by which `parents` and files name it.

        It stays when the level or the release changes. `sound_id` tells such synths apart.

        >>> gepsc.load("kick").id == gepsc.load("KICK").id != gepsc.load("hat").id
        True
        """
        graph = self.graph
        design = [
            [node[:4] for node in graph.nodes],
            [control[:2] for control in graph.controls],
            [graph.outputs, float(graph.seconds), graph.sustained],
        ]
        return _digest(design)

    @cached_property
    def sound_id(self) -> str:
        """The hash of all that is heard of it: what `id` covers, its level and its release.

        >>> gepsc.load("kick").sound_id == gepsc.load("KICK").sound_id != gepsc.load("hat").sound_id
        True
        """
        return _digest([self.id, float(self.graph.gain), float(self.graph.release)])

    @cached_property
    def _playable(self) -> Graph:
        return playable(self.graph)

    @property
    def controls(self) -> dict[str, float]:
        """Each control's name and default.

        >>> gepsc.load("kick").controls["amp"]
        0.5
        """
        return {control.name: control.default for control in self._playable.controls}

    @cached_property
    def description(self) -> str:
        """How a patch's sound is made, in a few words. For any other synth it is empty.

        >>> gepsc.load("kick").description
        ''
        """
        if not (self.genome and self.genome.get("is_patch")):
            return ""
        from gepsc.genomes.layers.description import description
        from gepsc.genomes.layers.storage import load_layers

        try:
            return description(load_layers(self.genome).layers)
        except (ValueError, GraphError):  # its graph plays all the same
            return ""

    @property
    def cpu(self) -> float:
        """The percentage of one core that one note takes, by the cost table.

        >>> 0 < gepsc.load("kick").cpu < 1
        True
        """
        return cpu_cost(self._playable)

    def render(
        self, seconds: float | None = None, *, engine: str = "auto", **controls: float
    ) -> Audio:
        """One note at 44,100 Hz, shaped (frames, 2).

        By default it lasts as long as the note. A sustained synth is released in time to end.
        `brightness`, `decay`, `noisiness` and `motion` stand for the macros with those meanings.

        >>> gepsc.load("pluck").render(0.5, freq=220).shape
        (22050, 2)
        """
        from gepsc.engines.protocol import RenderRequest
        from gepsc.engines.registry import shared_engine

        controls = {control_name(self.graph, word): value for word, value in controls.items()}
        for name, value in controls.items():
            if name not in self.controls:
                known = [*self.controls, *macro_words(self.graph)]
                raise SettingsError(f"{self.name} has no control {name!r}{suggestion(name, known)}")
            controls[name] = _as_float(value, name)
        held, release = note_length(self.graph, controls)
        if seconds is None:
            seconds = min(max(held + release, 0.001), MAX_RENDER_SECONDS)
        if not 0.001 <= (seconds := _as_float(seconds, "seconds")) <= MAX_RENDER_SECONDS:
            raise SettingsError(f"seconds must be between 0.001 and {MAX_RENDER_SECONDS:g}")
        release_at = max(seconds - release, seconds / 2) if self.graph.sustained else None
        take = RenderRequest(self._playable, controls=controls, release_at=release_at)
        player = shared_engine(engine)
        sound: Audio = player.render([take], round(seconds * SAMPLE_RATE), channels=2)[0]
        if math.isnan(sound[0, 0]):
            raise EngineError(
                f"the {player.name} engine could not play {self.name}; try another --engine"
            )
        return sound.T

    def mutate(self, amount: float = 0.2, seed: int | None = None) -> Synth:
        """A mutant that sounds different: barely near 0, and a stranger at 1.

        The same `seed` gives the same mutant, and with none, each call gives another.

        >>> kick = gepsc.load("kick")
        >>> mutant = kick.mutate(amount=0.2, seed=1)
        >>> mutant.parents == (kick.id,), mutant.id == kick.mutate(0.2, seed=1).id
        (True, True)
        """
        from gepsc.offspring.single_child import finished_child

        return finished_child([self], amount, seed)

    def cross(self, other: Synth, seed: int | None = None) -> Synth:
        """A child of the two, as long as the longer. It is sustained if this one is.

        >>> hat, tine = gepsc.load("hat"), gepsc.load("tine")
        >>> hat.cross(tine, seed=1).parents == (hat.id, tine.id)
        True
        """
        from gepsc.offspring.single_child import finished_child

        if not isinstance(other, Synth):
            raise SettingsError(f"cross takes a Synth, not {other!r}; gepsc.load gives one")
        return finished_child([self, other], 0, seed)

    def to_scsyndef(self) -> bytes:
        """The contents of a .scsyndef file.

        >>> gepsc.load("kick").to_scsyndef()[:4]
        b'SCgf'
        """
        return to_scgf(self._playable, self.name)

    def to_sclang(self) -> str:
        """Source that adds the SynthDef when it is run in SuperCollider.

        >>> "SynthDef(" in gepsc.load("kick").to_sclang()
        True
        """
        return synth_source(self.graph, self.name, self.description, self.id)

    def to_supriya(self) -> supriya.SynthDef:
        """A SynthDef for your own supriya Server, Score or pattern.

        A pattern frees a one-shot after `duration`, so make that long, and step with `delta`.

        >>> import supriya
        >>> synthdef, score = gepsc.load("pluck").to_supriya(), supriya.Score()
        >>> with score.at(0), score.add_synthdefs(synthdef):
        ...     note = score.add_synth(synthdef, freq=220)
        """
        from gepsc.graph.forms.supriya_synthdef import to_supriya

        return to_supriya(self._playable, self.name)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a .json, .scsyndef, .scd, .wav, .aiff or .flac file. Only .json loads again.

        >>> gepsc.load("kick").save("kick.wav")
        """
        path = Path(path)
        write_atomically(path, file_contents(self, path.name))


def _as_float(value: object, name: str) -> float:
    """Any real number, NumPy's among them."""
    if getattr(value, "shape", None) == ():
        value = value.item()  # type: ignore[attr-defined]
    if not isinstance(value, Real) or 3e38 < abs(value) < math.inf:  # type: ignore[operator]
        raise SettingsError(f"{name} must be a 32-bit number, not {value!r}")
    return float(value)


def file_contents(synth: Synth, file_name: str, engine: str = "auto") -> bytes:
    """The synth in the form that the name's ending stands for."""
    ending = Path(file_name).suffix.lower()
    if ending == ".json":
        return (format_json(dump_synth(synth)) + "\n").encode(errors="replace")
    if ending == ".scsyndef":
        return synth.to_scsyndef()
    if ending == ".scd":
        return synth.to_sclang().encode()
    from gepsc.listening.audio_encoding import CONTAINERS, encode_sound

    if ending in CONTAINERS:
        return encode_sound(synth.render(engine=engine), CONTAINERS[ending])
    raise SettingsError(
        f"cannot save {file_name}: end its name in .json, .scsyndef, .scd, .wav, .aiff or .flac"
    )


def dump_synth(synth: Synth) -> dict[str, Any]:
    return {
        "format": FORMAT,
        # Earlier releases read all but a voice that frees itself.
        "version": VERSION if freeing_envelope(synth.graph) else 1,
        "name": synth.name,
        "tags": list(synth.tags),
        "rating": synth.rating,
        "created": synth.created.isoformat(),
        "parents": list(synth.parents),
        "scores": dict(synth.scores),
        "features": synth.features and synth.features.model_dump(mode="json"),
        "settings": dict(synth.settings),
        "genome": synth.genome and dict(synth.genome),
        "graph": dump_graph(synth.graph),
    }


def parse_synth(data: Any, origin: str) -> Synth:
    """The synth in parsed JSON from anywhere at all. `origin` names it in errors."""
    check_format(data, FORMAT, VERSION, origin)
    with blaming(origin):
        stored = _StoredSynth.model_validate(data)
        graph = stored.graph.to_voice()
        json.dumps([stored.genome, stored.settings], allow_nan=False)
    fields = {key: value for key, value in stored if key not in ("format", "version", "graph")}
    return Synth(graph=graph, **fields)


def read_synth(path: str | PathLike[str]) -> Synth:
    """The synth in a JSON file."""
    return parse_synth(parse_json(read_text(Path(path)), str(path)), str(path))
