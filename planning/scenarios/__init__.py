"""A plan or a few edits, made into a network that can be ridden."""
