"""Station siting: where to open new stations on lines that exist, when the figures are only roughly known."""
