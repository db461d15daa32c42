"""A study is a folder: study.toml and a few tables."""
