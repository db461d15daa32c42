"""What a redesign starts from: the fleets, the corridors that they may use, and today's lines."""
