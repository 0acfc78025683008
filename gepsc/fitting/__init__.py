"""`gepsc fit`: the settings at which a given SynthDef sounds most like a recording."""
