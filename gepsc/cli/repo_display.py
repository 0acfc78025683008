"""The output of `gepsc repo`. Plain text is quick for thousands, and names stay text in it."""

import json
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from gepsc.cli.common import tell
from gepsc.system.printable_text import printable

if TYPE_CHECKING:
    from gepsc.archive import Archive, Entry
    from gepsc.archive.lineage import Lineage
    from gepsc.synth import Synth

_MOST_PROBLEMS = 5
_WIDEST_NAME = 32
_DEEPEST_INDENT = 8
_NUMBERS = {
    "rating": "d",
    "length": ".2f",
    "pitch": ".1f",
    "brightness": ".0f",
    "noisiness": ".2f",
    "cpu": ".2f",
}


def say(*lines: str) -> None:
    """Print users' text, whatever it holds."""
    print("\n".join(map(printable, lines)))


def print_records(records: Iterable[dict[str, Any]]) -> None:
    """A JSON array with a line for each record."""
    print("[" + ",\n ".join(map(json.dumps, records)) + "]")


def warn_of_problems(archive: "Archive") -> None:
    for problem in archive.problems[:_MOST_PROBLEMS]:
        tell(f"Passed over: {printable(problem)}")
    if (more := len(archive.problems) - _MOST_PROBLEMS) > 0:
        tell(f"Passed over {more} more; `gepsc repo check` names them all.")


def print_table(
    entries: Sequence["Entry"], also: Sequence[str] = (), distances: Sequence[float] = ()
) -> None:
    """`also` names the fields that were asked about, which are shown if they are not always."""
    from gepsc.archive.query import local_day

    formats = _NUMBERS | {field: "d" for field in ("head", "genes") if field in also}
    columns = {"distance": [f"{distance:.2f}" for distance in distances]} if distances else {}
    for field, style in formats.items():
        values = (getattr(entry, field) for entry in entries)
        columns[field] = ["-" if value is None else format(value, style) for value in values]
    if "date" in also:
        columns["date"] = [local_day(entry) for entry in entries]
    names = ["name", *(entry.name for entry in entries)]
    width = min(max(map(len, names)), _WIDEST_NAME)
    table = [[name.ljust(width) for name in names]]
    for heading, cells in columns.items():
        width = max(map(len, [heading, *cells]))
        table.append([cell.rjust(width) for cell in (heading, *cells)])
    table.append(["tags", *(", ".join(entry.tags) for entry in entries)])
    say(*("  ".join(row).rstrip() for row in zip(*table, strict=True)))


def print_synth(synth: "Synth", file: str, lineage: "Lineage") -> None:
    facts = {
        "name": synth.name,
        "id": synth.id,
        "file": file,
        "tags": ", ".join(synth.tags),
        "rating": "" if synth.rating is None else str(synth.rating),
        "made": f"{synth.created.date()} {_origin(synth)}",
        "patch": synth.description,
        "sound": _sound(synth),
        "cpu": f"{synth.cpu:.2f}% of a core",
        "controls": ", ".join(f"{name}={value:g}" for name, value in synth.controls.items()),
        "children": ", ".join(child.name for child in lineage.children),
    }
    say(*(f"{key:<10}{value}" for key, value in facts.items() if value))
    for place, (depth, parent, name) in enumerate(lineage.ancestors):
        indent = "  " * min(depth - 1, _DEEPEST_INDENT)
        say(f"{'' if place else 'parents':<10}{indent}{name or f'{parent} (not in the archive)'}")
    say("", *synth.to_sclang().expandtabs(4).splitlines())


def _origin(synth: "Synth") -> str:
    parts = [f"with a {synth.genome.get('kind')} genome"] if synth.genome else []
    if target := synth.settings.get("target"):
        parts.append(f"toward {target}")
    if method := synth.settings.get("explore"):
        parts.append(f"by exploring ({method})")
    if "score" in synth.scores:
        parts.append(f"scoring {synth.scores['score']:.3f}")
    return ", ".join(parts)


def _sound(synth: "Synth") -> str:
    if (heard := synth.features) is None:
        return ""
    length = "sustained" if synth.graph.sustained else f"{heard.length:.2f} s"
    pitch = f"pitch {heard.pitch:.1f} Hz" if heard.pitch else "no clear pitch"
    return (
        f"{length}, {pitch}, brightness {heard.brightness:.0f} Hz, noisiness {heard.noisiness:.2f}"
    )
