"""A better network for the same money: lines, headways and offsets."""
