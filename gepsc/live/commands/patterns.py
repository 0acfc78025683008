"""The commands that make patterns."""

from gepsc.patterns.mini_notation import mini
from gepsc.patterns.pitch_transforms import chord
from gepsc.patterns.random_patterns import brown, choose, white
from gepsc.patterns.rhythm import euclid
from gepsc.patterns.sequences import arrange, cat, run, seq, stack
from gepsc.patterns.signals import irand, ramp

MAKERS = (mini, seq, stack, cat, arrange, run, choose, white, brown, irand, ramp, euclid, chord)
