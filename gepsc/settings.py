"""The settings of a search, and the defaults that each recipe and genome gives them."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from pydantic import Field, ValidationError

from gepsc.errors import SettingsError, suggestion
from gepsc.graph.catalogue import CATALOGUE, SOURCE_GROUPS
from gepsc.graph.size_limits import DEFAULT_LIMITS, SMALL_LIMITS, SizeLimits
from gepsc.record_validation import Record, first_fault
from gepsc.system.files import read_text
from gepsc.system.text_decoding import with_plain_spaces

Share = Annotated[float, Field(ge=0, le=1)]
Linker = Literal["*", "+", "-", "min", "max"]

PALETTES: dict[str, tuple[str, ...]] = {
    "tutorial": (
        *("LFCub", "LFPar", "LFSaw", "SinOsc", "SinOscFB", "Formant", "LFGauss", "LFTri"),
        *("LFPulse", "LFNoise1", "LFNoise2", "LFNoise0", "Blip", "Saw", "PMOsc", "VarSaw"),
        *("Impulse", "SyncSaw", "LFClipNoise"),
    ),
    # Nothing here aliases by nature, so that every layer can be transposed cleanly.
    "clean": (
        *("SinOsc", "SinOscFB", "PMOsc", "Saw", "Pulse", "Blip", "WhiteNoise", "PinkNoise"),
        *("BrownNoise", "Dust2", "LFNoise1", "LPF", "HPF", "BPF", "BRF", "RLPF", "RHPF", "MidEQ"),
        *("Ringz", "Klank", "CombL", "Pluck", "Line", "XLine", "tanh", "*", "+"),
    ),
    **{
        group: tuple(r.name for r in CATALOGUE.values() if r.group == group and r.package == "core")
        for group in ("oscillator", "noise", "chaos", "filter", "resonator", "delay", "shaper")
    },
    "envelope": ("Line", "XLine", "Decay", "Decay2"),
}
# People write patches with these too, although most of them alias.
PALETTES["classic"] = (
    *(
        name
        for name in PALETTES["clean"]
        if name not in ("Dust2", "LFNoise1", "BRF", "Line", "XLine")
    ),
    *("LFTri", "LFSaw", "LFPulse", "VarSaw", "LFPar", "SyncSaw", "MoogFF", "DelayL"),
    *("distort", "softclip", "Fold", "Latch"),
)
PALETTES["all"] = tuple(dict.fromkeys(name for names in PALETTES.values() for name in names))


class Rates(Record):
    """The rates of the genetic operators: the chance that a child undergoes each."""

    mutation: Share = 0.3
    transposition: Share = 0.2
    root_transposition: Share = 0.3
    gene_transposition: Share = 0.1
    recombination: Share = 0.5
    gene_recombination: Share = 0.25

    def favouring_mutation(self, factor: float) -> "Rates":
        """These rates as proportions, with that of mutation so many times as high."""
        return self.model_copy(update={"mutation": factor * self.mutation})


class Settings(Record):
    """The settings that decide what a search finds. docs/evolving.md explains each."""

    recipe: Literal["match", "paper"] = "match"
    genome: Literal["gep", "circuit", "grid", "patch"] = "gep"
    scorer: Literal["texture", "motion", "spectrogram", "paper", "spectrum"] = "spectrogram"
    seed: int = Field(0, ge=0, lt=2**63)
    start: float | None = Field(None, ge=0)
    length: float | None = Field(None, ge=0.01, le=30)
    sustain: bool = False
    palette: tuple[str, ...] = ("clean",)
    head: int = Field(6, ge=1, le=32)
    genes: int = Field(16, ge=1, le=32)
    linker: Linker = "*"
    terminals: int = Field(12, ge=1, le=26)
    function_ratio: Share = 0.5
    population: int = Field(4, ge=2, le=10_000)
    selection: Literal["roulette", "tournament", "truncation"] = "tournament"
    tournament: int = Field(3, ge=1)
    survival: float = Field(0.2, gt=0, le=1)
    elite: int = Field(2, ge=0)
    neighbours: int = Field(0, ge=0)
    islands: int = Field(1, ge=1, le=64)
    migration: int = Field(5, ge=1)
    cpu_weight: Share = 0.02
    depth_weight: Share = 0.0
    max_ugens: int = Field(100, ge=40, le=256)
    small: bool = False
    evolve_trees: bool = True
    rates: Rates = Rates()

    @property
    def kind(self) -> str:
        """The kind of genome that these settings evolve."""
        return self.recipe if self.genome == "gep" else self.genome

    @property
    def fits_layers(self) -> bool:
        """Whether these settings choose the match search, which needs a scorer with a gradient."""
        return self.kind == "match" and self.scorer in ("texture", "motion", "spectrogram")

    @property
    def size_limits(self) -> SizeLimits:
        return (SMALL_LIMITS if self.small else DEFAULT_LIMITS)._replace(ugens=self.max_ugens)

    def for_patches(self) -> "Settings":
        """These settings for the patch within a default match, where they were left as they are."""
        usual = {
            key: x
            for key, x in PATCH_DEFAULTS.items()
            if getattr(self, key) == _DEFAULTS["match"].get(key, Settings.model_fields[key].default)
        }
        return self if self.small else self.model_copy(update=usual)

    @property
    def ugens(self) -> tuple[str, ...]:
        """The palette with its named sets spelt out, and those marked `!` taken away."""
        chosen: dict[str, None] = {}
        for entry in self.palette:
            name = entry.removeprefix("!")
            names = PALETTES.get(name, (name,))
            if entry == name:
                chosen |= dict.fromkeys(names)
            else:
                chosen = {kept: None for kept in chosen if kept not in names}
        return tuple(chosen)


_DEFAULTS: dict[str, dict[str, Any]] = {
    "match": {"scorer": "texture", "max_ugens": 256, "genes": 24, "cpu_weight": 0.01},
    "paper": {
        "scorer": "paper",
        "palette": ("tutorial",),
        "head": 8,
        "genes": 2,
        "function_ratio": 0.8,
        "population": 128,
        "selection": "roulette",
        "cpu_weight": 0.1,
        "depth_weight": 0.05,
    },
    "circuit": {
        "scorer": "spectrum",
        # One population of 100 settles too often on the first trick that half works.
        "population": 25,
        "islands": 4,
        "migration": 50,
        "selection": "truncation",
        "rates": {"recombination": 0.1, "gene_recombination": 0.1},
    },
    "patch": {"population": 64},
    "grid": {"genes": 8, "population": 100, "cpu_weight": 0},
}


# A patch cannot follow faint detail, which would only lead its search astray.
PATCH_DEFAULTS = {"scorer": "motion", "palette": ("classic",), "head": 12}


def given(chosen: Mapping[str, Any]) -> dict[str, Any]:
    """Without those that are None, which stands for the default."""
    return {key: value for key, value in chosen.items() if value is not None}


def make_settings(chosen: Mapping[str, Any] | None = None, origin: str = "settings") -> Settings:
    """The `chosen` settings on top of the defaults of their recipe or genome."""
    chosen = given(chosen or {})
    if isinstance(chosen.get("palette"), str):
        chosen["palette"] = chosen["palette"].replace(",", " ").split()
    try:
        kind = Settings.model_validate(chosen).kind
        rates = dict(_DEFAULTS[kind].get("rates", {})) | dict(chosen.get("rates", {}))
        defaults = _DEFAULTS[kind] | (PATCH_DEFAULTS if chosen.get("small") else {})
        settings = Settings.model_validate(defaults | chosen | {"rates": rates})
    except ValidationError as error:
        raise SettingsError(f"{origin}: {_explain(error)}") from None
    codons = [*PALETTES, *PALETTES["all"]]
    codons += [
        r.name for r in CATALOGUE.values() if r.group not in ("plumbing", "server", "operator")
    ]
    for name in (entry.removeprefix("!") for entry in settings.palette):
        if name not in codons:
            raise SettingsError(f"{origin}: no palette holds {name!r}{suggestion(name, codons)}")
    if not any(CATALOGUE[name].group in SOURCE_GROUPS for name in settings.ugens):
        raise SettingsError(f"{origin}: the palette needs an oscillator, a noise or a chaotic UGen")
    if settings.small and not settings.fits_layers:
        raise SettingsError(
            f"{origin}: small needs the match recipe, with its own genome and scorer"
        )
    if settings.cpu_weight + settings.depth_weight >= 1:
        raise SettingsError(f"{origin}: cpu_weight and depth_weight must add up to less than 1")
    return settings


def with_population_for(workers: int, settings: Settings, chosen: Mapping[str, Any]) -> Settings:
    """The settings with an offspring for each worker, and two at least.

    A population that was `chosen` stays, and so does one that is large by default.
    """
    if chosen.get("population") or settings.kind != "match":
        return settings
    return settings.model_copy(update={"population": max(workers, 2)})


def read_settings(path: Path) -> dict[str, Any]:
    """The settings chosen in a TOML file, checked."""
    try:
        chosen = tomllib.loads(with_plain_spaces(read_text(path, 2**20)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise SettingsError(f"{path} is not valid TOML: {error}") from None
    make_settings(chosen, str(path))
    return chosen


def _explain(error: ValidationError) -> str:
    (key, reason), first = first_fault(error), error.errors()[0]
    if first["type"] == "value_error":
        return f"in {key}, {reason}" if key else reason
    if first["type"] == "literal_error":
        choices = get_args(Settings.model_fields[key].annotation)
        return f"{key} cannot be {first['input']!r}{suggestion(str(first['input']), choices)}"
    return f"{key} cannot be {first['input']!r}: {reason}"
