"""First-order ambisonics from plain arithmetic, with W at -3 dB as in classic B-format.

Azimuths are degrees clockwise from the front. Every decoder here is horizontal, so Z is left out.
"""

import math
from collections.abc import Sequence

from gepsc.graph import Builder, Value

_DEGREE = math.pi / 180
_ROOT2 = math.sqrt(2)


def _direction(b: Builder, azimuth: Value) -> tuple[Value, Value]:
    """How far to the front and how far to the left."""
    angle = azimuth * -_DEGREE
    return b.op("cos", angle), b.op("sin", angle)


def encode(b: Builder, sound: Value, azimuth: Value, elevation: Value = 0.0) -> list[Value]:
    flat = b.op("cos", elevation * _DEGREE)
    return [sound * (1 / _ROOT2), *(sound * (part * flat) for part in _direction(b, azimuth))]


def zoom(b: Builder, field: Sequence[Value], angle: Value, azimuth: Value) -> list[Value]:
    """Gerzon's dominance: sounds move toward `azimuth`, and those there grow up to 6 dB louder."""
    w, x, y = field
    front, left = _direction(b, azimuth)
    along, across = x * front + y * left, y * front - x * left
    pull, squeeze = b.op("sin", angle), b.op("cos", angle)
    w, along, across = w + along * (pull / _ROOT2), along + w * (pull * _ROOT2), across * squeeze
    return [w, along * front - across * left, along * left + across * front]


def focus(b: Builder, field: Sequence[Value], angle: Value, azimuth: Value) -> list[Value]:
    """Zoom, scaled so that what lies toward `azimuth` keeps its level and the rest recedes."""
    scale = 1 / (1 + b.op("abs", b.op("sin", angle)))
    return [part * scale for part in zoom(b, field, angle, azimuth)]


def to_stereo(field: Sequence[Value]) -> list[Value]:
    """Two cardioids that face left and right."""
    w, _, y = field
    return [w * (1 / _ROOT2) + y * 0.5, w * (1 / _ROOT2) - y * 0.5]


def ring_azimuths(speakers: int) -> list[float]:
    """Clockwise, from the left of the front pair."""
    return [(place - 0.5) * 360 / speakers for place in range(speakers)]


def to_ring(field: Sequence[Value], speakers: int) -> list[Value]:
    """The decoding that concentrates energy most (max rE), at the power of the source."""
    w, x, y = field
    scale = 1 / math.sqrt(speakers)
    angles = [-azimuth * _DEGREE for azimuth in ring_azimuths(speakers)]
    return [w * scale + x * (math.cos(a) * scale) + y * (math.sin(a) * scale) for a in angles]
