"""Makes the starter archive, and its exports in synthdefs/.

    python repository/make.py            only writes the exports, from the synths as they are
    python repository/make.py kick hat   evolves these again first, and any found with them
    python repository/make.py patches    evolves the patches again, from sounds that it synthesizes
    python repository/make.py all        evolves everything again, in some minutes

Evolving needs sox and Debian's sonic-pi-samples, whose recordings are CC0. The pitched
instruments need --notes, a folder with the files of INSTRUMENTS in a subfolder for each, from
the sources that docs/archive.md credits. A change to the search changes what a seed finds, so
listen again before trusting the names of explored synths.
"""

import argparse
import subprocess
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from patch_targets import PATCHES, write_targets

import gepsc
from gepsc.archive.exporting import export_files
from gepsc.evolving.island_search import TargetSearch
from gepsc.explore.run import Exploration
from gepsc.genomes.registry import load_genome
from gepsc.listening.decoding.instrument_target import read_targets
from gepsc.listening.decoding.target import read_target
from gepsc.search.workers import LocalWorkers
from gepsc.settings import make_settings

HERE = Path(__file__).parent
EXPORTS = HERE.parent / "synthdefs"
HELD = {"sustain": True}
SMALL = {"small": True, "population": 2}
PAPER = {"recipe": "paper", "population": 32}


def fade(seconds):
    """sox effects by which a sound dies away over that time, as if it had been struck."""
    return "rate 44100" + 2 * f" fade t 0 {seconds} {seconds - 0.01}"


# name: tags, recording, the sox effects that make a target of it, generations, other settings
MATCHED = {
    "kick": ("drum kick", "bd_haus", "fade t 0 -0 0.05", 8, {}),
    "boom": ("drum kick", "bd_808", "speed 1.2", 5, {}),
    "thump": ("drum kick", "drum_heavy_kick", "", 6, {}),
    "snare": ("drum snare", "drum_snare_hard", "", 5, {}),
    "crack": ("drum snare", "sn_dolf", "", 3, {}),
    "clap": ("drum hand", "perc_snap", "speed 0.55 highpass 400 echo 1 0.3 11 0.9 23 1", 4, {}),
    "hat": ("drum cymbal", "drum_cymbal_closed", "", 4, {}),
    "openhat": ("drum cymbal", "drum_cymbal_open", "highpass 300 fade t 0 0.9 0.6", 2, {}),
    "crash": ("drum cymbal", "drum_splash_soft", "highpass 200 fade t 0 1.4 0.7", 2, {}),
    "tom": ("drum tom", "drum_tom_mid_hard", "", 4, {}),
    "cowbell": ("drum metal", "drum_cowbell", "", 4, {}),
    "tabla": ("drum hand", "tabla_na", "", 4, {}),
    "bayan": ("drum hand", "tabla_ghe1", "", 3, {}),
    "bell": ("bell", "perc_bell", f"trim 0.016 speed 0.125 {fade(2)}", 3, {}),
    "chime": ("bell", "elec_chime", f"speed 0.25 {fade(1.5)}", 2, {}),
    "ping": ("bell", "elec_ping", "speed 0.5", 3, {}),
    "bong": ("bell", "elec_bell", "speed 0.5 rate 44100 fade t 0 0.55 0.3", 3, {}),
    "pluck": ("pluck", "bass_woodsy_c", "speed 4 rate 44100 fade t 0 0.5 0.49", 5, {}),
    "stab": ("pluck", "bass_voxy_hit_c", "speed 2", 3, {}),
    "bass": ("bass", "bass_woodsy_c", "fade t 0 0.7 0.4", 5, {}),
    "squelch": ("bass", "bass_voxy_hit_c", "", 3, {}),
    "sub": ("bass held", "bass_thick_c", "fade t 0 0.8 0.1", 3, HELD),
    "thwack": ("bass", "bass_hit_c", "fade t 0 0.5 0.1", 3, {}),
    "trance": ("bass", "bass_trance_c", "fade t 0 0.5 0.3", 3, {}),
    "growl": ("texture held", "bass_hard_c", "fade t 0 0.8 0.1", 3, HELD),
    "pad": ("pad held", "bass_thick_c", "speed 4 highpass 100 fade t 0.2 -0 0.3", 4, HELD),
    "drone": ("pad held", "ambi_drone", "trim 0.5 fade t 0.3 1.6 0.5", 3, HELD),
    "choir": ("pad held", "ambi_choir", "", 3, HELD),
    "hum": ("pad held", "ambi_glass_hum", "trim 3 fade t 0.3 1.4 0.5", 2, HELD),
    "strings": ("pad held", "bass_voxy_c", "speed 2 rate 44100 fade t 0.25 1.2 0.4", 3, HELD),
    "chug": ("texture held", "ambi_soft_buzz", "", 5, PAPER),
    "rattle": ("texture held", "mehackit_robot3", "", 5, PAPER),
    "drip": ("texture held", "misc_burp", "", 5, PAPER),
}

