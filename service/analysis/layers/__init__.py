"""Loads, access and population as GeoJSON, for a map of the network."""
