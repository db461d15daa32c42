"""What every study is given: its settings, and where its places lie."""
