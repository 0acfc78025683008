"""What a part is: its table of parameters, its UGens, and the things that it may also offer."""
