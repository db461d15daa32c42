"""Studies from their folders and the store."""
