"""What the spectral methods share: the source model and the corrections, and their results."""
