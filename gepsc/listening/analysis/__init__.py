"""Analysis of samples: spectra, pitch, onsets, partials and stored features."""
