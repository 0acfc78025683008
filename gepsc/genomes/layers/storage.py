"""The checked loading of stored layered genomes, of any version."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import Field

from gepsc.genomes.layers.genome import MAX_LAYERS, VERSION, LayerGenome, LayerMacro, MacroAction
from gepsc.genomes.layers.karva_records import StoredEffect, StoredLayer, StoredModulator
from gepsc.genomes.layers.layer import Layers
from gepsc.genomes.layers.migration import OldLayer, OldModulator
from gepsc.genomes.layers.playing_laws import PlayingLaws, Touch
from gepsc.genomes.shared_controls import MAX_MACROS
from gepsc.record_validation import Record

_Seconds = Annotated[float, Field(ge=0, le=60)]
_MAX_MODULATORS = 12 * MAX_LAYERS


class _StoredMacro(Record):
    action: MacroAction
    marks: tuple[int, ...] = Field(max_length=MAX_LAYERS)


class _StoredVoice(Record):
    """All of a stored genome but its layers, which is alike in every version."""

    kind: Literal["match"]
    seconds: _Seconds = Field(gt=0)
    pitch: float = Field(ge=1, le=22050)
    sustained: bool
    release: _Seconds
    width: float = Field(0.0, ge=0, le=1)
    keeps_moving: bool = False
    is_patch: bool = False
    macros: list[_StoredMacro] = Field(max_length=MAX_MACROS)
    touch: Touch = Touch()
    laws: PlayingLaws | None = None

    def to_genome(self, layers: Layers) -> LayerGenome:
        if self.macros and self.laws:
            raise ValueError("it has both playing laws and the macros that those replace")
        if self.is_patch and (self.macros or any(layer.places[1:] for layer in layers)):
            raise ValueError("a patch can have neither zones nor the first release's macros")
        return LayerGenome(
            layers,
            self.seconds,
            self.pitch,
            self.sustained,
            self.release,
            tuple(LayerMacro(macro.action, macro.marks) for macro in self.macros),
            self.width,
            self.touch,
            self.laws,
            self.keeps_moving,
            self.is_patch,
        )


class _StoredGenome(_StoredVoice):
    version: Literal[4]
    modulators: list[StoredModulator] = Field([], max_length=_MAX_MODULATORS)
    genes: list[StoredLayer] = Field(min_length=1, max_length=MAX_LAYERS)
    effects: list[StoredEffect] = Field([], max_length=2)


class _OldGenome(_StoredVoice):
    version: Literal[1, 2, 3] = 1
    modulators: list[OldModulator] = Field([], max_length=_MAX_MODULATORS)
    genes: list[OldLayer] = Field(min_length=1, max_length=MAX_LAYERS)


def load_layers(data: Mapping[str, Any]) -> LayerGenome:
    version = data.get("version", 1)
    if version in range(1, VERSION):
        old = _OldGenome.model_validate(data)
        layers = tuple(gene.to_layer(old.modulators) for gene in old.genes)
        return old.to_genome(layers).with_global_ids()  # version 1 stored a search's own
    stored = _StoredGenome.model_validate(data)
    modulators = [each.to_modulator() for each in stored.modulators]
    genome = stored.to_genome(tuple(gene.to_layer(modulators) for gene in stored.genes))
    return replace(genome, effects=tuple(each.to_effect() for each in stored.effects))
