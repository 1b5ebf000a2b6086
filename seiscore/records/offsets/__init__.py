"""Permanent displacement as geodesy measures it: GNSS, InSAR and levelling."""
