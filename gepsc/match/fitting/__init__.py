"""Fitting: a layer's numbers, moved toward the target by gradient descent and by trial."""
