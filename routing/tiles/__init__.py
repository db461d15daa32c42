"""Vector tiles of a map: its streets, water and parks."""
