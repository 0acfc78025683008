"""Dub techno in 32 bars: a chord thrown into the delay, moving filters, and a kick that ducks."""

tempo(122)
scale("minor", "a")

play(mini("kick*4"), amp=0.7, shape=0.2, duck=("pad", "sub"), duckattack=0.3)
play(
    "stab",
    mini("<[~ x ~ ~] [~ x ~ [~ o]] [~ x ~ ~] [~ [x ~ o] ~ ~]>"),
    note="A3m7",
    amp=0.14,
    lpf=sine(500, 2800, bars=16),
    lpq=6,
    delay=0.7,
    delayfeedback=0.65,
    room=0.5,
    size=0.75,
)

with at(3):
    # One cut group, so that the closed hat chokes the open one.
    play(mini("[hat hat? openhat hat]*4"), amp=[0.1, 0.14, 0.2], hpf=5000, cut=1, swing=0.1)

with at(5):
    play("sub", degree=mini("<[0@3 ~ ~ 0 ~ -1] [0@3 ~ ~ 2 0 ~]>"), octave=1, amp=0.35)

with at(9):
    hold("pad", note=mini("<A3m9 F3maj7>/2"), amp=0.05, lpf=perlin(400, 1800, 4), room=0.6, fade=8)
    play("clap", mini("~ x ~ x"), amp=0.3, room=0.3, transform=every(4, using(delay=0.6)))

with at(13):
    play("knock", mini("x(5,16,2)"), amp=0.12, crush=mini("<8 5>"), transform=jux(rev, width=0.7))

with at(17):
    stop("kick", "sub")
    tweak("stab", delayfeedback=0.85, hpf=ramp(100, 1500, 16))
    degrade(0.5, "hat")

with at(21):
    play(mini("kick*4").every(4, off(15 / 16, degrade(0.7))), amp=0.7, duck=("pad", "sub"))
    play("sub", degree=mini("<0(3,8) [0(3,8) -2]>"), octave=1, amp=0.35, shape=0.3)
    tweak("stab", delayfeedback=0.6, hpf=None)
    tweak("hat", transform=sometimes(stutter(2), chance=0.1))

with at(29):
    stop(fade=12)
