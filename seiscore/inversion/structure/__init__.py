"""The crust, from dispersion curves."""
