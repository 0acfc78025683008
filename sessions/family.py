"""Arpeggios and relatives: a drum plays its own ancestry, and a pluck slides into a bell."""

tempo(104)
chords = chord(mini("<Dm9 Bb3maj7 G3m9 [A3sus4 A3'7]>"))

play(
    between("pluck", "tine", tri(0, 1, bars=8)),
    name="arp",
    note=chords.arp("updown", rate=16),
    amp=0.14,
    lpf=sine(900, 5000, bars=6),
    room=0.35,
    transform=every(4, rev),
)
play("tabla", mini("x(5,8) [o x?]"), amp=0.3, room=0.15)

# Each mutant is the parent of the next, and then the hits walk down the line.
with at(3):
    mutate("tabla", 0.3)
with at(4):
    mutate("tabla", 0.3)
with at(5):
    mutate("tabla", 0.4)
with at(6):
    tweak("tabla", mini("x(7,16) x*<4 6>"), synth=lineage("tabla"), pan=white(-0.6, 0.6))

with at(5):
    play("bass", mini("x(3,8) [~ x]"), note=mini("<d2 bb1 g1 a1>") + seq(0, 0, 12, 7), amp=0.35)
    play(mini("thump [~ thump] crack <~ [~ thump]>, shaker*8?0.2"), amp=0.35, duck="strings")

with at(9):
    hold("strings", note=chords - 12, amp=0.05, vowel=mini("<a o e i>"), room=0.6, size=0.8, fade=8)

with at(13):
    play(
        "mallet",
        note=mini("<[a5 ~ f5 e5] [d5@3 f5] [~ bb4 d5 a5] e5>").off(1 / 8, add(-12)).jux(fast(2)),
        amp=0.12,
        delay=0.35,
    )

with at(21):
    slow(2, "arp")
    tweak("thump", coarse=mini("<1 4 8 16>"), lpf=ramp(8000, 300, 16))

with at(25):
    stop(fade=12)
