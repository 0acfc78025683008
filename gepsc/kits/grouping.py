"""The grouping of a loop's hits by sound, and the choice of one clean hit for each group."""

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
_LONGEST_HIT = 0.8


class Group(NamedTuple):
    """Hits that one synth is to play."""

    members: list[int]
    """Their places among the loop's hits."""
    example: int
    sound: Floats
    """That of the example, up to the next hit."""
    role: str


def _profile(sound: Floats, start: int, stop: int) -> tuple[Reals, float]:
    """What a hit adds to each band, early and later, and its share of all that sounds then."""
    bank = triangles(_EDGES, _WINDOW).T
    before = np.pad(sound, (_WINDOW, 0))[start : start + _WINDOW]
    ringing = (power(stft(before, _WINDOW, _WINDOW // 2)) @ bank)[1]
    hit = np.pad(sound[start:stop], (0, 4 * _WINDOW))[: 4 * _WINDOW]
    bands = power(stft(hit, _WINDOW, _WINDOW // 2)) @ bank
    parts = np.array([bands[:2].mean(0), bands[2:6].mean(0)])
    added = np.maximum(parts - 0.7 * ringing, parts / 20)
    return added**0.25, float(np.sqrt(added).sum() / (np.sqrt(parts).sum() + 1e-12))


def _role(profile: Reals) -> str:
    powers, hertz = (profile**4).sum(0), _EDGES[1:-1]
    shares = powers / (powers.sum() + 1e-30)
    if shares[hertz < 170].sum() > 0.5:
        return "kick"
    if shares[hertz > 4000].sum() > 0.3:
        return "hat"
    return "snare" if shares[hertz > 1500].sum() > 0.05 else "drum"


def group_hits(sound: Floats, starts: list[int]) -> list[Group]:
    """At most MOST_SYNTHS groups, in the order in which they first sound."""
    stops = [*starts[1:], len(sound)]
    profiles, cleanness = zip(*map(_profile, [sound] * len(starts), starts, stops), strict=True)
    vectors = np.array([profile.ravel() for profile in profiles], float)
    sizes = np.linalg.norm(vectors, axis=1) + 1e-12
    # Loud hits matter more, and a ghost note differs from an accent.
    points = vectors / sizes[:, None] * (sizes[:, None] / sizes.max()) ** 0.4
    labels = np.ones(len(starts), int)
    if len(starts) > 1:
        tree = linkage(points, "ward")
        labels = min(
            fcluster(tree, _ALIKE, "distance"), fcluster(tree, MOST_SYNTHS, "maxclust"), key=max
        )
    groups = []
    for label in dict.fromkeys(labels.tolist()):
        members = np.flatnonzero(labels == label)
        seconds = np.minimum((np.array(stops) - starts)[members] / SAMPLE_RATE, _LONGEST_HIT)
        unusual = np.linalg.norm(points[members] - points[members].mean(0), axis=1)
        merits = 0.3 * np.log(seconds) + np.array(cleanness)[members] - 2 * unusual
        example = int(members[merits.argmax()])
        stop = min(stops[example], starts[example] + round(_LONGEST_HIT * SAMPLE_RATE))
        hit = sound[starts[example] : stop].copy()
        groups.append(Group(members.tolist(), example, fade_out(hit, 64), _role(profiles[example])))
    return groups
