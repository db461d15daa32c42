"""Travel times and fares between many stops, zones or points."""
