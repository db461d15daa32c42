"""The compiled searches on links."""
