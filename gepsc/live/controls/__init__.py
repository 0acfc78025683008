"""How the values of patterns become the synth, the controls and the effects of a note."""
