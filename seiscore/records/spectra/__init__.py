"""The spectra of body waves, beside those of the noise."""
