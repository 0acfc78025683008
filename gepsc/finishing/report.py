"""report.html: one file that shows and plays what a run found."""

from collections.abc import Sequence
from html import escape
from importlib.resources import files
from string import Template

from gepsc.engines.protocol import Audio
from gepsc.graph.forms.diagram import to_svg
from gepsc.graph.lowering import unit_count
from gepsc.graph.output_stage import playable
from gepsc.graph.size_limits import number_count
from gepsc.listening.analysis.chords import find_chord
from gepsc.listening.analysis.sidebands import find_peaks
from gepsc.listening.decoding.instrument_target import zone_controls
from gepsc.listening.decoding.target import Target
from gepsc.listening.html_player import audio_element, sound_figure
from gepsc.listening.note_names import note_name
from gepsc.synth import Synth

_WIDTH, _HEIGHT, _LEFT, _BOTTOM, _PAD = 480, 220, 52, 36, 12
Points = Sequence[tuple[float, float]]


def _chart(lines: dict[str, Points], x_title: str, dots: bool = False) -> str:
    xs, ys = zip(*(point for line in lines.values() for point in line), strict=True)
    x_low, x_high, y_low, y_high = min(xs), max(xs), min(ys), max(ys)
    right, floor = _WIDTH - 2 * _PAD, _HEIGHT - _BOTTOM

    def place(x: float, y: float) -> tuple[float, float]:
        across, up = (x - x_low) / (x_high - x_low or 1), (y - y_low) / (y_high - y_low or 1)
        return round(_LEFT + across * (right - _LEFT), 1), round(floor - up * (floor - _PAD), 1)

    parts = [f'<path class="axis" d="M{_LEFT} {_PAD}V{floor}H{right}"/>']
    for share in (0, 0.5, 1):
        x, y = x_low + share * (x_high - x_low), y_low + share * (y_high - y_low)
        at_x, at_y = place(x, y)
        parts.append(f'<text x="{at_x}" y="{floor + 16}" text-anchor="middle">{x:.3g}</text>')
        parts.append(f'<text x="{_LEFT - 6}" y="{at_y + 4}" text-anchor="end">{y:.3f}</text>')
    parts.append(
        f'<text x="{(_LEFT + right) / 2}" y="{_HEIGHT - 2}" text-anchor="middle">{x_title}</text>'
    )
    for row, (name, line) in enumerate(lines.items()):
        places = [place(*point) for point in line]
        parts.append(
            f'<polyline class="{name}" points="{" ".join(f"{x},{y}" for x, y in places)}"/>'
        )
        if dots or len(places) == 1:
            parts += [f'<circle cx="{x}" cy="{y}" r="4"/>' for x, y in places]
        if len(lines) > 1:
            parts.append(
                f'<text class="{name}" x="{right - 40}" y="{floor - 26 + 16 * row}">{name}</text>'
            )
    return f'<svg class="chart" role="img" viewBox="0 0 {_WIDTH} {_HEIGHT}">{"".join(parts)}</svg>'


def _template(name: str) -> Template:
    return Template(files(__package__).joinpath(name).read_text("utf-8"))


def html_page(name: str, body: str) -> str:
    """A report's whole page, with a name as its heading."""
    return _template("page.html").substitute(name=escape(name), body=body)


def table_row(*cells: object) -> str:
    return "<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>"


def _sentence(words: str) -> str:
    return words and f"{words[0].upper()}{words[1:]}. "


def _findings(target: Target, best: Synth) -> str:
    """What analysis has heard in the target besides its timbre, as sentences."""
    notes = [*map(note_name, [] if target.recordings else find_chord(find_peaks(target.sound, 60)))]
    chord = f"It holds the notes {', '.join(notes[:-1])} and {notes[-1]}. " if notes else ""
    return chord + "Its room is an effect: wet=0 plays it dry. " * ("wet" in best.controls)


def _pair(target: Target, sound: Audio, title: str) -> str:
    frames = len(target.sound)
    figures = sound_figure(title, target.sound, frames), sound_figure("Synth", sound, frames)
    return f'<div class="pair">{" ".join(figures)}</div>'


def report_page(
    target: Target, best: Synth, engine: str, sound: Audio | None = None, section: str = ""
) -> str:
    """The page. A fit has its own `sound` to set beside the target, and a `section` of HTML."""
    history, cheaper = best.history, best.cheaper
    synths = {f"cheaper/{n}.scd": synth for n, synth in enumerate(cheaper, 1)} | {"best.scd": best}
    sounds = {file: synth.render(engine=engine).mean(1) for file, synth in synths.items()}
    curves = {"best": [(n, m.best) for n, m in enumerate(history, 1)]}
    if any(m.mean != m.best for m in history):
        curves["mean"] = [(n, m.mean) for n, m in enumerate(history, 1)]
    trade_off = [(synth.cpu, synth.scores["score"]) for synth in synths.values()]
    exported = {file: playable(synth.graph) for file, synth in synths.items()}
    by_size = sorted(
        (number_count(exported[file]), s.scores["score"]) for file, s in synths.items()
    )
    body = _template("report.html").substitute(
        summary=(
            f"{escape(_sentence(best.description))}{_findings(target, best)}"
            f"Score {best.scores['score']:.3f} after {len(history)} generations in "
            f"{history[-1].seconds:.1f} s. {escape(target.notice())}"
        ),
        pairs="\n".join(
            _pair(zone, best.render(None, engine=engine, **playing).mean(1), zone.name)
            for zone in target.recordings
            for playing in [zone_controls(target, zone, best.graph)]
        )
        or _pair(target, sounds["best.scd"] if sound is None else sound, "Target"),
        section=section,
        fitness=_chart(dict(curves), "generation"),
        trade_off=_chart({"best": trade_off}, "CPU, % of one core", dots=True),
        by_size=_chart({"best": by_size}, "numbers", dots=True),
        alternatives="".join(
            table_row(
                file,
                f"{synth.scores['score']:.3f}",
                f"{synth.cpu:.2f}%",
                unit_count(exported[file]),
                number_count(exported[file]),
                synth.to_sclang().count("\n"),
                audio_element(sounds[file], file),
            )
            for file, synth in synths.items()
        ),
        controls="".join(
            table_row(escape(control.name), f"{control.default:g}", escape(control.meaning))
            for control in playable(best.graph).controls
        ),
        graph=to_svg(best.graph),
        source=escape(best.to_sclang()),
    )
    return html_page(best.name, body)
