"""The checked loading of stored layered genomes, of any version."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from pydantic import Field

from gepsc.genomes.gep.karva import from_karva
from gepsc.genomes.layers.genome import ALL_IDS, MAX_LAYERS, LayerGenome, LayerMacro, MacroAction
from gepsc.genomes.layers.layer import (
    ANY_LAYER,
    CURVES,
    MAX_MODES,
    MAX_PARTIALS,
    MAX_POINTS,
    MAX_ROUTES,
    MAX_STRIKES,
    MAX_ZONES,
    Axis,
    Destination,
    Layer,
    Mode,
    Partial,
    Route,
    Segment,
    Zone,
)
from gepsc.genomes.layers.modulator import (
    ALPHABET,
    MAX_CORNERS,
    MAX_TERMS,
    Corner,
    Modulator,
    Term,
)
from gepsc.genomes.layers.playing_laws import Formant, Macros, Noisiness, PlayingLaws, Touch
from gepsc.genomes.shared_controls import MAX_MACROS
from gepsc.record_validation import Record

_Positive = Annotated[float, Field(gt=0, le=1e6)]
_Seconds = Annotated[float, Field(ge=0, le=60)]
_Level = Annotated[float, Field(ge=-1e6, le=1e6)]
_Amount = Annotated[float, Field(ge=-1000, le=1000)]
_Place = Annotated[float, Field(ge=-120, le=120)]
_Hertz = Annotated[float, Field(ge=20, le=16000)]
_Boost = Annotated[float, Field(ge=0, le=24)]
_Weights = Annotated[tuple[_Amount, ...], Field(max_length=MAX_ROUTES)]


class _StoredModulator(Record):
    name: str = Field(pattern=r"^[a-z][A-Za-z0-9]{0,23}$")
    terms: list[tuple[str, _Amount]] = Field(max_length=MAX_TERMS)
    corners: list[tuple[_Seconds, _Amount]] = Field(max_length=MAX_CORNERS)

    def to_modulator(self) -> Modulator:
        terms = tuple(Term(from_karva(karva, ALPHABET), weight) for karva, weight in self.terms)
        return Modulator(self.name, terms, tuple(Corner(*corner) for corner in self.corners))


class _StoredLayer(Record):
    mark: int = Field(ge=0, lt=ALL_IDS)
    """The layer's id."""
    karva: str
    envelope: list[tuple[_Seconds, _Positive]] = Field(min_length=1, max_length=MAX_POINTS)
    glide: list[tuple[_Seconds, _Positive]] = Field(max_length=MAX_POINTS)
    body: list[tuple[_Positive, _Level, _Positive]] = Field(max_length=MAX_MODES)
    partials: list[tuple[_Positive, _Amount, _Weights]] = Field([], max_length=MAX_PARTIALS)
    routes: list[tuple[Destination, int, _Amount]] = Field([], max_length=MAX_ROUTES)
    """Each names its modulator by its place among the genome's."""
    strikes: list[tuple[_Seconds, _Positive]] = Field([], max_length=MAX_STRIKES)
    curve: float = Field(0.0, ge=CURVES[0], le=0)
    zones: list[tuple[_Place, "_StoredLayer"]] = Field([], max_length=MAX_ZONES)
    axis: Axis = "key"

    def to_layer(self, modulators: Sequence[Modulator]) -> Layer:
        if len(self.glide) == 1:
            raise ValueError("a glide needs two points or none")
        if self.curve and len(self.envelope) != 2:
            raise ValueError("an envelope with a curve needs two points")
        if not all(0 <= place < len(modulators) for _, place, _ in self.routes):
            raise ValueError("a route names a modulator that the genome lacks")
        places = [place for place, _ in self.zones]
        if len(places) == 1 or places != sorted(set(places)) or any(z.zones for _, z in self.zones):
            raise ValueError("a layer has no zones, or several in order that have none themselves")
        gene = from_karva(self.karva, ANY_LAYER)
        envelope, glide, strikes = (
            tuple(Segment(*s) for s in each) for each in (self.envelope, self.glide, self.strikes)
        )
        return Layer(
            gene.head,
            gene.tail,
            envelope,
            glide,
            body=tuple(Mode(*mode) for mode in self.body),
            id=self.mark,
            partials=tuple(Partial(*partial) for partial in self.partials),
            routes=tuple(Route(to, modulators[place], depth) for to, place, depth in self.routes),
            strikes=strikes,
            curve=self.curve,
            zones=tuple(Zone(place, each.to_layer(modulators)) for place, each in self.zones),
            axis=self.axis,
        )


class _StoredMacro(Record):
    action: MacroAction
    marks: tuple[int, ...] = Field(max_length=MAX_LAYERS)


class _StoredTouch(Record):
    velocity: float = Field(ge=0, le=1)
    decibels: float = Field(ge=0, le=100)
    tilt: float = Field(ge=-1, le=1)


class _StoredMacros(Record):
    seconds: _Seconds
    longest: float = Field(ge=0, le=40)
    asymmetry: float = Field(ge=2, le=20)
    key_decay: float = Field(ge=0, le=40)
    noisiness: Noisiness
    exponent: float = Field(ge=0.5, le=8)
    tremolo: float = Field(ge=0, le=100)


class _StoredLaws(Record):
    pole: float = Field(gt=0, lt=1)
    macros: _StoredMacros | None
    formants: list[tuple[_Hertz, _Boost]] = Field(max_length=4)

    def to_laws(self) -> PlayingLaws:
        macros = Macros(**dict(self.macros)) if self.macros else None
        return PlayingLaws(self.pole, macros, tuple(Formant(*each) for each in self.formants))


class _StoredLayerGenome(Record):
    kind: Literal["match"]
    version: Literal[1, 2, 3] = 1
    seconds: _Seconds = Field(gt=0)
    pitch: float = Field(ge=1, le=22050)
    sustained: bool
    release: _Seconds
    width: float = Field(0.0, ge=0, le=1)
    macros: list[_StoredMacro] = Field(max_length=MAX_MACROS)
    modulators: list[_StoredModulator] = Field([], max_length=MAX_LAYERS * MAX_ROUTES)
    genes: list[_StoredLayer] = Field(min_length=1, max_length=MAX_LAYERS)
    touch: _StoredTouch | None = None
    laws: _StoredLaws | None = None


def load_layers(data: Mapping[str, Any]) -> LayerGenome:
    stored = _StoredLayerGenome.model_validate(data)
    modulators = [each.to_modulator() for each in stored.modulators]
    layers = tuple(gene.to_layer(modulators) for gene in stored.genes)
    macros = tuple(LayerMacro(macro.action, macro.marks) for macro in stored.macros)
    if macros and stored.laws:
        raise ValueError("it has both playing laws and the macros that those replace")
    return LayerGenome(
        layers,
        stored.seconds,
        stored.pitch,
        stored.sustained,
        stored.release,
        macros,
        stored.width,
        Touch(**dict(stored.touch or {})),
        stored.laws.to_laws() if stored.laws else None,
    )
