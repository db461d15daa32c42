"""The classic route-set problem: so many two-way routes, for the least riding time and changes."""
