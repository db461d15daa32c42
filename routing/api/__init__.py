"""What a rider asks, and what a rider is told."""
