"""Point sources: the moment tensor, subevents, cut and paste, body waves, and magnitude."""
