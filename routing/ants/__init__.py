"""What the ant colonies share, and how near their fronts come to the exact ones."""
