"""2 bars of 4 beats at 110 BPM, in D minor; 3 synths."""

tempo(110)
scale("minor", "d")

play("riff_lead.json",
     degree=mini("<[~ 0@2 0 ~ 2 4@2 ~ 6@2 4 ~ 3 2@2] [~ 0@2 0 ~ 2 3@2 ~ 1@2 -1 ~ -3 -1@2]>"),
     octave=3, amp=0.55, release=0.1)
play("riff_snare.json", ".... x...", amp=0.43)
play("riff_kick.json", "x... ....", amp=0.74)
group("drums", "riff_snare", "riff_kick")

# Up to here, `gepsc transcribe` wrote it from a recording. These lines make it other music.

with at(5):
    scale("major", "f")
    play("hat", "..x.", amp=0.2)

with at(9):
    scale("phrygian", "e")
    tempo(126)
    tweak("drums", lpf=900)

with at(13):
    tweak("drums", lpf=20000)

with at(17):
    hush()
