"""What a planner asks about a network as a whole: its map, its service level and its health."""
