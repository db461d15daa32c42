"""The compiled searches. They see only integers; docs/architecture.md has their vocabulary."""