# name: tags, folder in --notes, the notes in it, generations, other settings
INSTRUMENTS = {
    "violin": ("strings held", "violin", "G3 E4 A4 E5 C6", 5, HELD),
    "cello": ("strings held", "cello", "C2 G2 D3 A3 E4", 5, HELD),
    "flute": ("winds held", "flute", "C4 A4 E5 C6", 5, HELD),
    "clarinet": ("winds held", "clarinet", "D3 As3 F4 D5", 5, HELD),
    "trumpet": ("winds held", "trumpet", "F3 A3 F4 D5 A5", 5, HELD),
    "soprano": ("voice held", "soprano", "E4", 5, HELD),
    "organ": ("keys held", "organ", "C2 C3 C4 C5", 5, HELD),
    "piano": ("keys", "piano", "C2 C3 C4 C5 C6", 5, {"length": 2.5}),
    "guitar": ("pluck", "guitar-acoustic", "E2 D3 B3 A4", 5, {"length": 2.5}),
    "harp": ("pluck", "harp", "D2 C3 D4 C5 D6", 5, {"length": 2.5}),
}
# name: tags, the recording that Sonic Pi has both soft and hard, and its speed
DRUMS = {
    "bassdrum": ("drum acoustic", "drum_bass", 1),
    "snaredrum": ("drum acoustic", "drum_snare", 0.8),
    "floortom": ("drum acoustic", "drum_tom_lo", 1),
    "ride": ("drum acoustic", "drum_cymbal", 1),
}

SEEDS = {"square": 1, "pwm": 1}

# It is a chord, and the measured pitch is its fifth.
PITCHES = {"drone": 266.7}

# The arguments of each exploration, and the name and tags of its finds by their place.
EXPLORED = [
    (
        {"percussive": True, "generations": 4, "settings": {"seed": 1}},
        {1: "ratchet oddity", 2: "tine bell", 3: "shaker drum", 5: "buzz oddity"}
        | {6: "mallet bell", 7: "zap drum tom", 10: "burst drum", 11: "tink bell"}
        | {12: "laser oddity", 13: "clink drum metal", 14: "knock drum"},
    ),
    (
        {"generations": 4, "settings": {"seed": 2, "palette": "all"}},
        {0: "reverse texture", 1: "flange texture", 2: "wow oddity", 6: "spark oddity"}
        | {9: "bowl bell", 11: "gust texture", 12: "stomp drum", 13: "zip oddity"}
        | {15: "surge texture", 16: "quack oddity", 18: "twang oddity", 20: "crunch drum"}
        | {21: "pipe bell", 22: "riser texture", 23: "shimmer bell"},
    ),
    (
        {"generations": 3, "settings": {"seed": 3, "palette": "all", "sustain": True}},
        {
            0: "hollow pad held",
            1: "deep bass held",
            2: "static texture held",
            4: "cluster texture held",
        }
        | {5: "siren oddity held", 6: "mains texture held", 7: "wind texture held"}
        | {10: "rain texture held", 13: "horn pad held", 14: "motor texture held"}
        | {15: "moan texture held"},
    ),
]


def matched(name, samples, workers):
    """What `gepsc evolve TARGET --generations N` makes, without starting workers each time."""
    tags, recording, effects, generations, settings = MATCHED[name]
    with tempfile.TemporaryDirectory() as scratch:
        target = Path(scratch, f"{recording}.wav")
        source = ["-v", "0.5", samples / f"{recording}.flac"]
        subprocess.run(["sox", *source, "-e", "float", target, *effects.split()], check=True)
        search = TargetSearch(read_target(target), make_settings(settings), workers)
    for _ in range(generations):
        search.step()
    synth = replace(search.best(), name=name, tags=tuple(tags.split()))
    return retuned(synth, PITCHES[name]) if name in PITCHES else synth


