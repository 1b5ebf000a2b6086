"""The size of a source and the attenuation of its waves, from body-wave spectra."""
