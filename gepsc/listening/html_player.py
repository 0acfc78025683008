"""A sound as HTML that needs no other file: a player, and a figure with its spectrogram."""

from base64 import b64encode
from html import escape

import numpy as np

from gepsc.listening.audio_encoding import encode_sound
from gepsc.listening.sample_utilities import Floats
from gepsc.listening.spectrogram_image import spectrogram_png

_PLAYBACK_PEAK = 0.5


def audio_element(sound: Floats, name: str) -> str:
    """`sound` is shaped (frames,) or (frames, channels)."""
    level = np.float32(_PLAYBACK_PEAK / (np.abs(sound).max() + 1e-9))
    data = b64encode(encode_sound(sound * level, subtype="PCM_16")).decode()
    return (
        f'<audio controls aria-label="{escape(name)}" src="data:audio/wav;base64,{data}"></audio>'
    )


def sound_figure(title: str, sound: Floats, frames: int) -> str:
    """The spectrogram shows that many `frames`."""
    mono = sound.reshape(len(sound), -1).mean(1)
    shown = np.pad(mono[:frames], (0, max(0, frames - len(sound))))
    picture, caption = b64encode(spectrogram_png(shown, 480, 240)).decode(), escape(title)
    return (
        f'<figure><figcaption>{caption}</figcaption><div><img alt="{caption}: spectrogram" '
        f'src="data:image/png;base64,{picture}"></div>{audio_element(sound, title)}</figure>'
    )
