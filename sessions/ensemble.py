"""A slow tune for the instruments: piano and harp, then strings, winds, a voice and drums."""

tempo(92)
scale("dorian", "d")
roots = seq(0, 5, 3, 4, each=2)

play("piano", "x.......", degree=chord(roots), octave=3, velocity=[0.6, 0.45], amp=0.3)
play("harp", "x.o.x.oo", degree=[7, 9, 11, 14, 11], octave=3, amp=0.2, pan=0.4, decay=0.7)

with at(3):
    hold("cello", degree=[0, 5, 3, 4], octave=2, step=4, amp=0.22, pan=-0.3)
    play("guitar", "..x. .x.. ..x. x...", degree=[4, 2, 7], octave=3, amp=0.25, pan=-0.5)
    play("ride", "x.o.x.oo", velocity=white(0.3, 0.7), amp=0.15, swing=0.15, pan=0.3)

with at(5):
    play("violin", "x___x_x_ x______.", step=0.5, degree=[7, 9, 8, 6, 7, 4], octave=4, amp=0.2)
    play("bassdrum", "x... ..o. ..x. ....", velocity=0.8, amp=0.5)
    play("snaredrum", ".... X..o .o.. X..?", velocity=0.6, swing=0.15, amp=0.35)

with at(9):
    stop("violin")
    play("flute", "x_x_x__. x_x_x__.", step=0.5, degree=[7, 8, 9, 11, 9], octave=4, amp=0.2)
    play("clarinet", "x______.", step=0.5, degree=[4, 2, 5, 6], octave=3, amp=0.2, pan=0.3)
    hold("organ", degree=[(0, 4), (0, 5), (0, 3), (1, 4)], octave=3, step=4, amp=0.05)

with at(13):
    stop("flute", "clarinet")
    play("trumpet", "..x_x___", step=0.5, degree=[4, 7, 5, 9], octave=3, amp=0.2, pan=-0.2)
    hold("soprano", degree=[4, 2, 3, 1], octave=4, step=4, amp=0.16, motion=ramp(0.2, 0.6, 16))
    play("floortom", ".... .... .... o.xX", velocity=0.7, amp=0.35)

with at(17):
    stop("bassdrum", "snaredrum", "floortom", "ride", "guitar", "trumpet")
    stop("piano", "harp", "cello", "organ", "soprano", fade=8)
