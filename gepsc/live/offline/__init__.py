"""The parts of a bounce: its score, its stems, its recording, and the score as sclang."""
