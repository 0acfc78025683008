"""The parts that a layer's tree is made of: one file for each sound model.

A line here registers a file's parts and proposals. docs/architecture.md shows how to add one.
"""

from gepsc.parts import adsr as adsr
from gepsc.parts import bank as bank
from gepsc.parts import body as body
from gepsc.parts import catalogue_ugen as catalogue_ugen
from gepsc.parts import chirps as chirps
from gepsc.parts import chord as chord
from gepsc.parts import chorus as chorus
from gepsc.parts import decimator as decimator
from gepsc.parts import drawbars as drawbars
from gepsc.parts import envelope as envelope
from gepsc.parts import filter_bank as filter_bank
from gepsc.parts import frequency_modulation as frequency_modulation
from gepsc.parts import glide as glide
from gepsc.parts import mixers as mixers
from gepsc.parts import modulator as modulator
from gepsc.parts import oscillator_stack as oscillator_stack
from gepsc.parts import partials as partials
from gepsc.parts import plucked_string as plucked_string
from gepsc.parts import pulse as pulse
from gepsc.parts import pulse_train as pulse_train
from gepsc.parts import room as room
from gepsc.parts import shimmer as shimmer
from gepsc.parts import sine as sine
from gepsc.parts import strike as strike
from gepsc.parts import struck_modes as struck_modes
from gepsc.parts import subtractive as subtractive
from gepsc.parts import synced_saw as synced_saw
from gepsc.parts import vibrato as vibrato
from gepsc.parts import voice as voice
from gepsc.parts import wavefolder as wavefolder
from gepsc.parts import waveshaper as waveshaper
