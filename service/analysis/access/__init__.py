"""Access: the opportunities that each zone reaches, and how evenly that is spread."""
