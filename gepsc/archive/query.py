"""Queries: the filters and orders of entries."""

import heapq
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from operator import attrgetter
from typing import Any

from gepsc.archive.entry import Entry
from gepsc.archive.name_normalising import folded, search_form
from gepsc.errors import SettingsError, suggestion

Span = str | float | tuple[Any, Any]
"""`"200..800"`, `"4.."`, `"..0.5"`, one value, or a pair in which None is an open end."""

# How far from a single value a measure may lie. For pitch that is a quarter tone.
_TOLERANCES = {"rating": 0.0, "head": 0.0, "genes": 0.0, "pitch": 0.03}
_TOLERANCES |= dict.fromkeys(("cpu", "brightness", "noisiness", "length"), 0.1)
_DATE = re.compile(r"\d{4}(-(0[1-9]|1[0-2])(-(0[1-9]|[12]\d|3[01]))?)?")

ORDERS: dict[str, Callable[[Entry], Any]] = {
    "name": lambda entry: folded(entry.name),
    "tag": lambda entry: [folded(tag) for tag in entry.tags] or None,
    "date": attrgetter("created"),
    "ugen": attrgetter("ugens"),
    **{measure: attrgetter(measure) for measure in _TOLERANCES},
}


def select(
    entries: Iterable[Entry],
    text: str,
    tags: Sequence[str],
    ugens: Sequence[str],
    kind: str | None,
    spans: Mapping[str, Span | None],
) -> list[Entry]:
    """The entries that meet every condition."""
    found = list(entries)
    if ugens:
        used = {ugen for entry in found for ugen in entry.ugens}
        wanted = {_ugen_name(ugen, used) for ugen in ugens}
        found = [entry for entry in found if wanted.issubset(entry.ugens)]
    if kind:
        found = [entry for entry in found if entry.kind == kind]
    for measure, span in spans.items():
        if span is not None:
            found = list(filter(_condition(measure, span), found))
    if tags:
        wanted = set(map(folded, tags))
        found = [entry for entry in found if wanted.issubset(map(folded, entry.tags))]
    if part := search_form(text):
        found = [e for e in found if any(part in search_form(each) for each in (e.name, *e.tags))]
    return found


def ordered(entries: Iterable[Entry], sort: str) -> list[Entry]:
    """By `sort`, descending if it begins with a minus. Those that lack the value come last."""
    name = sort.removeprefix("-")
    if name not in ORDERS:
        raise SettingsError(f"cannot sort by {name!r}{suggestion(name, ORDERS)}")
    key, by_name = ORDERS[name], sorted(entries, key=ORDERS["name"])
    having = sorted((e for e in by_name if key(e) is not None), key=key, reverse=name != sort)
    return having + [entry for entry in by_name if key(entry) is None]


def closest(
    entries: Iterable[Entry], timbre: Sequence[float], count: int
) -> list[tuple[float, Entry]]:
    """The `count` that sound most alike, each with its distance."""
    if count < 1:
        raise SettingsError(f"ask for at least 1 synth, not {count}")
    measured = ((math.dist(entry.timbre, timbre), entry) for entry in entries if entry.timbre)
    return heapq.nsmallest(count, measured, key=lambda pair: (pair[0], pair[1].id))


def _ugen_name(text: str, used: set[str]) -> str:
    for name in used:
        if name.casefold() == text.casefold():
            return name
    from gepsc.graph.catalogue import CATALOGUE

    if text.casefold() not in map(str.casefold, CATALOGUE):
        raise SettingsError(f"there is no UGen {text!r}{suggestion(text, CATALOGUE)}")
    return text


def _ends(span: Span) -> tuple[Any, Any]:
    if isinstance(span, tuple):
        return span
    low, dots, high = (part.strip() for part in str(span).partition(".."))
    return (low or None, high or None) if dots else (low, low)


def _condition(measure: str, span: Span) -> Callable[[Entry], bool]:
    if measure == "date":
        return _date_condition(span)
    if measure not in _TOLERANCES:
        known = [*_TOLERANCES, "date", "tags", "ugens", "kind", "sort"]
        raise SettingsError(f"cannot filter by {measure!r}{suggestion(measure, known)}")
    try:
        first, last = _ends(span)
        low = -math.inf if first is None else float(first)
        high = math.inf if last is None else float(last)
    except (ValueError, TypeError):
        low = high = math.nan
    if not low <= high:
        raise SettingsError(
            f"{measure} takes a number or a rising range, such as 2..5, 2.. or ..5, not {span!r}"
        )
    if low == high:
        low, high = low * (1 - _TOLERANCES[measure]), high * (1 + _TOLERANCES[measure])
    value = attrgetter(measure)
    return lambda entry: value(entry) is not None and low <= value(entry) <= high


def _date_condition(span: Span) -> Callable[[Entry], bool]:
    ends = _ends(span)
    first, last = str(ends[0] or "0000"), str(ends[1] or "9999")
    if not (_DATE.fullmatch(first) and _DATE.fullmatch(last) and first[: len(last)] <= last):
        raise SettingsError(
            f"date takes a day, a month, a year or a rising range, such as 2026-03-01.., "
            f"not {span!r}"
        )
    return lambda entry: first <= (day := local_day(entry)) and day[: len(last)] <= last


def local_day(entry: Entry) -> str:
    """The day on which it was made, on the user's own calendar."""
    try:
        return datetime.fromisoformat(entry.created).astimezone().date().isoformat()
    except (OSError, OverflowError, ValueError):  # Windows has no local time before 1970
        return entry.created[:10]
