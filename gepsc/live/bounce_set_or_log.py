"""`gepsc bounce`: from a set or a log to a sound file, stems, a MIDI file and a score."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gepsc.engines.protocol import Audio
from gepsc.errors import SettingsError
from gepsc.graph.named_controls import VELOCITY
from gepsc.listening.audio_encoding import container_for
from gepsc.live.bounce import BounceOptions, bounce, record, schedule
from gepsc.live.midi_file import midi_file
from gepsc.live.offline.recording import Excerpt, Recording
from gepsc.live.offline.sclang_score import sclang_score
from gepsc.live.offline.score import Bundle, Score
from gepsc.live.offline.sound_files import container_of, stem_file_names, write_mix, write_stems
from gepsc.live.offline.stem_routing import StemRouting
from gepsc.live.performance.actions import MASTER_EFFECT, Action, Adjust, Sound
from gepsc.live.performance.session import Session
from gepsc.live.pieces import Bars, Piece
from gepsc.system.file_sets import check_file_set
from gepsc.system.file_transaction import scratch_folder
from gepsc.system.files import check_writable, write_atomically, writing_to
from gepsc.system.printable_text import printable

Progress = Callable[[float, str], None]
"""A function of the share that is done, and of a few words on it."""
_SUFFIXES = {"midi": (".mid", ".midi"), "score": (".scd",)}
_IN_MIDI = ("freq", "amp", VELOCITY)
_SCHEDULING = 0.4  # of the progress


@dataclass(frozen=True)
class Outputs:
    """The files that a bounce is to write."""

    sound: Path | None = None
    midi: Path | None = None
    stems: Path | None = None
    score: Path | None = None

    def checked(self, speakers: int) -> Path:
        """The first of them, once all can be written."""
        paths = [path for path in (self.sound, self.stems, self.score, self.midi) if path]
        if not paths:
            raise SettingsError(
                "give a sound file to write, or --midi FILE.mid, --stems DIR or --score FILE.scd"
            )
        for flag, endings in _SUFFIXES.items():
            if (path := getattr(self, flag)) and path.suffix.lower() not in endings:
                raise SettingsError(
                    f"--{flag} writes a {endings[0]} file, so {path} cannot be its name"
                )
        if self.sound:
            container_for(self.sound, speakers)
        for path in filter(None, (self.sound, self.score, self.midi)):
            check_writable(path)
        if self.stems:
            check_file_set(self.stems, [])
        return paths[0]


def sound_of(file: Path, seconds: float | None, **options: Any) -> Audio:
    """What a set or a log plays, shaped (frames, speakers). The keywords are BounceOptions'."""
    piece = Piece(file, seconds)
    return bounce(piece.start, piece.end, **options)


def bounce_file(
    file: Path,
    outputs: Outputs,
    options: BounceOptions,
    *,
    seconds: float | None = None,
    bars: Bars | None = None,
    progress: Progress = lambda done, text: None,
) -> None:
    """Write a set or a log to the outputs, once all of them can be written."""
    first, say = outputs.checked(options.speakers), options.say
    options = replace(options, say=lambda text: say(printable(text, lines=True)))
    piece = Piece(file, seconds, bars, from_bar_line=bool(outputs.stems))
    if outputs.sound and seconds:
        _check_room(outputs.sound, options.speakers, round(seconds * options.rate))
    with (
        writing_to(first),
        scratch_folder(first) as folder,
        (folder / "bundles").open("w+b") as spool,
    ):
        run = _Bounce(piece, outputs, options, Score(spool), progress)
        excerpt = piece.excerpt(schedule(run.start, run.end, run.score, options))
        has_sound = run.has_notes
        if outputs.sound or outputs.stems:
            has_sound = run.write_sounds(folder, excerpt) and has_sound
        if outputs.midi:
            origin = piece.origin + excerpt.begin
            actions = (each._replace(time=each.time - excerpt.begin) for each in run.for_midi)
            length = excerpt.end - excerpt.begin
            write_atomically(outputs.midi, midi_file(actions, length, piece.tempo_map, origin))
        if outputs.score:
            write_atomically(outputs.score, run.write_score(folder / "score.scd", excerpt))
    if not has_sound:
        options.say(f"{first} is silent: nothing in {file} played in that time.")


def _check_room(path: Path, channels: int, frames: int) -> None:
    is_compressed = container_of(path, channels, frames) == "FLAC"
    check_writable(path, 0 if is_compressed else frames * channels * 3)


def _clock_time(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(round(seconds), 60))


class _Bounce:
    """One run of `gepsc bounce`, and what it gathers while the piece is scheduled."""

    def __init__(
        self,
        piece: Piece,
        outputs: Outputs,
        options: BounceOptions,
        score: Score,
        progress: Progress,
    ) -> None:
        self.score = score
        self.for_midi: list[Action] = []
        self.has_notes = False
        self._piece, self._outputs, self._options = piece, outputs, options
        self._routing, self._progress = StemRouting(options.speakers), progress

    def start(self, session: Session) -> None:
        session.listeners.append(self._hear)
        if self._outputs.stems:
            session.voice_manager.bus_of = self._routing.bus_of
        self._piece.start(session)

    def end(self, session: Session) -> float:
        now = session.scheduler.horizon
        share = now / max(self._piece.expected_end(session), 1e-3)
        self._progress(_SCHEDULING * share, f"playing {_clock_time(now)}")
        return self._piece.end(session)

    def write_sounds(self, folder: Path, excerpt: Excerpt) -> bool:
        """Write the mix and the stems. It is False only if the mix is silent."""
        options, routing = self._options, self._routing
        out, stems, speakers = self._outputs.sound, self._outputs.stems, options.speakers
        channels = routing.channels if stems else speakers
        recording = Recording(folder / "sound", channels, options.rate, excerpt)
        bundles = self.score.bundles(recording.end)
        is_among_stems = bool(out and stems and out.resolve().parent == stems.resolve())
        names = stem_file_names(routing, [out.stem] if out and is_among_stems else [])
        if out:
            _check_room(out, speakers, recording.frames)
        if stems:
            check_file_set(stems, names)
            bundles = routing.added_to(bundles)

        def on_progress(seconds: float) -> None:
            share = _SCHEDULING + (1 - _SCHEDULING) * seconds / recording.end
            self._progress(share, f"rendering {_clock_time(seconds)} of {_clock_time(excerpt.end)}")

        on_progress(0.0)
        record(recording, bundles, options, on_progress)
        self._progress(1.0, "writing")
        if stems:
            write_stems(recording, speakers, names, stems, options.say)
        return not out or write_mix(recording, speakers, out)

    def write_score(self, path: Path, excerpt: Excerpt) -> Path:
        options = self._options

        def bundles() -> Iterable[Bundle]:
            found = self.score.bundles(excerpt.end)
            return self._routing.removed_from(found) if self._outputs.stems else found

        settings = {"speakers": options.speakers, "rate": options.rate, "seed": options.seed or 0}
        with path.open("w", encoding="utf-8", errors="replace", newline="\n") as file:
            file.writelines(sclang_score(bundles, excerpt, self._piece.path.stem, **settings))
        return path

    def _hear(self, action: Action) -> None:
        if isinstance(action, Sound):
            self.has_notes = True
        elif isinstance(action, Adjust) and action.handle == MASTER_EFFECT and action.controls:
            self._routing.has_master_effect = True
        if self._outputs.midi:
            if isinstance(action, Sound | Adjust):
                controls = action.controls
                action = action._replace(
                    controls={n: controls[n] for n in _IN_MIDI if n in controls}
                )
            self.for_midi.append(action)
