"""The changes that can be made to a network's tables, from which scenarios are built."""
