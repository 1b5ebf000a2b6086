"""Point sources and their time functions."""
