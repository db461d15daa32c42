"""The addresses, streets and named places of a map."""
