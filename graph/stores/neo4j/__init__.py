"""Networks as a Neo4j graph, and a local server to keep them in."""
