"""What a network is: its tables, calendar, live state and subgraphs."""
