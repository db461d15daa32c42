"""A street map as arrays, and the searches on it that routing and planning share."""