def instrument(name, tags, files, generations, settings, workers, speed=1):
    """What `gepsc evolve FILES` makes of their openings, which fade out unless they are held."""
    settings = make_settings({"length": 2} | settings)
    effects = "" if settings.sustain else f"fade t 0 {settings.length} {settings.length / 3}"
    with tempfile.TemporaryDirectory() as scratch:
        targets = [Path(scratch, f"{file.stem}.wav") for file in files]
        for file, target in zip(files, targets, strict=True):
            trim = f"remix - speed {speed} {effects}".split()
            subprocess.run(["sox", "-v", "0.5", file, "-e", "float", target, *trim], check=True)
        target = read_targets(targets, length=settings.length)
    search = TargetSearch(replace(target, name=name), settings, workers)
    for _ in range(generations):
        search.step()
    return replace(search.best(), tags=tuple(tags.split()))


def small_patch(name, workers):
    """What `gepsc evolve LOW HIGH --small` makes of two notes that are synthesized for it."""
    tags = PATCHES[name][0].split()
    with tempfile.TemporaryDirectory() as scratch:
        target = read_targets([*write_targets(name, Path(scratch))])
    settings = make_settings(SMALL | {"sustain": "held" in tags, "seed": SEEDS.get(name)})
    search = TargetSearch(replace(target, name=name), settings, workers)
    while search.generation < 3 and search.score < 0.99:
        search.step()
    return replace(search.best(), tags=("patch", *tags))


def retuned(synth, pitch):
    """The same sound, with `pitch` as the default of `freq`."""
    genome = load_genome(synth.genome, synth.name).tuned(pitch)
    return replace(
        synth,
        genome=genome.dump(),
        graph=replace(genome.develop(), gain=synth.graph.gain),
        features=synth.features.model_copy(update={"pitch": pitch}),
    )


def explored(arguments, labels):
    """What `gepsc explore` finds, were the archive empty."""
    synths = Exploration(keep=max(labels) + 1, **arguments).execute().synths
    for place, label in labels.items():
        name, *tags = label.split()
        yield replace(synths[place], name=name, tags=tuple(tags))


def evolve_again(names, samples, notes):
    with closing(LocalWorkers()) as workers:
        for name in MATCHED:
            if names & {name, "all"}:
                yield matched(name, samples, workers)
        for name, (tags, folder, stems, *search) in INSTRUMENTS.items():
            if names & {name, "all"}:
                files = [next((notes / folder).glob(f"{stem}.*")) for stem in stems.split()]
                yield instrument(name, tags, files, *search, workers)
        for name in PATCHES:
            if names & {name, "all", "patches"}:
                yield small_patch(name, workers)
        for name, (tags, stem, speed) in DRUMS.items():
            if names & {name, "all"}:
                files = [samples / f"{stem}_{force}.flac" for force in ("soft", "hard")]
                yield instrument(name, tags, files, 8, {"length": 1.5}, workers, speed)
    for arguments, labels in EXPLORED:
        if names & {"all", *(label.split()[0] for label in labels.values())}:
            yield from explored(arguments, labels)


def export():
    EXPORTS.mkdir(exist_ok=True)
    for stale in [*EXPORTS.glob("*.scd"), *EXPORTS.glob("*.scsyndef")]:
        stale.unlink()
    for path in HERE.glob("*.json"):
        for name, content in export_files(gepsc.load(path), "sclang").items():
            (EXPORTS / name).write_bytes(content)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*")
    parser.add_argument("--samples", type=Path, default=Path("/usr/share/sonic-pi/samples"))
    parser.add_argument("--notes", type=Path, default=Path("notes"))
    options = parser.parse_args()
    for synth in evolve_again(set(options.names), options.samples, options.notes):
        synth.save(HERE / f"{synth.name}.json")
        print(synth.name, *synth.scores.values(), flush=True)
    export()


if __name__ == "__main__":
    main()
