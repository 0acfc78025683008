"""The ways in which a performer reaches `velocity` and the macros."""

import mido
import pytest

from gepsc.errors import LiveError
from gepsc.live.peers.midi import Keyboard
from gepsc.live.peers.superdirt_events import Dirt


def test_accents_move_velocity_and_leave_the_rest_to_amp(dry):
    dry.run('play("guitar", "xXo"); play("harp", "xXo", velocity=1); play("tick", "xXo")')
    dry.until(0.3)

    def heard(player, control):
        return [note.controls.get(control) for note in dry.notes(player)[:3]]

    assert heard("guitar", "velocity") == [
        None,
        *(pytest.approx(v, abs=0.01) for v in (0.94, 0.52)),
    ]
    assert heard("guitar", "amp") == [0.5] * 3
    assert heard("harp", "amp") == pytest.approx([0.5, 0.75, 0.5])
    assert heard("tick", "amp") == pytest.approx([0.5, 0.75, 0.225])


def test_the_macros_have_words(dry):
    dry.run('play("guitar", "x", brightness=0.9, decay=[0.1, 0.2])')
    dry.until(0.2)
    dry.run('tweak("guitar", brightness=None, motion=1)')
    dry.until(0.6)
    first, *_, last = (note.controls for note in dry.notes())
    assert (first["x1"], first["x2"], last["x4"]) == (0.9, 0.1, 1) and "x1" not in last
    with pytest.raises(LiveError, match="did you mean 'brightness'"):
        dry.run('play("guitar", brightnes=1)')
    with pytest.raises(LiveError, match="no control 'brightness'"):
        dry.run('play("bell", brightness=1)')


def test_midi_has_velocity_words_and_a_pitch_wheel(dry):
    keyboard = Keyboard(dry.session, "violin", {1: "motion"}, pytest.fail)
    keyboard.hear(mido.Message("note_on", note=69, velocity=64))
    keyboard.hear(mido.Message("control_change", control=1, value=127))
    keyboard.hear(mido.Message("pitchwheel", pitch=-8192))
    keyboard.hear(mido.Message("note_on", note=71, velocity=127))
    note, knob, bend, bent = dry.actions
    assert note.controls == {"freq": 440, "velocity": 64 / 127} and knob.controls == {"x4": 1}
    assert (bend.handle, bend.controls["freq"]) == (note.handle, pytest.approx(392, abs=0.01))
    assert bent.controls["freq"] == 440


def test_dirt_has_velocity(dry):
    Dirt(dry.session).play({"s": "snaredrum", "velocity": 0.25}, 0)
    assert dry.notes()[0].controls["velocity"] == 0.25
