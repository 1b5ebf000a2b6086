"""The hypocentre, from arrival times and from depth phases."""
