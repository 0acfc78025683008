"""The grouping of a loop's hits by sound, and the choice of one clean hit for each group."""

from collections.abc import Container
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from gepsc.graph import SAMPLE_RATE
from gepsc.listening.analysis.stft import mel_edges, power, stft, triangles
from gepsc.listening.sample_utilities import Floats, Reals, fade_out

MOST_SYNTHS = 6
_WINDOW = 1024
_EDGES = mel_edges(30, 20, 16000)
_ALIKE = 0.16  # the distance between unit vectors within which hits are one sound
_LONGEST_HIT, _SURE_RISE = 0.8, 3.0
_REGISTERS = (150, 900, 5000)  # Hz


class Group(NamedTuple):
    """Hits that one synth is to play."""

    members: list[int]
    """Their places among the loop's hits."""
    example: int
    sound: Floats
    """That of the example, up to the next hit."""
    role: str


class _Profile(NamedTuple):
    """What a hit adds to the sound that rings on from before it."""

    bands: Reals
    """The fourth root of the power in each band, early and later."""
    share: float
    """Of all that sounds then."""
    levels: Reals
    """The amplitudes that it surely adds to the lows, the low mids, the high mids and the highs."""


def _profile(sound: Floats, start: int, stop: int) -> _Profile:
    bank = triangles(_EDGES, _WINDOW).T
    before = np.pad(sound, (_WINDOW, 0))[start : start + _WINDOW]
    ringing = (power(stft(before, _WINDOW, _WINDOW // 2)) @ bank)[1]
    hit = np.pad(sound[start:stop], (0, 4 * _WINDOW))[: 4 * _WINDOW]
    bands = power(stft(hit, _WINDOW, _WINDOW // 2)) @ bank
    parts = np.array([bands[:2].mean(0), bands[2:6].mean(0)])
    added = np.maximum(parts - 0.7 * ringing, parts / 20)
    # A long kick beats, so that its lows seem to rise at other drums' hits too.
    sure = np.maximum(parts - _SURE_RISE * ringing, parts / 300).sum(0)
    levels = np.sqrt(np.bincount(np.searchsorted(_REGISTERS, _EDGES[1:-1]), sure)) + 1e-12
    return _Profile(
        added**0.25, float(np.sqrt(added).sum() / (np.sqrt(parts).sum() + 1e-12)), levels
    )


def _roles(levels: Reals, backbeats: Reals) -> list[str]:
    """Each group's word, from its levels beside the others' and its share of hits on a backbeat.

    A kick rings on under every other drum, so a group's own spectrum would not tell.
    """
    low, body, crack, high = levels.T
    snares = np.sqrt(body * crack)
    is_deep = (low > 0.4 * low.max()) & (low > 0.5 * body) & (low > crack)
    is_thin = high > 2.5 * body
    merits = snares * (1 + 2 * backbeats) * ~is_thin * (~is_deep | (backbeats > 0.5))
    is_snare = (merits > 0.55 * merits.max()) & (crack > 0.04 * levels.max(1))
    if is_deep.any() and not (is_deep & ~is_snare).any():
        is_snare[(low / snares * is_deep).argmax()] = False
    tilts = np.log(high / body)
    is_hat = is_thin | (tilts > max(tilts[is_snare].max(initial=-np.inf) + 0.3, -1.5))
    words = np.select([is_snare, is_deep, is_hat], ["snare", "kick", "hat"], "")
    rest = np.where(crack > 0.15 * np.maximum(body, low / 3), "snare", "drum")
    return [str(word or other) for word, other in zip(words, rest, strict=True)]


def snare_weights(sound: Floats, starts: list[int]) -> Reals:
    """How much each hit is like the loop's snare. They add up to 1."""
    levels = np.array([profile.levels for profile in _profiles(sound, starts)])
    weights = (levels[:, 1] * levels[:, 2] ** 2) ** 1.5
    return np.asarray(weights / weights.sum())


def _profiles(sound: Floats, starts: list[int]) -> list[_Profile]:
    return [_profile(sound, *span) for span in pairwise([*starts, len(sound)])]


def group_hits(
    sound: Floats, starts: list[int], backbeats: Container[int] = (), most: int = MOST_SYNTHS
) -> list[Group]:
    """The groups, in the order in which they first sound. `backbeats` are some of the `starts`."""
    stops = [*starts[1:], len(sound)]
    profiles, cleanness, added = zip(*_profiles(sound, starts), strict=True)
    vectors = np.array([profile.ravel() for profile in profiles], float)
    sizes = np.linalg.norm(vectors, axis=1) + 1e-12
    # Loud hits matter more, and a ghost note differs from an accent.
    points = vectors / sizes[:, None] * (sizes[:, None] / sizes.max()) ** 0.4
    labels = np.ones(len(starts), int)
    if len(starts) > 1:
        tree = linkage(points, "ward")
        labels = min(fcluster(tree, _ALIKE, "distance"), fcluster(tree, most, "maxclust"), key=max)
    groups, levels, shares = [], [], []
    for label in dict.fromkeys(labels.tolist()):
        members = np.flatnonzero(labels == label)
        seconds = np.minimum((np.array(stops) - starts)[members] / SAMPLE_RATE, _LONGEST_HIT)
        unusual = np.linalg.norm(points[members] - points[members].mean(0), axis=1)
        merits = 0.3 * np.log(seconds) + np.array(cleanness)[members] - 2 * unusual
        example = int(members[merits.argmax()])
        stop = min(stops[example], starts[example] + round(_LONGEST_HIT * SAMPLE_RATE))
        hit = sound[starts[example] : stop].copy()
        groups.append(Group(members.tolist(), example, fade_out(hit, 64), ""))
        levels.append(np.median([added[at] for at in members], 0))
        shares.append(np.mean([starts[at] in backbeats for at in members]))
    roles = _roles(np.array(levels), np.array(shares))
    return [group._replace(role=role) for group, role in zip(groups, roles, strict=True)]
